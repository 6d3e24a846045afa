"""One cell's text: a number, a name, or nothing."""

from __future__ import annotations

import math
import re
import unicodedata

from ...model.errors import InputError
from ..units import LENGTH_UNITS

_MISSING = frozenset(
    {"", "-", "--", "---", "–", "—", "?", ".", "na", "n/a", "n.a.", "#n/a", "#nv", "nan", "null"}
    | {"none", "nil", "mm", "missing", "unknown", "k.a."}
)
_LOOK_ALIKES = str.maketrans(
    {"−": "-", "–": "-", "º": "°", "˚": "°", "\u200b": None, "\ufeff": None}
    | dict.fromkeys("′’‘´`", "'")
    | dict.fromkeys("″”“", '"')
)
_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "œ": "oe", "ß": "ss"})
_PLAIN = re.compile(r"-?[0-9]{1,20}(\.[0-9]*)?")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
_GROUPED = re.compile(r"[-+]?\d{1,3}([ ',.])\d{3}(\1\d{3})*(?!\1)([.,]\d*)?")
EITHER_MARK = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"
"""A number whose one mark may be a decimal or a thousands mark."""
_TWO_NUMBERS = re.compile(r"\d+\s+(?!\d{3}$)[-+]?\d+")
"""What is left between the decimal commas of plain columns, when they are split at commas."""
_VALUE = re.compile(
    r"""(point ?z? ?)?[(nsewovzø]? ?[-+.]?\d([-+\d .,:;/°'"()nsewovzøt]|(?<=\d)[dh]|m ?(?=\d))*
    | (.*\d[.:]\d\d ?([ap]m|[a-z]{3,4}))
    | (\d{1,2}[-. ]+[^\W\d]{3,9}\.?[- ]+ | [^\W\d]{3,9}\.?[ ]\d{1,2},?[ ])\d{2,4}([ ,]+\d.*)?
    """.replace(" ?", "[ ]?"),
    re.IGNORECASE | re.VERBOSE,
)


def tidy(text: str, longest: int = 300) -> str:
    """Trimmed, with typographic signs and full-width digits made plain.

    Text too long to be a name or a value is cut and marked, which bounds the cost of matching it.
    """
    text = text.strip()
    if len(text) > longest:
        text = text[:longest] + "..."
    if text.isascii() and "`" not in text:
        return text
    return unicodedata.normalize("NFKC", text.translate(_LOOK_ALIKES)).strip()


def fold(text: str) -> str:
    """In lower case and without accents, for comparing names."""
    if (text := tidy(text).lower()).isascii():
        return text
    letters = unicodedata.normalize("NFKD", text.translate(_LETTERS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def words(name: str) -> list[str]:
    """`hubHöhe_2` gives hub, hohe and 2."""
    return re.findall(r"[a-z]+|\d+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))


def is_missing(text: str) -> bool:
    return text.strip().lower() in _MISSING


def is_value(text: str) -> bool:
    """Whether a cell looks like a number, an angle or a time, and so not like a column's name."""
    text = tidy(text)
    return len(text) < 80 and bool(_VALUE.fullmatch(text)) and not _TWO_NUMBERS.fullmatch(text)


def number(text: str, decimal_mark: str | None = None) -> float:
    """A finite number, or NaN.

    A lone point or comma is the decimal mark, unless `decimal_mark` names the other one.
    """
    if decimal_mark is None and _PLAIN.fullmatch(text):
        return float(text)
    text = tidy(text)
    if text.endswith("-"):
        text = "-" + text[:-1]
    elif text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    if grouped := _GROUPED.fullmatch(text):
        lone = grouped[1] in ".," and not (grouped[2] or grouped[3])
        if not lone or decimal_mark not in (None, grouped[1]):
            text = text.replace(grouped[1], "")
    text = text.replace(",", ".")
    value = float(text) if _NUMBER.fullmatch(text) else math.nan
    return value if math.isfinite(value) else math.nan


def metres(text: str, unit_m: float) -> float:
    """A length in the unit that it names, or else in one of `unit_m` metres."""
    digits, unit = re.findall(r"^(.*?)\s*([a-z']*)$", fold(text), re.DOTALL)[0]
    if math.isnan(value := number(digits)) or (unit and unit not in LENGTH_UNITS):
        raise InputError(f"{text.strip()[:40]!r} is not a length")
    return value * LENGTH_UNITS.get(unit, unit_m)


def decimal_mark_of(text: str) -> str | None:
    """The decimal mark that a number proves its file to use. 423,974 proves neither."""
    text = tidy(text)
    marks = re.findall(r"[.,]", text)
    if len(marks) > 1 and len(set(marks)) == 1:
        return "." if marks[0] == "," else ","
    if not marks or re.fullmatch(EITHER_MARK, text):
        return None
    return str(marks[-1])
