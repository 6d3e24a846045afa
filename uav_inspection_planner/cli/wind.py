"""`wind`: show how a wind file is understood."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import click
import numpy as np

from ..formats.tables.stamps import utc_text
from ..formats.winds import WindChoices, examine_wind
from ..formats.winds.columns import POINTS
from ..model.wind import STANDARD_HEIGHT_M, WindRecord
from .inputs import findings_as_json, print_facts, print_warnings, wind_file_options
from .options import PATH


@click.command("wind")
@click.argument("file", type=PATH)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@wind_file_options
def command(file: Path, as_json: bool, wind_flags: WindChoices) -> None:
    """Show how a wind file is understood. Speeds are in m/s, at the sensor's own height.

    FILE is a plain table, xlsx, MIDAS BADC-CSV, NDBC, Campbell TOA5, Windographer, NRG,
    Open-Meteo CSV or JSON, or an NMEA 0183 log.
    """
    record, findings = examine_wind(file, wind_flags)
    print_warnings(file, findings)
    summary = _summary(record)
    if as_json:
        click.echo(json.dumps(summary | findings_as_json(findings), indent=2))
        return
    dropped = sum(rows.count for rows in findings.dropped.values())
    print_facts(findings.understood | _in_words(summary, dropped))


def _summary(record: WindRecord) -> dict[str, Any]:
    gusts = record.gust[~np.isnan(record.gust)]
    bearings, times = record.from_deg[~np.isnan(record.from_deg)], record.time_s
    dates = [utc_text(times[i]) if times is not None and record.dated else None for i in (0, -1)]
    return {
        "samples": len(record),
        "mean_speed": round(float(record.speed.mean()), 4),
        "max_speed": round(float(record.speed.max()), 4),
        "max_gust": round(float(gusts.max()), 4) if len(gusts) else None,
        "samples_with_direction": len(bearings),
        "first_from_deg": round(float(bearings[0]), 4) if len(bearings) else None,
        "prevailing_from_deg": _prevailing_deg(record),
        "height_m": record.height_m,
        "start": dates[0],
        "end": dates[1],
        "duration_s": None if times is None else float(times[-1] - times[0]),
    }


def _prevailing_deg(record: WindRecord) -> float | None:
    """The commonest of the 16 points of the compass, calms aside."""
    bearings = record.from_deg[~np.isnan(record.from_deg) & (record.speed > 0)]
    counts = np.bincount(np.round(bearings / 22.5).astype(int) % 16)
    return float(counts.argmax() * 22.5) if len(bearings) else None


def _in_words(summary: dict[str, Any], dropped: int) -> dict[str, str]:
    height, gust = summary["height_m"], summary["max_gust"]
    unknown = f"not stated: planning takes {STANDARD_HEIGHT_M:g} m unless --height is given"
    facts = {"height": f"{height:g} m" if height else unknown}
    if summary["start"]:
        facts["period"] = f"{summary['start']} to {summary['end']}"
    elif summary["duration_s"] is not None:
        facts["period"] = f"{summary['duration_s']:g} s, with no date"
    if (bearing := summary["prevailing_from_deg"]) is not None:
        facts["prevailing wind"] = f"from {bearing:g}° ({POINTS[round(bearing / 22.5)].upper()})"
    return facts | {
        "samples": f"{summary['samples']}, {summary['samples_with_direction']} with a direction",
        "dropped rows": str(dropped),
        "mean speed": f"{summary['mean_speed']:.2f} m/s",
        "highest speed": f"{summary['max_speed']:.2f} m/s",
        "highest gust": "none" if gust is None else f"{gust:.2f} m/s",
    }
