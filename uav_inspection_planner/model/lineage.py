"""What a site that was placed from others owes to them."""

from __future__ import annotations

import math
from dataclasses import replace

from .site import Site


def is_related(site: Site, fingerprint: str) -> bool:
    """Whether a fingerprint is the site's own, or that of one which led to it."""
    return fingerprint in (site.fingerprint, *(r.fingerprint for r in site.allocation.earlier))


def group_under(site: Site, fingerprint: str, dock_id: str) -> tuple[str, ...]:
    """The turbines that a dock served under this site or an earlier one."""
    earlier = (r.docks for r in site.allocation.earlier if r.fingerprint == fingerprint)
    return next((d.turbines for d in next(earlier, site.docks) if d.id == dock_id), ())


def former_docks(site: Site, turbine: str, since: int = 0) -> list[str]:
    """The docks that served a turbine under the earlier sites from `since` on, the latest first."""
    revisions = reversed(site.allocation.earlier[since:])
    return list(dict.fromkeys(d.id for r in revisions for d in r.docks if turbine in d.turbines))


def answered_for(site: Site, dock_id: str) -> tuple[str, ...]:
    """A dock's turbines, then the unserved ones nearest to it, whose work its journal keeps."""
    xy, index = site.farm.xy, site.farm.index

    def nearest(name: str) -> str:
        return min(site.docks, key=lambda d: math.dist(xy[index[d.id]], xy[index[name]])).id

    own = next((dock.turbines for dock in site.docks if dock.id == dock_id), ())
    return (*own, *(name for name in site.unserved if nearest(name) == dock_id))


def changes_since_flying(site: Site) -> dict[str, set[str]]:
    """For each dock of an earlier site, the changes that came after the last such site."""
    earlier = site.allocation.earlier
    return {d.id: {r.change for r in earlier[k:]} for k, e in enumerate(earlier) for d in e.docks}


def as_before(site: Site, revision: int) -> Site:
    """Today's turbines and areas, with the docks and the airspace of an earlier site."""
    known = site.farm.index
    docks = tuple(
        replace(dock, turbines=tuple(name for name in dock.turbines if name in known))
        for dock in site.allocation.earlier[revision].docks
        if dock.id in known
    )
    served = {name for dock in docks for name in dock.turbines}
    unserved = tuple(name for name in known if name not in served)
    return replace(site, allocation=replace(site.allocation, docks=docks, unserved=unserved))
