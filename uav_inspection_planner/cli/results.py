"""A campaign's results, as text."""

import click

from ..model.campaign import Summary
from ..model.errors import counted, name_some
from ..report.wording import share_text


def describe(summary: Summary) -> None:
    for flight in summary.flights:
        click.echo(
            f"  {flight.dock} flight {flight.number}: {flight.outcome.replace('_', ' ')}, "
            f"{flight.flown_s:.0f} s of {flight.plan.duration_s:.0f} planned, "
            f"{flight.battery_left:.0%} left, finished {', '.join(flight.turbines) or 'none'}"
            + (f" ({flight.reason})" if flight.reason else "")
        )
    total = len(summary.inspected) + len(summary.remaining)
    flights = counted(len(summary.flights), "flight")
    click.echo(f"Inspected {len(summary.inspected)} of {counted(total, 'turbine')} in {flights}.")
    if shares := [share for share in summary.coverage.values() if share]:
        span = " to ".join(dict.fromkeys(map(share_text, (min(shares), max(shares)))))
        click.echo(
            f"The photos taken show {span} of the blades of {counted(len(shares), 'turbine')}."
        )
    for warning in summary.warnings:
        click.echo(warning)
    if summary.remaining:
        click.echo(f"Remaining: {name_some(summary.remaining)}", err=True)
    for why in dict.fromkeys(summary.reasons.values()):
        docks = [dock for dock, reason in summary.reasons.items() if reason == why]
        click.echo(f"  dock {name_some(docks)}: {why}", err=True)
