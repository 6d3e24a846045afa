"""What `sim` and `demo` do alike: set the clock, fly, and write the results."""

from __future__ import annotations

import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

import click

from ..formats.summary_file import write_summary
from ..model.wind import WindRecord
from ..nodes.graph import SIMULATED_WARM_UP_S, Campaign, Simulation
from ..nodes.isolation import PrivateDomain
from ..operations.journal import Journal
from ..operations.record import journals, summarise
from ..report.html import write_report
from .live import live_progress
from .results import describe


def fly_and_report(
    campaign: Campaign,
    plan: Simulation,
    wind_label: str,
    *,
    new_campaign: bool = False,
    domain_id: int | None = None,
) -> int:
    """Carry on the campaign in the run's folder, or begin one. Returns the exit status."""
    from ..nodes.runner import fly

    assert plan.wind is not None
    site, run_dir, record = campaign.site, campaign.run_dir, plan.wind.record
    dated_s = _own_start_s(record)
    first_s = dated_s or time.time()
    plan.wind.weather(first_s)
    with journals(run_dir, site, plan.docks, first_s) as opened:
        for journal in opened:
            journal.dedicate(simulated=True)
        if new_campaign:
            for journal in opened:
                journal.new_campaign(dated_s or max(first_s, _last_s(opened)))
        plan = _timed(plan, opened, dated_s)
        reasons: dict[str, str] = {}
        try:
            if summarise(opened).remaining or any(journal.open_flight() for journal in opened):
                with closing(PrivateDomain(domain_id)) as domain:
                    click.echo(f"Wind: {wind_label}. ROS_DOMAIN_ID={domain.id}, on loopback.")
                    with live_progress(plan.start_s or 0.0) as show:
                        reasons = fly(campaign, plan, domain, show)
            else:
                click.echo("This campaign is finished. To fly another, add --new-campaign.")
        finally:
            summary = summarise(opened, reasons, wind_label)
            write_summary(summary, run_dir / "summary.json")
    played = plan.wind.as_played() if plan.wind else None
    write_report(run_dir / "report.html", site, record=played, summary=summary, run_dir=run_dir)
    describe(summary)
    click.echo(f"Wrote {run_dir / 'summary.json'} and {run_dir / 'report.html'}")
    return 1 if summary.remaining or summary.reasons else 0


def _own_start_s(record: WindRecord | None) -> float | None:
    """When a record begins, if the clock can show its dates: ROS time spans 1970 to 2038."""
    if record is None or record.time_s is None or not record.dated:
        return None
    first_s, last_s = float(record.time_s[0]), float(record.time_s[-1])
    return first_s if first_s > 1e6 and last_s < 2.1e9 else None


def _last_s(opened: Sequence[Journal]) -> float:
    return max(journal.last_s for journal in opened)


def _timed(plan: Simulation, opened: Sequence[Journal], record_start_s: float | None) -> Simulation:
    """Go on from where the journals stop, if the wind reaches that far; else replay it anew."""
    assert plan.wind is not None
    last_s = _last_s(opened)
    begun_s = max(max(journal.campaigns().values()) for journal in opened)
    origin_s = begun_s if record_start_s is None else record_start_s
    flown = any(journal.flights() for journal in opened)
    if flown and origin_s < last_s < plan.wind.weather(origin_s).end_s:
        start_s = last_s
    else:
        origin_s = max(origin_s, last_s) if record_start_s is None else origin_s
        start_s = origin_s - SIMULATED_WARM_UP_S
    return replace(plan, wind=plan.wind.starting_at(origin_s), start_s=start_s)
