"""Wind records for tests of the study."""

from datetime import datetime, timezone

import numpy as np

from uav_inspection_planner.model.wind import WindRecord

from ...forecasts import DAY, HOUR, utc

__all__ = ["DAY", "HOUR", "hourly", "utc", "write_csv"]


def hourly(speed, from_deg=270.0, gust=np.nan, first="2021-03-01", step_s=HOUR, times=None):
    """A record at 90 m, the hub height of the test farms."""
    speed = np.array(speed, float)
    times = np.arange(len(speed)) * step_s if times is None else np.array(times, float)
    from_deg, gust = (np.broadcast_to(np.array(x, float), speed.shape) for x in (from_deg, gust))
    return WindRecord(speed, from_deg, gust, utc(first) + times, 90.0)


def write_csv(path, record):
    lines = ["time,speed (m/s),direction,gust (m/s)"]
    for time_s, *values in zip(
        record.time_s, record.speed, record.from_deg, record.gust, strict=True
    ):
        stamp = f"{datetime.fromtimestamp(time_s, timezone.utc):%Y-%m-%dT%H:%M:%SZ}"
        lines.append(",".join([stamp, *("" if np.isnan(v) else f"{v:g}" for v in values)]))
    path.write_text("\n".join(lines) + "\n")
    return path
