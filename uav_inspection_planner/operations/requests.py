"""The orders that an operator can send to a pilot, and the checks on their arguments.

| order | arguments |
|---|---|
| start, pause, recall | none |
| new_campaign | `turbines` (optional): only these |
| queue | `turbines`: put these back into the present campaign, or add them to it |
| close_area | `name`; `lat` and `lon`, as a polygon's corners or, with `radius_m`, as a circle's centre; `for_s` (optional) |
| open_area | `name` |

Any pilot may be sent any turbine of the site. It acts on those of its own dock.
"""  # noqa: E501

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ..model.errors import InputError, name_some
from .journal import Order
from .pilot import Pilot


def carry_out(pilot: Pilot, order: str, source: str, arguments: Mapping[str, Any]) -> str:
    """Say what was done. Raises `InputError`, having done nothing, for a bad request."""
    if order not in _HANDLERS:
        raise InputError(f"no order {order!r}; the orders are {', '.join(_HANDLERS)}")
    try:
        call = inspect.signature(_HANDLERS[order]).bind(pilot, source, **arguments)
    except TypeError as error:
        raise InputError(f"{order}: {error}") from None
    return _HANDLERS[order](*call.args, **call.kwargs)


def _standing(order: Order, pilot: Pilot, source: str, /) -> str:
    pilot.give(order, source)
    return "understood"


def _new_campaign(pilot: Pilot, source: str, /, turbines: Any = None) -> str:
    chosen = None if turbines is None else _own(pilot, turbines)
    pilot.context.recorder.begin_campaign(source, chosen)
    return "call start to fly it"


def _queue(pilot: Pilot, source: str, /, turbines: Any) -> str:
    if not (chosen := _own(pilot, turbines)):
        return "none of them is this dock's"
    pilot.context.recorder.queue(chosen, source)
    pilot.context.work.review_soon()
    return f"queued {name_some(chosen)}"


def _close_area(
    pilot: Pilot,
    source: str,
    /,
    name: Any,
    lat: Any,
    lon: Any,
    radius_m: Any = None,
    for_s: Any = None,
) -> str:
    raise InputError("this pilot cannot close areas")


def _open_area(pilot: Pilot, source: str, /, name: Any) -> str:
    raise InputError("this pilot cannot close areas")


def _own(pilot: Pilot, turbines: Any) -> list[str]:
    names = [turbines] if isinstance(turbines, str) else turbines
    if not isinstance(names, list | tuple) or not all(isinstance(n, str) for n in names):
        raise InputError(f"turbines must be a list of ids as text, not {turbines!r}")
    journal = pilot.context.recorder.journal
    if unknown := [name for name in names if name not in journal.site.farm.index]:
        raise InputError(f"no turbine {name_some(unknown)}")
    return [name for name in journal.dock.turbines if name in names]


_HANDLERS: dict[str, Callable[..., str]] = {
    **{order.value: partial(_standing, order) for order in Order},
    "new_campaign": _new_campaign,
    "queue": _queue,
    "close_area": _close_area,
    "open_area": _open_area,
}
ORDERS = tuple(_HANDLERS)
