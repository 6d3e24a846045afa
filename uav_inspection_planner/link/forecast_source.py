"""A forecast that is kept up to date, from a file or from a URL."""

from __future__ import annotations

import math
import os
import stat
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from ..formats.forecasts import parse_forecast, read_forecast
from ..model.daylight import utc
from ..model.errors import InputError
from ..model.forecast import Forecast
from ..model.weather_limits import ForecastProblem, WeatherConfig
from .download import checked_url, download, is_url, shown_url

_LOOK_AHEAD_S = 1800.0
"""A forecast must reach this far ahead, to say anything about a whole sortie."""

_FILE_POLL_S = 1.0
_URL_REFRESH_S = 900.0
_FIRST_RETRY_S = 2.0
_LAST_RETRY_S = 60.0


@dataclass(frozen=True)
class ForecastStatus:
    """`forecast` is the last good one, which still forbids when it is stale or its source breaks.

    `detail` puts `problem` in a sentence. `grounded` is whether launches must wait because of it.
    """

    forecast: Forecast | None
    problem: ForecastProblem | None
    detail: str
    grounded: bool


@dataclass(frozen=True)
class _Reading:
    """The last good forecast, when it was new by each clock, and any failure since."""

    forecast: Forecast | None = None
    new_s: float = math.nan
    new_steady_s: float = math.nan
    failure: str | None = None


class ForecastSource:
    """Reads on a thread of its own from `start` to `close`. One source can serve every dock.

    `clock` gives Unix time, and may be simulated. A forecast is stale when it does not cover the
    next half hour, or is older than the limit: a file since it was written, and a URL since it was
    fetched. A `recorded` one, which a simulation replays, has no age.
    """

    def __init__(
        self,
        address: str | os.PathLike[str],
        limits: WeatherConfig,
        clock: Callable[[], float] = time.time,
        *,
        recorded: bool = False,
        timeout_s: float = 20.0,
    ) -> None:
        self._address, self._limits, self._clock = os.fspath(address), limits, clock
        self._recorded, self._timeout_s = recorded, timeout_s
        self._url = checked_url(self._address) if is_url(self._address) else None
        self.name = shown_url(self._url) if self._url else self._address
        self._reading = _Reading()
        self._file_version: object = None
        self._tried, self._closed = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="forecast", daemon=True)

    def start(self, wait_s: float = 0.0) -> ForecastSource:
        """Begin to read, and wait up to `wait_s` for the first attempt to end."""
        self._thread.start()
        self._tried.wait(wait_s)
        return self

    def close(self) -> None:
        self._closed.set()

    def status(self) -> ForecastStatus:
        """Never waits for the disk or the network. Any thread may call it."""
        reading = self._reading
        problem, detail = self._problem(reading, self._clock())
        grounded = problem is not None and self._limits.without_forecast == "wait"
        return ForecastStatus(reading.forecast, problem, detail, grounded)

    def refresh(self) -> None:
        """Read now, in the caller's thread. A stepped simulation calls this in place of `start`."""
        try:
            if self._url:
                self._fetch(self._url)
            else:
                self._read_file()
        except Exception as error:  # Whatever went wrong, the operator is told and it is retried.
            cause = error.strerror if isinstance(error, OSError) and error.strerror else str(error)
            cause = cause.removeprefix(f"{self._address}: ") or type(error).__name__
            self._reading = replace(self._reading, failure=cause)
        self._tried.set()

    def _problem(self, reading: _Reading, now_s: float) -> tuple[ForecastProblem | None, str]:
        name = f"the forecast from {self.name}"
        if reading.failure is not None:
            return ForecastProblem.BROKEN, f"{name} cannot be read: {reading.failure}"
        if reading.forecast is None:
            return ForecastProblem.PENDING, f"{name} has not been read yet"
        begins_s, ends_s = reading.forecast.coverage.following(now_s)
        if now_s < begins_s < math.inf:
            return ForecastProblem.STALE, f"{name} has no wind until {utc(begins_s):%F %H:%M} UTC"
        if not now_s + _LOOK_AHEAD_S <= ends_s < math.inf:
            ends_s = min(ends_s, reading.forecast.coverage.end[-1])
            return ForecastProblem.STALE, f"{name} has no wind after {utc(ends_s):%F %H:%M} UTC"
        if not self._recorded and self._age_s(reading) > self._limits.forecast_stale_after_s:
            return ForecastProblem.STALE, f"{name} is {self._age_s(reading) / 3600:.1f} hours old"
        return None, ""

    def _age_s(self, reading: _Reading) -> float:
        """A clock that is set back does not make a forecast young again."""
        return max(self._clock() - reading.new_s, time.monotonic() - reading.new_steady_s)

    def _keep(self, forecast: Forecast, age_s: float) -> None:
        self._reading = _Reading(forecast, self._clock() - age_s, time.monotonic() - age_s)

    def _fetch(self, url: str) -> None:
        self._keep(parse_forecast(download(url, self._timeout_s)), 0.0)

    def _read_file(self) -> None:
        known, self._file_version = self._file_version, None
        found = os.stat(self._address)
        if not stat.S_ISREG(found.st_mode):
            raise InputError("it is not a file")
        self._file_version = found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns
        if self._file_version != known:
            self._keep(read_forecast(self._address), max(time.time() - found.st_mtime, 0.0))

    def _run(self) -> None:
        refresh_s = min(_URL_REFRESH_S, self._limits.forecast_stale_after_s / 2)
        pause_s, retry_s = 0.0, _FIRST_RETRY_S
        while not self._closed.wait(pause_s):
            reading, pause_s = self._reading, _FILE_POLL_S
            if not self._url:
                self.refresh()
            elif reading.failure or not reading.forecast or self._url_is_due(reading, refresh_s):
                self.refresh()
                if self._reading.failure:
                    pause_s, retry_s = retry_s, min(2 * retry_s, _LAST_RETRY_S)
                else:
                    retry_s = _FIRST_RETRY_S

    def _url_is_due(self, reading: _Reading, refresh_s: float) -> bool:
        """A quick simulation must not call a server every second for a forecast that has no age."""
        steady_age_s = time.monotonic() - reading.new_steady_s
        return (steady_age_s if self._recorded else self._age_s(reading)) >= refresh_s
