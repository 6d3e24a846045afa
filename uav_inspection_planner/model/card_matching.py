"""Which file on a camera's card is which photo, judged by their order and their times alone.

The camera's clock may be off by any amount, so what counts is the pattern of the times. A file is
matched only where one offset of that clock explains the files better than any other does.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc

from .alignment import pairing_chances
from .campaign import Flight
from .geo import Array

_CONFIRMED_WITHIN_S = 0.75
"""EXIF times are cut to the second, which alone spreads them by half a second each way."""
_UNCONFIRMED_WITHIN_S = 2.5
_SLACK_S = 0.25
"""The part of those two that allows for a rough offset."""
_STEP_S = 0.1
_SEARCH_S = 30.0
"""How far one flight's offset is looked for, on each side of the whole card's."""
_CHANGES_S = np.arange(-_SEARCH_S, _SEARCH_S, _STEP_S)
_DRIFT = 1e-4
"""What a camera's clock may gain or lose in a second."""
_LEAST_SHARE, _MOST_CHANCE, _CERTAIN = 0.8, 0.05, 0.99
_VOTERS, _CANDIDATES = 200, 4

NO_FIT = "its time fits no photo in the journals"
AMBIGUOUS = "its time fits more than one photo equally well"
OUT_OF_ORDER = "its time is out of order with the files before and after it"
CONTESTED = "another file fits the same photo"


class CardMatch(NamedTuple):
    """Files, flights and a flight's photos are all named by their place in their lists."""

    photos: dict[int, tuple[int, int]]
    """By file, its flight and its photo."""
    unmatched: dict[int, str]
    """By file, why not."""


