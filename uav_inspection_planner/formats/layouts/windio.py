"""Turbines from a windIO wind farm, in version 1 or 2 of its schema."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...model.errors import InputError
from ..features import Feature
from ..files import errors_at
from ..findings import ReadingNotes
from ..strict_yaml import Include, parse_yaml
from ..text import read_text

_MAX_INCLUDES = 10
_SIZES = ("hub_height", "rotor_diameter", "deck_height_m", "deck_bearing_deg")


@dataclass(frozen=True)
class _Node:
    """A value, and the folder that its includes start from. Only those that are used are read."""

    value: Any
    folder: Path

    def __getitem__(self, key: Any) -> _Node:
        items = dict(enumerate(self.value)) if isinstance(self.value, list) else self.value
        value = items.get(key, items.get(str(key))) if isinstance(items, dict) else None
        folder = self.folder
        for _ in range(_MAX_INCLUDES):
            if not isinstance(value, Include):
                return _Node(value, folder)
            if not (path := folder / value.path).is_file():
                raise FileNotFoundError(f"the included file {value.path} is missing")
            text = read_text(path)
            with errors_at(path):
                value, folder = parse_yaml(text, includes=True), path.parent
        raise InputError(f"the includes under {key} go round in a circle")

    def __bool__(self) -> bool:
        return self.value is not None


def windio_features(text: str, path: Path, findings: ReadingNotes) -> list[Feature]:
    root = _Node(parse_yaml(text, includes=True), path.parent)
    farm = root["wind_farm"] or root
    layout = farm["layouts"]
    if not layout["coordinates"] and isinstance(layout.value, list | dict) and layout.value:
        if len(layout.value) > 1:
            findings.warn(f"the file has {len(layout.value)} layouts; only the first was read")
        layout = layout[next(iter(layout.value)) if isinstance(layout.value, dict) else 0]
    x, y, crs = (layout["coordinates"][key].value for key in ("x", "y", "crs"))
    if not (isinstance(x, list) and isinstance(y, list)):
        raise InputError("not a windIO wind farm: found no 'layouts' with 'coordinates' x and y")
    keys = ("turbine_identifiers", "turbine_types", *_SIZES[2:])
    lists = {key: layout[key].value for key in keys if layout[key]}
    for name, values in {"y": y, **lists}.items():
        if not isinstance(values, list) or len(values) != len(x):
            raise InputError(f"'{name}' is not a list of {len(x)} values, as 'x' is")
    kinds = [str(kind) for kind in lists.pop("turbine_types", [])] or [""] * len(x)
    sizes = {kind: _sizes(farm, kind, findings) for kind in dict.fromkeys(kinds)}
    lists["id"] = lists.pop("turbine_identifiers", [None] * len(x))
    own = [sizes[kind] | {key: lists[key][i] for key in lists} for i, kind in enumerate(kinds)]
    return [Feature(i + 1, own[i], "Point", (x[i], y[i]), crs and str(crs)) for i in range(len(x))]


def _sizes(farm: _Node, kind: str, findings: ReadingNotes) -> dict[str, Any]:
    try:
        key = int(kind) if kind.isdecimal() else kind
        turbine = farm["turbine_types"][key] if kind else farm["turbines"]
    except FileNotFoundError as absent:
        findings.warn(f"{absent}, so the turbines' sizes are not known from it")
        return {}
    return {key: (turbine[key] or turbine["assembly"][key]).value for key in _SIZES}
