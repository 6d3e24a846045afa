"""QGC WPL 110, the plain-text mission format. Row 0 is home, and it has no fence."""

from __future__ import annotations

import re

from ..model.errors import InputError
from ..model.items import Command, Fence, MavFrame, Mission, MissionItem
from .json_fields import flag, reading, whole

_FIELDS = 12
_HEADER = re.compile(r"\s*QGC\s+WPL\s+(\d+)[\s,;]*", re.IGNORECASE)


def wpl_text(mission: Mission) -> str:
    home = MissionItem(Command.WAYPOINT, MavFrame.GLOBAL, (0, 0, 0, 0), *mission.home)
    lines = ["QGC WPL 110"]
    for index, item in enumerate((home, *mission.items)):
        fields = (
            *(f"{value:d}" for value in (index, index == 0, item.frame, item.command)),
            *(f"{value:.9g}" for value in item.params),
            *(f"{item.lat:.7f}", f"{item.lon:.7f}", f"{item.alt:.9g}", f"{item.autocontinue:d}"),
        )
        lines.append("\t".join(fields))
    return "\n".join(lines) + "\n"


def parse_wpl(text: str) -> Mission:
    """Rows count in the order of the file, whatever their index, as in QGroundControl."""
    numbered = enumerate(text.split("\n"), 1)
    lines = [(n, line) for n, line in numbered if line.strip(" \t,;")[:1] not in ("", "#")]
    if not lines or not (header := _HEADER.fullmatch(lines[0][1])):
        raise InputError("not a mission: it starts with neither a .plan's '{' nor 'QGC WPL 110'")
    if header[1] != "110":
        raise InputError(f"QGC WPL {header[1]} is not read: save it as version 110 or as a .plan")
    items = []
    for count, line in lines[1:]:
        with reading(f"line {count}"):
            items.append(_item(line))
    if not items:
        raise InputError("it has no rows")
    home = items[0]
    if home.command not in (0, Command.WAYPOINT):
        raise InputError(f"line {lines[1][0]}: the first row must be home, with command 16")
    return Mission(tuple(items[1:]), Fence(), (home.lat, home.lon, home.alt))


def _item(line: str) -> MissionItem:
    # A comma after the index parts the fields. Any other is a decimal comma.
    separator = r"\s*,\s*" if re.match(r"\s*\d+\s*,", line) else r"\s*;\s*|\s+"
    fields = re.split(separator, line.strip(" \t,;"))
    if len(fields) != _FIELDS:
        raise InputError(f"it has {len(fields)} fields, not {_FIELDS}")
    _, _, frame, command, a, b, c, d, lat, lon, alt, proceed = map(_value, fields)
    return MissionItem(whole(command), whole(frame), (a, b, c, d), lat, lon, alt, flag(proceed))


def _value(field: str) -> float:
    try:
        return float(field.replace(",", "."))
    except ValueError:
        raise InputError(f"{field!r:.40} is not a number") from None
