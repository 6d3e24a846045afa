"""The journals of several docks, read together."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path

from ...model.campaign import Flight, Summary
from ...model.photo_coverage import coverage
from ...model.site import Site
from .journal import Journal
from .journal_schema import require_own


@contextmanager
def journals(
    run_dir: Path, site: Site, docks: Sequence[str], now: float
) -> Iterator[list[Journal]]:
    """Open or make each dock's journal, unless any journal in the folder is another site's."""
    for path in sorted((run_dir / "journals").glob("*.sqlite")):
        require_own(path, site)
    with ExitStack() as stack:
        yield [stack.enter_context(closing(Journal(run_dir, site, dock, now))) for dock in docks]


def summarise(
    opened: Sequence[Journal],
    reasons: dict[str, str] | None = None,
    wind_source: str = "",
    paths_from: Path | None = None,
) -> Summary:
    """The current campaign. Paths start from each journal's own folder, or from `paths_from`."""
    serving = [journal for journal in opened if journal.dock.turbines]
    former = [j for j in opened if not j.dock.turbines and not _superseded(j, serving)]
    opened = [*former, *serving]
    # A turbine's present dock has the last word on whether it is finished.
    work = {name: done for journal in opened for name, done in journal.work().items()}
    flights = [_moved(f, j.run_dir, paths_from) for j in opened for f in j.flights()]
    unfinished = {journal.dock.id for journal in serving if not all(journal.work().values())}
    faults = {j.dock.id: f"fault: {'; '.join(map(str, j.latches))}" for j in serving if j.latches}
    alarms = [alarm for journal in opened for alarm in journal.alarms()]
    return Summary(
        inspected=tuple(name for name, done in work.items() if done),
        remaining=tuple(name for name, done in work.items() if not done),
        flights=tuple(sorted(flights, key=lambda flight: flight.started_s)),
        reasons={dock: why for dock, why in (reasons or {}).items() if dock in unfinished} | faults,
        wind_source=wind_source,
        alarms=tuple(sorted(alarms, key=lambda alarm: alarm.time_s)),
        stopped_s=sum(journal.stopped_s() for journal in opened),
        coverage=coverage(opened[0].site, flights, work) if opened else {},
    )


def _superseded(former: Journal, serving: Sequence[Journal]) -> bool:
    """Whether every dock of today's site has begun a new campaign since a former dock last ran."""
    return bool(serving) and all(
        j.campaign > 1 and j.campaigns()[j.campaign] >= former.last_s for j in serving
    )


def _moved(flight: Flight, run_dir: Path, paths_from: Path | None) -> Flight:
    if paths_from is None:
        return flight
    way = Path(os.path.relpath(run_dir.resolve(), paths_from.resolve()))
    photos = (replace(p, file=p.file and (way / p.file).as_posix()) for p in flight.photos)
    return replace(flight, tlog=(way / flight.tlog).as_posix(), photos=tuple(photos))
