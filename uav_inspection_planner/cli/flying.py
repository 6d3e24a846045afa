"""What `sim` and `demo` do alike: set the clock, fly, and write the results."""

from __future__ import annotations

from contextlib import closing
from dataclasses import replace

import click

from ..bringup.calendar import Calendar
from ..bringup.graph import Campaign, Simulation
from ..bringup.isolation import PrivateDomain
from ..formats.summary_file import write_summary
from ..model.daylight import utc
from ..operations.records.journal import Order
from ..operations.records.snapshots import former_journals
from ..operations.records.summary import journals, summarise
from ..report.html import write_report
from .live import live_progress
from .options import warn
from .results import describe


def fly_and_report(
    campaign: Campaign,
    plan: Simulation,
    wind_label: str,
    *,
    new_campaign: bool = False,
    domain_id: int | None = None,
    until_min: float | None = None,
) -> int:
    """Carry on the campaign in the run's folder, or begin one. Returns the exit status."""
    from ..bringup.runner import fly

    assert plan.wind is not None
    site, run_dir = campaign.site, campaign.run_dir
    calendar = Calendar(site, plan, warn)
    with journals(run_dir, site, plan.docks, calendar.first_s) as opened:
        for journal in opened:
            journal.dedicate(simulated=True)
        plan = calendar.timed(opened, new_campaign)
        assert plan.start_s is not None
        if until_min is not None:
            plan = replace(plan, until_s=plan.start_s + 60 * until_min)
        reasons: dict[str, str] = {}
        try:
            if any(not all(j.work().values()) or j.open_flight() or j.parked for j in opened):
                for journal in (j for j in opened if j.order is Order.START):
                    journal.set_order(Order.PAUSE, journal.seen_s, "pause", "sim, on starting")
                with closing(PrivateDomain(domain_id)) as domain:
                    when = f"{utc(plan.start_s or 0):%Y-%m-%d %H:%M} UTC"
                    click.echo(
                        f"From {when}. Wind: {wind_label}. ROS_DOMAIN_ID={domain.id}, on loopback."
                    )
                    with live_progress(plan.start_s or 0.0) as show:
                        reasons, landings = fly(campaign, plan, domain, show)
                for (dock, flight), where in landings.items():
                    opened[plan.docks.index(dock)].set_landed(flight, where)
            else:
                click.echo("This campaign is finished. To fly another, add --new-campaign.")
        finally:
            with former_journals(site, run_dir) as former:
                summary = summarise([*opened, *former], reasons, wind_label)
            write_summary(summary, run_dir / "summary.json")
    played = plan.wind.as_played() if plan.wind else None
    write_report(run_dir / "report.html", site, record=played, summary=summary, run_dir=run_dir)
    describe(summary)
    click.echo(f"Wrote {run_dir / 'summary.json'} and {run_dir / 'report.html'}")
    return 1 if summary.remaining or summary.reasons else 0
