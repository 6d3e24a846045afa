"""The two ways to place and to route: ours, and the paper's."""

from ..model.errors import InputError

METHODS = ("optimal", "paper")


def require_method(method: str) -> None:
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}; choose {' or '.join(METHODS)}")
