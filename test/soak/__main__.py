import argparse
import gc
import math
import sys
import time
import traceback
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from .. import truth
from . import __doc__ as about
from .campaign import Tally, campaign
from .weather import Envelope

_MOST_TRACKS = 40
"""For each dock, in the comparison of the docks' tracks."""


def soak(sorties, fly, first_seed=0, map_=map):
    total, tracks, seed = Tally(), defaultdict(lambda: defaultdict(list)), first_seed
    while (left := sorties - total.counts["sorties"]) > 0:
        seeds = range(seed, seed + max(2, min(1000, left // 2)))
        seed = seeds.stop
        for tally in map_(fly, seeds):
            total.counts += tally.counts
            total.violations += tally.violations
            print(*tally.violations, sep="\n", end="\n" * bool(tally.violations), file=sys.stderr)
            for name, value in tally.least.items():
                total.least[name] = min(total.least.get(name, math.inf), value)
            for (number, dock), track in tally.tracks:
                if len(tracks[number][dock]) < _MOST_TRACKS:
                    tracks[number][dock].append(track)
        print(
            f"{total.counts['sorties']} sorties, {len(total.violations)} violations",
            file=sys.stderr,
        )
    total.counts["campaigns"] = seed - first_seed
    apart = min(truth.separation(by_dock) for by_dock in tracks.values())
    total.least["distance between two docks' tracks, m"] = apart
    total.violations += [f"two docks' tracks came within {apart:.1f} m"] * (apart < 10)
    return total


def reporting_errors(seed, **options):
    """One campaign that crashes is a violation, and does not end the run."""
    try:
        return campaign(seed, **options)
    except Exception:
        return Tally(violations=[f"seed {seed}: {traceback.format_exc()}"])


def main():
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("--sorties", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--no-faults", action="store_true", help="only the wind and the battery")
    parser.add_argument("--forecast", action="store_true", help="give the pilot a wrong forecast")
    for name, value in vars(Envelope()).items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=float, default=value)
    options, began = parser.parse_args(), time.monotonic()
    envelope = Envelope(**{name: getattr(options, name) for name in vars(Envelope())})
    fly = partial(
        reporting_errors,
        envelope=envelope,
        with_faults=not options.no_faults,
        forecast=options.forecast,
    )
    with ProcessPoolExecutor(
        options.workers, initializer=gc.set_threshold, initargs=[50_000]
    ) as pool:
        total = soak(options.sorties, fly, options.seed, partial(pool.map, chunksize=4))
    print(envelope)
    for name, count in sorted(total.counts.items()):
        print(f"{name:<72}{count}")
    for name, value in total.least.items():
        print(f"{'least ' + name:<72}{value:.1f}")
    print(*total.violations, sep="\n")
    print(f"{len(total.violations)} violations, in {(time.monotonic() - began) / 60:.1f} minutes")
    return 1 if total.violations else 0


if __name__ == "__main__":
    sys.exit(main())
