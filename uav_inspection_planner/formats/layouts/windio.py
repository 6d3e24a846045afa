"""Turbines from a windIO wind farm, in version 1 or 2 of its schema."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...model.errors import InputError
from ..files import errors_at
from ..findings import ReadingNotes
from ..strict_yaml import Include, parse_yaml
from ..text import read_text, unfenced
from .points import Points, Source, check_count

_MAX_INCLUDES = 10
_SIZES = ("hub_height", "rotor_diameter")


@dataclass(frozen=True)
class _Node:
    """A value, and the folder that its includes start from. Only those that are used are read."""

    value: Any
    folder: Path

    def __getitem__(self, key: Any) -> _Node:
        value, folder = None, self.folder
        if isinstance(self.value, dict):
            value = self.value.get(key, self.value.get(str(key)))
        elif isinstance(self.value, list) and isinstance(key, int) and 0 <= key < len(self.value):
            value = self.value[key]
        for _ in range(_MAX_INCLUDES):
            if not isinstance(value, Include):
                return _Node(value, folder)
            path = folder / value.path
            if not path.is_file():
                raise _Absent(f"the included file {value.path} is missing")
            text = read_text(path)
            with errors_at(path):
                value, folder = parse_yaml(text, includes=True), path.parent
        raise InputError(f"the includes under {key} go round in a circle")

    def __bool__(self) -> bool:
        return self.value is not None


class _Absent(InputError):
    pass


def windio_source(text: str, folder: Path, findings: ReadingNotes) -> Source:
    root = _Node(parse_yaml(unfenced(text), includes=True), folder)
    farm = root["wind_farm"] or root
    layout = _layout(farm["layouts"], findings)
    coordinates = layout["coordinates"]
    x, y = coordinates["x"].value, coordinates["y"].value
    if not (isinstance(x, list) and isinstance(y, list)):
        raise InputError("not a windIO wind farm: found no 'layouts' with 'coordinates' x and y")
    check_count(len(x))
    ids, types = (layout[key].value for key in ("turbine_identifiers", "turbine_types"))
    for name, values in (("y", y), ("turbine_identifiers", ids), ("turbine_types", types)):
        if values is not None and (not isinstance(values, list) or len(values) != len(x)):
            raise InputError(f"'{name}' is not a list of {len(x)} values, as 'x' is")
    kinds = [str(kind) for kind in types] if types else [None] * len(x)
    sizes = {kind: _sizes(farm, kind, findings) for kind in dict.fromkeys(kinds)}
    points = Points("windIO YAML", "turbine")
    for i, kind in enumerate(kinds):
        points.add(i + 1, (x[i], y[i]), {"id": ids[i] if ids else None, **sizes[kind]})
    crs = coordinates["crs"].value
    return points.source(None if crs is None else str(crs), findings)


def _layout(layouts: _Node, findings: ReadingNotes) -> _Node:
    if layouts["coordinates"] or not isinstance(layouts.value, list | dict) or not layouts.value:
        return layouts
    keys = list(layouts.value) if isinstance(layouts.value, dict) else range(len(layouts.value))
    if len(keys) > 1:
        findings.warn(f"the file has {len(keys)} layouts; only the first was read")
    return layouts[keys[0]]


def _sizes(farm: _Node, kind: str | None, findings: ReadingNotes) -> dict[str, Any]:
    try:
        if kind is None:
            turbine = farm["turbines"]
        else:
            turbine = farm["turbine_types"][int(kind) if kind.isdecimal() else kind]
    except _Absent as absent:
        findings.warn(f"{absent}, so the turbines' sizes are not known from it")
        return {}
    return {key: (turbine[key] or turbine["assembly"][key]).value for key in _SIZES}
