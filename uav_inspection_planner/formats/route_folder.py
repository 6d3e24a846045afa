"""The folder that `route` fills. It never holds a plan from an earlier run."""

from __future__ import annotations

import hashlib
import itertools
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..model.errors import InputError
from ..model.items import Mission
from ..model.site import Site
from ..model.sortie import Routes
from .files import errors_at, safe_names, write_atomically
from .plan_file import plan_text
from .route_maps import geojson_text, kml_text, sortie_numbers
from .routes_file import routes_text
from .text import read_json
from .wpl_file import wpl_text

INDEX = "routes.json"
_MISSION_NAME = re.compile(r"dock_[a-z0-9_]+-sortie_\d+\.(plan|waypoints)")


def mission_names(site: Site, routes: Routes) -> list[str]:
    """A file name for each sortie, without its ending."""
    docks = safe_names([dock.id for dock in site.docks])
    numbered = zip(routes.sorties, sortie_numbers(routes), strict=True)
    return [f"{docks[sortie.dock]}-sortie_{number}" for sortie, number in numbered]


def clear_folder(folder: Path) -> list[Path]:
    """Delete what an earlier run wrote, where it is unchanged.

    Any other file with a mission's name may hold someone's work, yet must not be flown by
    mistake. It is renamed, and returned under its new name.
    """
    with errors_at(folder):
        if not folder.exists():
            return []
        written, kept = _written(folder / INDEX), []
        for path in sorted(path for path in folder.iterdir() if path.is_file()):
            if path.name in written and written[path.name] == _digest(path.read_bytes()):
                path.unlink()
            elif _MISSION_NAME.fullmatch(path.name):
                names = (Path(f"{path}.old{count or ''}") for count in itertools.count())
                kept.append(path.rename(next(name for name in names if not name.exists())))
        if written:
            (folder / INDEX).unlink()
    return kept


def _written(index: Path) -> dict[str, str]:
    try:
        document = read_json(index)
    except InputError:
        return {}
    files = document.get("files") if isinstance(document, dict) else None
    return files if isinstance(files, dict) else {}


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def write_folder(
    folder: Path,
    site: Site,
    routes: Routes,
    missions: Sequence[Mission],
    extras: Mapping[str, bytes],
) -> None:
    """Write every file or none. `missions` has one for each sortie, or is empty."""
    texts = {"routes.geojson": geojson_text(site, routes), "routes.kml": kml_text(site, routes)}
    names: list[tuple[str | None, str | None]] = [(None, None)] * len(routes.sorties)
    for k, (stem, mission) in enumerate(zip(mission_names(site, routes), missions, strict=False)):
        names[k] = plan, wpl = f"{stem}.plan", f"{stem}.waypoints"
        texts[plan], texts[wpl] = plan_text(mission), wpl_text(mission)
    files = {**extras, **{name: text.encode() for name, text in texts.items()}}
    digests = {name: _digest(content) for name, content in files.items()}
    files[INDEX] = routes_text(site, routes, names, digests).encode()
    done = []
    try:
        for name, content in files.items():
            write_atomically(folder / name, content)
            done.append(folder / name)
    except BaseException:
        for path in done:
            path.unlink(missing_ok=True)
        raise