class _Timeline:
    """The photos of some flights in time order, and how far from each its file may be."""

    def __init__(self, flights: Mapping[int, Flight]) -> None:
        rows = sorted(
            (photo.time_s, number, k, photo.confirmed)
            for number, flight in flights.items()
            for k, photo in enumerate(flight.photos)
        )
        self.time_s = np.array([row[0] for row in rows])
        self.keys = [row[1:3] for row in rows]
        self.within_s = np.where([r[3] for r in rows], _CONFIRMED_WITHIN_S, _UNCONFIRMED_WITHIN_S)
        self._borders_s = (self.time_s[1:] + self.time_s[:-1]) / 2

    def nearest(self, times_s: Array) -> np.ndarray:
        """The photo at each time, or -1."""
        nearest = np.searchsorted(self._borders_s, times_s)
        return np.where(abs(times_s - self.time_s[nearest]) <= self.within_s[nearest], nearest, -1)

    def pairings(self, files_s: Array, offsets_s: Array) -> np.ndarray:
        """For each offset and file, its photo or -1. Two files at one photo are both left out."""
        found = self.nearest(files_s - offsets_s[:, None])
        twins = np.pad(found[:, 1:] == found[:, :-1], ((0, 0), (1, 1)))
        return np.where(twins[:, 1:] | twins[:, :-1], -1, found)

    def likely_offsets(self, files_s: Array) -> Iterator[tuple[int, float]]:
        """The best few offsets that are far apart, each after the number of files that it pairs."""
        voters = files_s[:: -(-len(files_s) // _VOTERS)]
        offsets = np.sort((voters[:, None] - self.time_s).ravel())
        width = 2 * float(self.within_s.max())
        votes = np.searchsorted(offsets, offsets + width) - np.arange(len(offsets))
        for _ in range(_CANDIDATES):
            if not votes.any():
                return
            first = offsets[votes.argmax()]
            votes[abs(offsets - first) <= _SEARCH_S] = 0
            tried = first + np.arange(-1, width + 1, _STEP_S)
            counts = (self.pairings(files_s, tried) >= 0).sum(axis=1)
            yield int(counts.max()), float(np.median(tried[counts == counts.max()]))


def match_card(
    files_s: Sequence[float], flights: Sequence[Flight], counters: Sequence[int] = ()
) -> CardMatch:
    """`files_s` are the files' times on the camera's clock, in the order of their names.

    `counters` are the numbers in those names. They can only take a match back.
    """
    times = np.array(files_s, float)
    by_dock: dict[str, dict[int, Flight]] = defaultdict(dict)
    for number, flight in enumerate(flights):
        if flight.photos:
            by_dock[flight.dock][number] = flight
    docks = [_Timeline(its) for its in by_dock.values()]
    match = CardMatch({}, dict.fromkeys(range(len(times)), OUT_OF_ORDER))
    for run in _runs(times):
        match.unmatched.update(dict.fromkeys(run.tolist(), NO_FIT))
        _match_run(times, run, docks, flights, match)
    for file in _miscounted(match, counters) if counters else ():
        del match.photos[file]
        match.unmatched[file] = AMBIGUOUS
    claims = Counter(match.photos.values())
    contested = {flight for (flight, _), count in claims.items() if count > 1}
    for file, (flight_number, _) in list(match.photos.items()):
        del match.unmatched[file]
        if flight_number in contested:
            del match.photos[file]
            match.unmatched[file] = CONTESTED
    return match


def _miscounted(match: CardMatch, counters: Sequence[int]) -> list[int]:
    """The files whose number is out of step with its photo's, between two that are in step."""
    files = sorted(match.photos)
    steps = [(match.photos[file][0], counters[file] - match.photos[file][1]) for file in files]
    return [files[k] for k in range(1, len(files) - 1) if steps[k - 1] == steps[k + 1] != steps[k]]


def _runs(times: Array) -> list[np.ndarray]:
    """Stretches of files whose times rise. A clock that was reset, or another card, begins one."""
    kept = np.ones(len(times), bool)
    before, this, after = times[:-2], times[1:-1], times[2:]
    kept[1:-1] = (before > after) | ((before <= this) & (this <= after))
    files = np.flatnonzero(kept)
    return np.split(files, np.flatnonzero(np.diff(times[files]) < 0) + 1)


def _match_run(
    times: Array,
    left: np.ndarray,
    docks: Sequence[_Timeline],
    flights: Sequence[Flight],
    match: CardMatch,
) -> None:
    """Take the offset that explains most files, then the best for those left, and so on."""
    done: set[int] = set()
    while len(left) and docks:
        found = [(*each, k) for k, d in enumerate(docks) for each in d.likely_offsets(times[left])]
        (count, offset_s, k), *rivals = sorted(found, reverse=True)
        dock = docks[k]
        paired = dock.pairings(times[left], np.array([offset_s]))[0]
        if not (paired >= 0).any():
            return
        numbers = sorted({dock.keys[photo][0] for photo in paired[paired >= 0]} - done)
        timelines = [_Timeline({number: flights[number]}) for number in numbers]
        if not _convincing(times[left] - offset_s, timelines, docks):
            return
        # A lead of one may be a stray file's luck, unless no file is left over.
        if rivals and count - rivals[0][0] < (1 if count == len(left) else 2):
            match.unmatched.update(dict.fromkeys(left[paired >= 0].tolist(), AMBIGUOUS))
            return
        expected = _expected(times[left], dock, offset_s, float(np.ptp(times[left][paired >= 0])))
        for timeline in timelines:
            left = _match_flight(times, left, timeline, offset_s, expected, match)
        done.update(numbers)


def _convincing(files_s: Array, flights: Sequence[_Timeline], docks: Sequence[_Timeline]) -> bool:
    """Whether more files fall on these flights' photos than luck would put there at any offset."""
    hits = tries = 0
    share = 0.0
    for flight in flights:
        first_s, last_s = flight.time_s[0] - _SEARCH_S, flight.time_s[-1] + _SEARCH_S
        during = files_s[(first_s <= files_s) & (files_s <= last_s)]
        hits, tries = hits + int((flight.nearest(during) >= 0).sum()), tries + len(during)
        share = max(share, float(np.mean(flight.nearest(np.arange(first_s, last_s, _STEP_S)) >= 0)))
    offsets = sum(len(dock.time_s) for dock in docks)
    return hits > 1 and offsets * bdtrc(hits - 2, tries - 1, share) <= _MOST_CHANCE


def _expected(files_s: Array, dock: _Timeline, offset_s: float, span_s: float) -> np.ndarray:
    """Which of `_CHANGES_S` suit the whole card best, or are as near to that as a clock drifts."""
    counts = (dock.pairings(files_s, offset_s + _CHANGES_S) >= 0).sum(axis=1)
    apart_s = abs(_CHANGES_S[:, None] - _CHANGES_S[counts == counts.max()]).min(axis=1)
    expected: np.ndarray = apart_s <= _DRIFT * span_s
    return expected


def _match_flight(
    times: Array,
    left: np.ndarray,
    flight: _Timeline,
    offset_s: float,
    expected: np.ndarray,
    match: CardMatch,
) -> np.ndarray:
    """Find this flight's own offset, then pair its files in order. Returns the files still left."""
    first_s, last_s = flight.time_s[[0, -1]] + offset_s
    near = (first_s - _SEARCH_S <= times[left]) & (times[left] <= last_s + _SEARCH_S)
    files = left[near]
    pairings = flight.pairings(times[files], offset_s + _CHANGES_S)
    # Between offsets that pair equally many, the card's other flights decide.
    scores = (pairings >= 0).sum(axis=1) + 0.5 * expected
    best, during = scores == scores.max(), (first_s <= times[files]) & (times[files] <= last_s)
    if int(scores.max()) < max(_LEAST_SHARE * during.sum(), 1):
        return left
    highest = pairings[best].max(axis=0)
    disputed = np.where(pairings[best] < 0, highest, pairings[best]).min(axis=0) < highest
    if 2 * disputed.sum() >= (highest >= 0).sum():
        match.unmatched.update(dict.fromkeys(files[highest >= 0].tolist(), AMBIGUOUS))
        return left[~near]
    paired = pairings[best][best.sum() // 2]
    offset_s = float(np.mean((times[files] - flight.time_s[paired])[paired >= 0]))
    chances = pairing_chances(times[files] - offset_s, flight.time_s, flight.within_s - _SLACK_S)
    for file, row in zip(files.tolist(), chances, strict=True):
        if row.max() >= _CERTAIN:
            match.photos[file] = flight.keys[row.argmax()]
        elif row.sum() > 1 - _CERTAIN:
            match.unmatched[file] = AMBIGUOUS
    return left[~near]
