"""The library's warnings about input, in the form of a command's own."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from ..model.input_warning import InputWarning


@contextmanager
def input_warnings_printed() -> Iterator[None]:
    """Print each `InputWarning` once, in the form of the command's other warnings."""
    seen, show_other = set(), warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any) -> None:
        if not issubclass(category, InputWarning):
            show_other(message, category, *where)
        elif str(message) not in seen:
            seen.add(str(message))
            click.echo(f"warning: {message}", err=True)

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        yield
