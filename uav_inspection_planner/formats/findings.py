"""What a reader understood of a file, what it left out, and what it had to assume."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field

from ..model.input_warning import InputWarning

__all__ = ["InputWarning", "ReadingNotes"]


@dataclass
class Dropped:
    count: int
    first: str


@dataclass
class ReadingNotes:
    understood: dict[str, str] = field(default_factory=dict)
    """Facts by topic, such as "format" or "speed", in the order to show them."""
    dropped: dict[str, Dropped] = field(default_factory=dict)
    """Rows left out, by reason."""
    warnings: list[str] = field(default_factory=list)

    def drop(self, reason: str, first: str, count: int = 1) -> None:
        self.dropped.setdefault(reason, Dropped(0, first)).count += count

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def messages(self) -> list[str]:
        """The warnings, then a line for each reason that rows were dropped."""
        return self.warnings + [
            f"dropped {rows.count} row{'s' * (rows.count > 1)}: {reason} (first at {rows.first})"
            for reason, rows in self.dropped.items()
        ]

    def issue_warnings(self, path: object) -> None:
        """Warn the caller of the public reader that calls this."""
        for message in self.messages():
            warnings.warn(f"{path}: {message}", InputWarning, stacklevel=3)
