"""A pilot's `order` service, which carries an order with its source and its arguments.

Its type is rcl_interfaces/SetParametersAtomically. The parameter `order` names the order, `source`
says who gave it, and the others are its arguments. `operations.requests` lists them.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from rcl_interfaces.srv import SetParametersAtomically
from rclpy.node import Node
from rclpy.parameter import Parameter, parameter_value_to_python

from ...model.errors import InputError
from ...operations.fleet.requests import carry_out
from ...operations.pilot import Pilot

ORDER_SERVICE = "order"
DEFAULT_SOURCE = "ROS service"


def order_request(order: str, source: str, arguments: Mapping[str, Any]) -> Any:
    """An argument that is None is left out."""
    values = {"order": order, "source": source, **arguments}
    parameters = [
        Parameter(name, value=_plain(value)).to_parameter_msg()
        for name, value in values.items()
        if value is not None
    ]
    return SetParametersAtomically.Request(parameters=parameters)


def serve_orders(node: Node, pilot: Pilot, wake: Callable[[], None]) -> None:
    def answer(request: Any, response: Any) -> Any:
        values = {p.name: parameter_value_to_python(p.value) for p in request.parameters}
        order, source = str(values.pop("order", "")), str(values.pop("source", DEFAULT_SOURCE))
        try:
            response.result.reason = f"{order}: {carry_out(pilot, order, source, values)}"
            response.result.successful = True
        except InputError as error:
            response.result.reason = str(error)
        wake()
        return response

    node.create_service(SetParametersAtomically, ORDER_SERVICE, answer)


def _plain(value: Any) -> Any:
    """ROS takes only lists of one type, and no subclasses."""
    if isinstance(value, bool):
        return value
    if isinstance(value, str):
        return str.__str__(value)
    return [_plain(item) for item in value] if hasattr(value, "__iter__") else float(value)
