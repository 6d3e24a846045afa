"""Cosmic Ray makes and judges the mutants. Each meets the tests that run its line.

All this happens in copies of the working tree, one for each worker.
"""

import argparse
import ast
import compileall
import os
import random
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path

from cosmic_ray.commands import init
from cosmic_ray.mutating import mutate_and_test
from cosmic_ray.testing import run_tests
from cosmic_ray.work_db import use_db
from coverage import CoverageData

from . import __doc__ as about
from .guards import GUARDS

REPO, PACKAGE = Path(__file__).parents[2], Path("uav_inspection_planner")
TESTS = ["test/operations", "test/link/test_px4_parameters.py"]
PYTEST = (
    f"{sys.executable} -m pytest -q -x --tb=no --assert=plain"
    " -p no:cacheprovider -p no:xdist -p no:cov"
)
TIMEOUT_S = 900
TARGET = 0.9


def copy_tree(folder):
    for part in (PACKAGE, "test", "docs", "examples"):
        shutil.copytree(REPO / part, folder / part)
    shutil.copy(REPO / "setup.cfg", folder)
    compileall.compile_dir(folder, quiet=1)  # Cosmic Ray forbids the tests to do it.
    os.chdir(folder)
    os.environ["PYTHONPATH"] = str(folder)


@cache
def annotations(path):
    """Where the type annotations are. They never run, so a change in one is no mutant."""
    nodes = ast.walk(ast.parse(path.read_text()))
    found = (getattr(node, name, None) for node in nodes for name in ("annotation", "returns"))
    return [((a.lineno, a.col_offset), (a.end_lineno, a.end_col_offset)) for a in found if a]


def all_mutants():
    with use_db("mutants.sqlite") as db:
        init(sorted((PACKAGE / "operations").rglob("*.py")), db, {})
        specs = [item.mutations[0] for item in db.work_items]
    specs.sort(key=lambda spec: (spec.module_path, spec.operator_name, spec.occurrence))
    return [
        spec
        for spec in specs
        if not any(first <= spec.start_pos < last for first, last in annotations(spec.module_path))
    ]


@cache
def coverage_of(data):
    """By file and line, the tests that run it; and how many lines each test runs."""
    tests = {
        Path(file).relative_to(Path.cwd()): {
            line: {context.rpartition("|")[0] for context in contexts} - {""}
            for line, contexts in data.contexts_by_lineno(file).items()
        }
        for file in data.measured_files()
    }
    return tests, Counter(t for lines in tests.values() for found in lines.values() for t in found)


def covering(data, path, line):
    """The tests that run a line, the narrowest first. For a line run on import, the file's."""
    tests, sizes = coverage_of(data)
    found = tests[path].get(line) or set().union(*tests[path].values())
    return sorted(found, key=lambda test: (sizes[test], test)) or TESTS


def command(tests):
    Path("tests.txt").write_text("\n".join(tests))
    return f"{PYTEST} @tests.txt"


def survivor(job):
    """The mutant's diff if no test notices it; else None."""
    spec, tests = job
    result = mutate_and_test([spec], command(tests), TIMEOUT_S)
    if result.test_outcome is None or result.test_outcome.value == "incompetent":
        raise RuntimeError(f"{spec} could not be tried: {result.output}")
    changed = [line for line in result.diff.splitlines()[3:] if line[:1] in "+-"]
    return (
        None
        if result.is_killed
        else "\n".join([f"{spec.module_path}:{spec.start_pos[0]}", *changed])
    )


def guard_is_held(job):
    (file, old, new), tests = job
    text = (path := PACKAGE / file).read_text()
    path.write_text(text.replace(old, new, 1))
    try:
        return run_tests(command(tests), TIMEOUT_S)[0].value == "killed"
    finally:
        path.write_text(text)


def guard_job(data, guard):
    before, found, _ = (PACKAGE / guard[0]).read_text().partition(guard[1])
    return guard, covering(data, PACKAGE / guard[0], (before + found).count("\n") + 1)


def enter_copy(root):
    copy_tree(Path(tempfile.mkdtemp(dir=root)))


def main():
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("--mutants", type=int, default=200, help="a seeded sample; 0 for all")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as root:
        enter_copy(root)
        measured = [f"--cov={PACKAGE}/operations", f"--cov={PACKAGE}/link", "--cov-context=test"]
        baseline = [sys.executable, "-m", "pytest", "-q", f"-n{options.workers}", "--cov-report="]
        subprocess.run([*baseline, *measured, *TESTS], check=True)
        (data := CoverageData()).read()
        mutants = all_mutants()
        sample = random.Random(options.seed).sample(mutants, options.mutants or len(mutants))
        jobs = [(s, covering(data, s.module_path, s.start_pos[0])) for s in sample]
        guards, survivors = [guard_job(data, guard) for guard in GUARDS.values()], 0
        with ProcessPoolExecutor(options.workers, initializer=partial(enter_copy, root)) as pool:
            held = dict(zip(GUARDS, pool.map(guard_is_held, guards), strict=True))
            for name in GUARDS:
                print(f"{'held    ' if held[name] else 'NOT HELD'}  {name}", flush=True)
            for count, diff in enumerate(pool.map(survivor, jobs), 1):
                survivors += diff is not None
                if diff is not None:
                    print(f"survivor {survivors} of the first {count}: {diff}", flush=True)
    killed = 1 - survivors / len(sample)
    print(f"{killed:.1%} of {len(sample)} mutants were killed, from {len(mutants)} in all")
    return 0 if killed >= TARGET and all(held.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
