"""The parts of the manual that are made from the code. `python -m test.pages` rewrites them."""

import re
import shlex
from pathlib import Path

from uav_inspection_planner.formats.config_file import load_config
from uav_inspection_planner.link.px4_parameters import parameter_rules
from uav_inspection_planner.operations import pilot  # noqa: F401  It declares the states.
from uav_inspection_planner.operations.safety.safety_table import SAFETY_TABLE, OnDock
from uav_inspection_planner.operations.states.machine import diagram

REPO = Path(__file__).parents[1]
PAGES = [REPO / "README.md", *sorted((REPO / "docs").glob("*.md"))]
_ON_DOCK = {
    OnDock.CARRY_ON: "carry on",
    OnDock.CLOSE_COVER: "close the cover",
    OnDock.FREEZE: "freeze",
}


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def conditions():
    header = ["reason", "what it means", "what to do", "latches", "on the dock", "in the air"]
    rows = [
        [
            *(f"`{reason.value}`", rule.meaning, rule.remedy, rule.latch.value),
            f"{rule.dock_level.name}: {_ON_DOCK[rule.on_dock]}",
            f"{rule.air_level.name}: {rule.in_air.value}",
        ]
        for reason, rule in SAFETY_TABLE.items()
    ]
    return table(header, rows)


def parameters():
    rules = parameter_rules(load_config())
    return table(
        ["parameter", "set it to", "why"], [[f"`{r.name}`", f"{r.wanted:g}", r.why] for r in rules]
    )


BLOCKS = {
    "conditions": conditions,
    "parameters": parameters,
    "states": lambda: f"```mermaid\n{diagram()}\n```",
}


def refreshed(page):
    def block(match):
        return f"{match[1]}\n{BLOCKS[match[2]]()}\n{match[3]}"

    return re.sub(r"(<!-- from the code: (\w+) -->).*?(<!-- end -->)", block, page, flags=re.S)


def commands(page, heading=None):
    """The shell commands in a page's indented blocks, or in those of one section."""
    text = (REPO / page).read_text()
    if heading is not None:
        text = re.split(r"\n#+ ", text.split(f"# {heading}\n")[1])[0]
    text = re.sub(r"```.*?```", "", text, flags=re.S).replace("\\\n", " ")
    lines = (line.strip() for line in text.splitlines() if line.startswith("    "))
    return [line for line in lines if shlex.split(line, comments=True)]


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(refreshed(path.read_text()))
