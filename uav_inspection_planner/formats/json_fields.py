"""Typed values out of parsed JSON, with errors that name the place."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from ..model.errors import InputError

T = TypeVar("T")


@contextmanager
def reading(place: str) -> Iterator[None]:
    """Turn a missing field or a value of the wrong shape into an error that names `place`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except KeyError as error:
        raise InputError(f"{place} lacks the field {error}") from None
    except (TypeError, ValueError, AttributeError, IndexError, OverflowError) as error:
        raise InputError(f"{place} is malformed: {error}") from None


def each(entries: Any, name: str, read: Callable[[Any], T]) -> tuple[T, ...]:
    """Read a list. Errors count its entries from 1."""
    if not isinstance(entries, list):
        raise InputError(f"expected a list of {name}s")
    values = []
    for count, entry in enumerate(entries, 1):
        with reading(f"{name} {count}"):
            values.append(read(entry))
    return tuple(values)


def number(value: Any) -> float:
    """A number, with null as NaN."""
    if value is None:
        return math.nan
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(f"{value!r:.40} is not a number")
    return float(value)


def finite(value: Any) -> float:
    if not math.isfinite(result := number(value)):
        raise InputError(f"{value} is not a finite number")
    return result


def whole(value: Any) -> int:
    if not (result := number(value)).is_integer() or result < 0:
        raise InputError(f"{value} is not a whole number of 0 or more")
    return int(result)


def flag(value: Any) -> bool:
    if value not in (True, False):
        raise InputError(f"{value!r:.40} is not true or false")
    return bool(value)
