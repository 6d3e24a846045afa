"""What a plan's scans see, and why turbines wait, in words."""

from __future__ import annotations

import math

from ..model.errors import name_some
from ..model.site import Site
from ..model.sortie import Coverage, Routes
from ..model.turbine_model import ENVELOPE
from ..planning.scans.scan import TARGET_COVERAGE
from .wording import share_text

OUT_OF_REACH = "out of reach in this wind"


def waiting_by_reason(routes: Routes) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for name in routes.waiting:
        found.setdefault(routes.reasons.get(name, OUT_OF_REACH), []).append(name)
    return found


def stopped_s(site: Site, routes: Routes) -> dict[str, float]:
    """How long each turbine is parked: from its first sortie's launch to its last one's landing."""
    clocks: dict[str, float] = {}
    spans: dict[str, tuple[float, float]] = {}
    for sortie in routes.sorties:
        start = clocks.get(sortie.dock, 0.0)
        clocks[sortie.dock] = start + sortie.duration_s + site.config.battery.change_min * 60
        for name in sortie.rotors:
            spans[name] = spans.get(name, (start,))[0], start + sortie.duration_s
    return {name: end - start for name, (start, end) in spans.items()}


def coverage_lines(site: Site, routes: Routes) -> list[str]:
    """One for the whole plan, then its warnings."""
    if not routes.coverage:
        return []
    shares = [seen.share for seen in routes.coverage.values()]
    span = " to ".join(dict.fromkeys(map(share_text, (min(shares), max(shares)))))
    whole = (
        f"coverage: {span} of each turbine's blades at {site.config.scan.resolution_mm:g} mm a "
        "pixel; routes.json lists what is not seen"
    )
    return [whole, *scan_warnings(site, routes)]


def scan_warnings(site: Site, routes: Routes) -> list[str]:
    lines = [
        f"{name}: {_shortfall(site, seen)}"
        for name, seen in routes.coverage.items()
        if name not in routes.waiting and (seen.share < TARGET_COVERAGE or seen.blocked)
    ]
    if len(lines) > 10:
        lines[10:] = [f"{len(lines) - 10} more turbines fall short: see routes.json"]
    models = {name: site.farm.model(site.farm.index[name]) for name in routes.coverage}
    if rough := [name for name, model in models.items() if model and model.kind == ENVELOPE]:
        lines.append(
            f"coverage is that of a typical blade, for want of sections: {name_some(rough, 5)}"
        )
    if generic := [name for name in routes.coverage if site.is_generic(name)]:
        lines.append(
            f"do not fly these scans, which use the generic shape: {name_some(generic, 5)}"
        )
    return lines


def _shortfall(site: Site, seen: Coverage) -> str:
    wanted = site.config.scan.resolution_mm
    parts = [f"{share_text(seen.share)} is seen at {wanted:g} mm a pixel"]
    if seen.resolution_mm and seen.resolution_mm > wanted:
        coarser = math.ceil(seen.resolution_mm * 10) / 10
        parts.append(f"{share_text(TARGET_COVERAGE)} at {coarser:g} mm")
    if seen.blocked:
        parts.append(f"this pose blocks {name_some(seen.blocked)}")
    gaps = sorted(seen.unseen, key=lambda gap: -gap.area_m2)
    named = (f"blade {g.blade} {g.side} {g.from_m:.0f}-{g.to_m:.0f} m" for g in gaps)
    return "; ".join([*parts, f"not seen: {name_some(named, 3)}"])
