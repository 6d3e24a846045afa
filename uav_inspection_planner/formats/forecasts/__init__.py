"""Forecasts: Open-Meteo's JSON and CSV, ensembles included, and a plain table."""

from __future__ import annotations

from ...model.errors import InputError
from ...model.forecast import Forecast
from ..decoding import MB, decode, read_bytes
from ..files import PathLike, errors_at
from ..text import parse_json, unfenced
from .assembly import assemble
from .open_meteo import from_csv, from_json, is_open_meteo_csv
from .plain import from_table, split_rows

__all__ = ["MAX_FORECAST_BYTES", "parse_forecast", "read_forecast"]

MAX_FORECAST_BYTES = 20 * MB


def read_forecast(path: PathLike) -> Forecast:
    """Raises `InputError` for a file that cannot be read for certain."""
    with errors_at(path):
        return parse_forecast(read_bytes(path, MAX_FORECAST_BYTES))


def parse_forecast(data: bytes) -> Forecast:
    text = unfenced(decode(data).text)
    first = text.lstrip()[:1]
    if not first:
        raise InputError("the forecast is empty")
    if first == "<":
        raise InputError("this is a web page or XML, not a forecast")
    if first in "[{":
        return assemble(from_json(parse_json(text)))
    rows = split_rows(text)
    return assemble(from_csv(rows) if is_open_meteo_csv(rows) else from_table(rows))
