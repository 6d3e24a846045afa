"""Wind records, in the forms that loggers and weather services write them."""

from __future__ import annotations

import csv
from typing import Any

import numpy as np

from ...model.wind import WindRecord
from ..files import PathLike
from ..findings import Findings
from ..text import read_text
from .choices import WindChoices

__all__ = ["WindChoices", "examine_wind", "read_wind"]


def read_wind(path: PathLike, **choices: Any) -> WindRecord:
    return examine_wind(path, WindChoices(**choices))[0]


def examine_wind(path: PathLike, choices: WindChoices) -> tuple[WindRecord, Findings]:
    rows = list(csv.DictReader(read_text(path).splitlines()))

    def column(start: str) -> Any:
        name = next((name for name in rows[0] if name.startswith(start)), "")
        return np.array([float(row.get(name) or "nan") for row in rows])

    columns = map(column, ("speed", "dir", "gust", "time_s"))
    return WindRecord(*columns, height_m=choices.height_m, dated=False), Findings()
