"""Typed values out of the keys of a dock's or a turbine's status."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NoReturn


class StatusKeys:
    """Each method raises ValueError, naming the key, for a value that is missing or not sound."""

    def __init__(self, values: Mapping[str, str]) -> None:
        self._values = values

    def given(self, key: str) -> bool:
        return self._text(key) not in ("", "nan", "none", "unknown")

    def one_of(self, key: str, *choices: str) -> str:
        if self._text(key) not in choices:
            self._refuse(key, " or ".join(choices))
        return self._text(key)

    def flag(self, key: str, default: bool | None = None) -> bool:
        if default is not None and key not in self._values:
            return default
        return self.one_of(key, "true", "false") == "true"

    def number(self, key: str, default: float = math.nan) -> float:
        try:
            value = float(self._values.get(key, default))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            self._refuse(key, "a number")
        return value

    def _text(self, key: str) -> str:
        return self._values.get(key, "").strip().lower()

    def _refuse(self, key: str, expected: str) -> NoReturn:
        found = repr(self._values[key]) if key in self._values else "missing"
        raise ValueError(f"status key '{key}' is {found}; expected {expected}")
