"""`make bench`, or `make bench BENCH=routing` for one part. Prints Markdown tables."""

from __future__ import annotations

import importlib
import sys

PARTS = (
    "placement",
    "routing",
    "checking",
    "scanning",
    "wind_loading",
    "study",
    "schedule",
    "flying",
    "reporting",
    "console",
)


def main(chosen: list[str]) -> int:
    if unknown := set(chosen) - set(PARTS):
        print(f"unknown: {', '.join(unknown)}; choose from {', '.join(PARTS)}", file=sys.stderr)
        return 2
    for part in chosen or PARTS:
        print(f"\n## {part.replace('_', ' ').capitalize()}\n", flush=True)
        rows = importlib.import_module(f"benchmarks.{part}").rows()
        for cells in (rows[0].keys(), ["---"] * len(rows[0]), *(row.values() for row in rows)):
            print(f"| {' | '.join(cells)} |", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
