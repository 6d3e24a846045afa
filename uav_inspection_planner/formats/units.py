"""Units of speed and length, and the ways that files spell them."""

from __future__ import annotations

import re

FOOT_M = 0.3048

SPEED_UNITS = {
    "m/s": 1.0,
    "kn": 1852 / 3600,
    "km/h": 1 / 3.6,
    "mph": 0.44704,
    "ft/s": FOOT_M,
    "cm/s": 0.01,
    "0.1 m/s": 0.1,
}
"""Each unit in m/s."""

_PER = r"(?: ?/ ?| per | pro | par | ?p ?|[ .·*]?)"
_SECOND = r"s(?:ec(?:onde?)?|ek(?:unde?)?)?(?:(?:\^|\*\*)?-1)?"
_HOUR = r"(?:h(?:r|our|eure)?|t|u(?:ur)?|stunde)(?:(?:\^|\*\*)?-1)?"
_METRE = r"m(?:et(?:er|re)s?)?"
_SPELLINGS = {
    "0.1 m/s": rf"(?:0[.,]1|1/10|tenths of) ?{_METRE}{_PER}{_SECOND}",
    "km/h": rf"(?:k|kilo){_METRE}{_PER}{_HOUR}|kph",
    "mph": rf"mp/?h|mi(?:les?)?{_PER}{_HOUR}",
    "cm/s": rf"cm{_PER}{_SECOND}",
    "ft/s": rf"(?:ft|feet){_PER}{_SECOND}|fps",
    "kn": r"kn|kts?|s?knts?|knots?|knoten|knob|knopen|n(?:oe|œ)uds?|nds",
    # "80mS" is a height and a boom's bearing, so a digit may not come just before.
    "m/s": rf"(?<!\d){_METRE}{_PER}{_SECOND}|m/s",
}
_SPEED_PATTERNS = {
    unit: re.compile(rf"(?<![a-z])(?:{spelling})(?![a-z])") for unit, spelling in _SPELLINGS.items()
}
_LENGTHS = {
    FOOT_M: ("ft", "feet", "foot", "fuss", "fod", "voet", "pied", "pieds", "'"),
    1.0: ("m", "meter", "meters", "metre", "metres"),
    0.01: ("cm",),
    0.001: ("mm",),
    1000.0: ("km", "kilometers", "kilometres"),
    1609.344: ("mi", "miles"),
    1852.0: ("nm", "nmi", "nauticalmiles"),
}
LENGTH_UNITS = {word: metres for metres, words in _LENGTHS.items() for word in words}
"""Each word for a length, in metres."""


def find_speed_unit(text: str) -> tuple[str | None, str]:
    """The key of SPEED_UNITS that lower-case text mentions, and the text without it."""
    for unit, pattern in _SPEED_PATTERNS.items():
        if pattern.search(text):
            return unit, pattern.sub(" ", text)
    return None, text
