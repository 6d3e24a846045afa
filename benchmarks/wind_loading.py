"""How long a long wind record takes to load, beside a bare read of it with the csv module."""

from __future__ import annotations

import csv
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from uav_inspection_planner.formats.winds import read_wind

ROWS_A_YEAR = 52_596


def write_record(path: Path, years: int, german: bool = False, unused: int = 0) -> Path:
    """Synthetic 10-minute wind, as a clean CSV or as a German spreadsheet saves it."""
    random, count = np.random.default_rng(0), years * ROWS_A_YEAR
    stamps = (np.datetime64("2010-01-01T00:00") + np.arange(count) * 10).astype(str).tolist()
    speeds, bearings = 9 * random.weibull(2, count), random.uniform(0, 360, count)
    if german:
        stamps = [f"{s[8:10]}.{s[5:7]}.{s[:4]} {s[11:]}" for s in stamps]
    header = "Zeit;Wind [m/s];Richtung;Böe" if german else "time,speed (m/s),direction,gust"
    header += "".join(f",channel {k}" for k in range(unused))
    with open(path, "w", encoding="cp1252" if german else "utf-8") as file:
        print(header, file=file)
        for stamp, speed, bearing in zip(stamps, speeds.tolist(), bearings.tolist(), strict=True):
            values = f",{speed:.2f},{bearing:.1f},{speed * 1.4:.2f}" + ",12.34" * unused
            print(
                stamp + (values.replace(",", ";").replace(".", ",") if german else values),
                file=file,
            )
    return path


def bare_read(path: Path, separator: str = ",") -> list[list[str]]:
    """Splits the cells, and neither converts nor checks them."""
    with open(path, newline="", encoding="cp1252") as file:
        return list(csv.reader(file, delimiter=separator))


def cpu_seconds(work: Callable[[], object]) -> float:
    def once() -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    return min(once(), once())


def rows() -> list[dict[str, str]]:
    with tempfile.TemporaryDirectory() as folder:
        one = write_record(Path(folder, "one.csv"), 1)
        ten = write_record(Path(folder, "ten.csv"), 10)
        german = write_record(Path(folder, "german.csv"), 10, german=True)
        one_s, ten_s, german_s = (cpu_seconds(partial(read_wind, p)) for p in (one, ten, german))
        bare_s = cpu_seconds(partial(bare_read, ten))
        bare_german_s = cpu_seconds(partial(bare_read, german, ";"))
        wide = write_record(Path(folder, "wide.csv"), 10, unused=29)
        wide_s, bare_wide_s = (cpu_seconds(partial(f, wide)) for f in (read_wind, bare_read))
    return [
        _row("Load ten years of 10-minute wind", ten_s, bare_s, "csv module", "under 5 s"),
        _row("The same, as a German export", german_s, bare_german_s, "csv module", "under 5 s"),
        _row("The same, with 33 columns", wide_s, bare_wide_s, "csv module", "under 3 s"),
        _row("Ten years of wind against one", ten_s, one_s, "one year", "about 10x"),
    ]


def _row(case: str, ours_s: float, baseline_s: float, baseline: str, target: str) -> dict[str, str]:
    return {
        "case": case,
        "ours": f"{ours_s:.2f} s",
        "baseline": f"{baseline_s:.2f} s ({baseline})",
        "ratio": f"{ours_s / baseline_s:.1f}x the time",
        "target": target,
    }
