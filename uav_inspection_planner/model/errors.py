"""The errors that users see. Each message names the place and the cause."""

from collections.abc import Iterable


class PlannerError(Exception):
    """Base of every error that is reported as a message, not a traceback."""

    exit_status = 1


class InputError(PlannerError, ValueError):
    """A file, flag or value is malformed or missing."""

    exit_status = 2


class UnavailableError(InputError):
    """A port, device or file cannot be had just now. Trying again later may work."""

    exit_status = 1


class InfeasibleError(PlannerError):
    """The input is well formed, but no safe plan meets it."""


def name_some(names: Iterable[str], most: int = 12) -> str:
    """List names for a message, cutting a long list short."""
    listed = list(names)
    rest = f" and {len(listed) - most} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + rest


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
