"""Where docks stand, and which turbines each one serves."""

from .placer import DEFAULT_TIME_LIMIT_S, place

__all__ = ["DEFAULT_TIME_LIMIT_S", "place"]
