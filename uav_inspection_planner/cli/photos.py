"""uav-inspect photos"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import click

from ..formats import photo_folder
from ..formats.card import read_card
from ..formats.files import write_atomically
from ..formats.photo_folder import Entry, Unmatched
from ..formats.site_file import read_site
from ..model.campaign import Summary
from ..model.card_matching import match_card
from ..model.errors import InputError, counted, name_some
from ..model.site import Site
from ..operations.records.snapshots import snapshots
from ..operations.records.summary import summarise
from ..report.html import write_report
from .options import PATH


@click.command("photos")
@click.argument("site_file", metavar="SITE.json", type=PATH)
@click.argument("run_dirs", metavar="RUN_DIR...", type=PATH, nargs=-1, required=True)
@click.option(
    "--from",
    "card",
    type=PATH,
    metavar="DIR",
    help="A copy of a camera's card, to match in place of the fetched images.",
)
@click.option("-o", "--output", required=True, type=PATH, metavar="DIR", help="Where to file them.")
def command(site_file: Path, run_dirs: tuple[Path, ...], card: Path | None, output: Path) -> int:
    """File copies of the photos by turbine, blade and side, with an index and a report.

    What cannot be matched is listed in unmatched.csv. The exit status is 1 if nothing is filed.
    """
    site = read_site(site_file)
    site.require_flyable()
    return file_photos(site, run_dirs, card, output)


def file_photos(site: Site, run_dirs: Sequence[Path], card: Path | None, output: Path) -> int:
    if card is not None and output.resolve().is_relative_to(card.resolve()):
        raise InputError(f"{output}: this is inside {card}, which is never written to")
    with snapshots(site, run_dirs) as opened:
        summary = summarise(opened, paths_from=output)
        entries = [
            Entry(campaign, flight, photo, journal.run_dir)
            for journal in opened
            for campaign in journal.campaigns()
            for flight in journal.flights(campaign)
            for photo in flight.photos
        ]
    sources, unmatched = _fetched(entries) if card is None else _on_card(card, entries)
    # A card's images are JPEGs, whatever kind was fetched.
    photos = [e.photo if card is None else replace(e.photo, file=None) for e in entries]
    names, filed = photo_folder.photo_names(site, photos), []
    for k, (name, entry) in enumerate(zip(names, entries, strict=True)):
        problem = _file(sources[k], entry, output / name) if k in sources else ""
        if problem:
            unmatched.append(Unmatched(sources[k], entry, problem))
        if (output / name).is_file():  # It may have come from another card, earlier.
            filed.append((name, entry))
        elif k not in sources:
            unmatched.append(Unmatched(None, entry, _why_no_file(entry, card)))
    photo_folder.write_index(output, filed)
    photo_folder.write_unmatched(output, unmatched)
    write_report(output / "report.html", site, summary=_linked(summary, filed))

    click.echo(f"Filed {len(filed):,} of {counted(len(entries), 'photo')} under {output}.")
    for reason, count in Counter(each.reason for each in unmatched).items():
        files = [each.source.name for each in unmatched if each.source and each.reason == reason]
        what = (
            f"{counted(count, 'file')} ({name_some(files, 5)})"
            if files
            else counted(count, "photo")
        )
        click.echo(f"  Not matched, {what}: {reason}.")
    written = photo_folder.INDEX, photo_folder.UNMATCHED, "report.html"
    click.echo("Wrote {}, {} and {}".format(*(output / name for name in written)))
    return 0 if filed else 1


def _fetched(entries: Sequence[Entry]) -> tuple[dict[int, Path], list[Unmatched]]:
    sources, unmatched = {}, []
    for k, entry in enumerate(entries):
        if not entry.photo.file:
            continue
        if (file := Path(entry.photo.file)).is_absolute() or ".." in file.parts:
            unmatched.append(Unmatched(file, None, "a journal names it, outside the run's folder"))
        else:
            sources[k] = entry.run_dir / file
    return sources, unmatched


def _on_card(folder: Path, entries: Sequence[Entry]) -> tuple[dict[int, Path], list[Unmatched]]:
    """Each flight's entries follow one another, in the order of its photos."""
    card = read_card(folder)
    paths = list(card.times_s)
    firsts = [k for k, entry in enumerate(entries) if entry.photo is entry.flight.photos[0]]
    flights = [entries[k].flight for k in firsts]
    match = match_card(list(card.times_s.values()), flights, card.counters)
    sources = {firsts[flight] + k: paths[file] for file, (flight, k) in match.photos.items()}
    reasons = {paths[file]: why for file, why in match.unmatched.items()} | card.unusable
    return sources, [Unmatched(path, None, why) for path, why in sorted(reasons.items())]


def _file(source: Path, entry: Entry, target: Path) -> str:
    """Says what is wrong with the source, if anything. A target that cannot be written raises."""
    try:
        copy = photo_folder.tagged_copy(source, entry.photo)
    except InputError as error:
        return str(error).removeprefix(f"{source}: ")
    write_atomically(target, copy)
    return ""


def _why_no_file(entry: Entry, card: Path | None) -> str:
    if card is not None:
        return "no file on the card is known to be this photo"
    if entry.photo.confirmed:
        return "its image has not been fetched from the camera"
    return "it is unconfirmed, so only a card given with --from can supply it"


def _linked(summary: Summary, filed: Sequence[tuple[str, Entry]]) -> Summary:
    """With each photo's file being its filed copy."""
    names = {replace(entry.photo, file=None): name for name, entry in filed}
    flights = []
    for flight in summary.flights:
        photos = tuple(replace(p, file=names.get(replace(p, file=None))) for p in flight.photos)
        flights.append(replace(flight, photos=photos))
    return replace(summary, flights=tuple(flights))
