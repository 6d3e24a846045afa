"""The orders that an operator can send to a pilot, and the checks on their arguments.

- `start`, `pause` and `recall` take none.
- `new_campaign` may take `turbines`, to begin again on only these.
- `queue` puts `turbines` back into the present campaign, or adds them to it.
- `close_area` takes a `name`, and `lat` and `lon`: a polygon's corners or, with `radius_m`, a
  circle's centre. It lasts `for_s`, or until it is opened. `age_s` says how long the order has
  waited for this pilot.
- `open_area` takes the `name`.
- `confirm_landed` takes a `dock` whose drone an operator knows to be down, after a change of site.

Any pilot may be sent any turbine of the site. It acts on those of its own dock.
"""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ...model.area import require_near
from ...model.closure import Closure
from ...model.errors import InputError, name_some
from ..pilot import Pilot
from ..records.journal import Order

_MOST_CORNERS = 1000
_LATE_S = 5.0
"""An order that has waited longer than this gives way to any that was given meanwhile."""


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
    chosen, asked = _own(pilot, turbines), [turbines] if isinstance(turbines, str) else turbines
    if unserved := [name for name in pilot.context.equipment.placed_site.unserved if name in asked]:
        raise InputError(f"no dock serves {name_some(unserved)}")
    if not chosen:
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
    age_s: Any = 0.0,
) -> str:
    equipment = pilot.context.equipment
    if not isinstance(name, str) or not name.isprintable() or not 0 < len(name) <= 80:
        raise InputError("an area's name is 1 to 80 printable characters")
    lats, lons = _numbers("lat", lat), _numbers("lon", lon)
    if not len(lats) == len(lons) <= _MOST_CORNERS:
        raise InputError(f"lat and lon must be as long as each other, and at most {_MOST_CORNERS}")
    radius = 0.0 if radius_m is None else _positive("radius_m", radius_m)
    lasts_s = math.inf if for_s is None else _positive("for_s", for_s)
    waited_s = _positive("age_s", age_s) if age_s else 0.0
    ordered_s = equipment.clocks.wall() - waited_s
    closure = Closure(
        name, ordered_s, tuple(zip(lats, lons, strict=True)), radius, ordered_s + lasts_s
    )
    require_near(equipment.placed_site.farm, closure.area)
    equipment.airspace.order(closure, source, late=waited_s > _LATE_S)
    pilot.watch()
    return f"{name} is closed"


def _open_area(pilot: Pilot, source: str, /, name: Any) -> str:
    equipment = pilot.context.equipment
    if not isinstance(name, str) or name not in equipment.peers.board.closures:
        closed = name_some(closure.name for closure in equipment.airspace.closures) or "none"
        raise InputError(f"no area {name!r} is closed (closed: {closed})")
    equipment.airspace.order(Closure(name, equipment.clocks.wall()), source)
    pilot.watch()
    pilot.context.work.review_soon()
    return f"{name} is open"


def _confirm_landed(pilot: Pilot, source: str, /, dock: Any) -> str:
    airspace = pilot.context.equipment.airspace
    if not isinstance(dock, str) or dock not in airspace.handover.former_docks:
        awaited = name_some(airspace.handover.awaited) or "none"
        raise InputError(f"no earlier site had a dock on {dock!r} (awaited: {awaited})")
    pilot.context.recorder.note_order(f"confirm_landed {dock}", source)
    airspace.handover.confirm(dock, source)
    pilot.watch()
    return f"{dock} counts as landed"


def _numbers(name: str, value: Any) -> list[float]:
    values = [value] if isinstance(value, str) or not hasattr(value, "__iter__") else list(value)
    if not all(type(v) in (int, float) and math.isfinite(v) for v in values):
        raise InputError(f"{name} must be a number or a list of numbers, not {value!r}")
    return [float(v) for v in values]


def _positive(name: str, value: Any) -> float:
    if type(value) not in (int, float) or not 0 < value < math.inf:
        raise InputError(f"{name} must be a number above 0, not {value!r}")
    return float(value)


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
    "confirm_landed": _confirm_landed,
}
ORDERS = tuple(_HANDLERS)
