"""Judges any mission against a site. It shares no path-finding with the planner."""

from .judge import check_mission
from .verdict import Fault, Margin, Verdict

__all__ = ["Fault", "Margin", "Verdict", "check_mission"]
