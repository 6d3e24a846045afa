"""What `schedule` and `study` share: a time as an option, and a folder to write to."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from ..formats.files import errors_at
from ..formats.forecasts.stamps import parse_times
from ..model.errors import InputError


class _Time(click.ParamType):
    """ISO 8601, as Unix seconds. A time with no zone is UTC."""

    name = "time"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            if re.match(r"(19|2\d)\d\d-", str(value)):
                return float(parse_times([value], ["--start"], 0.0)[0][0])
        except InputError:
            pass
        return self.fail(f"{value!r} is not a time such as 2025-06-21T09:00Z.", param, ctx)


TIME = _Time()


def check_output(folder: Path, names: Sequence[str], inputs: Sequence[Path]) -> None:
    """Refuse now what would fail, or do harm, after a minute's work."""
    with errors_at(folder):
        if not next(path for path in (folder, *folder.parents) if path.exists()).is_dir():
            raise InputError("a file is in the way: give -o a folder")
        for name in names:
            if (folder / name).resolve() in [path.resolve() for path in inputs]:
                raise InputError(f"{name} there is an input file: give -o another folder")
