"""What the checker found."""

from __future__ import annotations

from dataclasses import dataclass, field

TOLERANCE_M = 0.05
"""MAVLink rounds positions to 1e-7 degrees, so a path laid exactly on a limit may seem over it."""


@dataclass(frozen=True)
class Fault:
    """A broken rule. `item` counts from 1, as QGroundControl does; 0 is the planned home."""

    rule: str
    message: str
    item: int | None = None
    turbine: str | None = None

    def __str__(self) -> str:
        place = "" if self.item is None else f"item {self.item}: "
        return f"{place}{self.message} [{self.rule}]"


@dataclass(frozen=True)
class Margin:
    """What is left beyond a rule's limit, after every allowance. Below 0 the rule is broken."""

    value: float
    unit: str
    item: int | None = None
    turbine: str | None = None


@dataclass(frozen=True)
class Verdict:
    """`margins` holds the least margin under each rule. `notes` says what was assumed."""

    dock: str
    faults: tuple[Fault, ...]
    margins: dict[str, Margin]
    duration_s: float
    energy_wh: float
    notes: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        return not self.faults


@dataclass
class DraftVerdict:
    """A verdict in the making."""

    faults: list[Fault] = field(default_factory=list)
    margins: dict[str, Margin] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def fault(
        self, rule: str, message: str, item: int | None = None, turbine: str | None = None
    ) -> None:
        self.faults.append(Fault(rule, message, item, turbine))

    def margin(
        self,
        rule: str,
        value: float,
        unit: str,
        item: int | None = None,
        turbine: str | None = None,
    ) -> None:
        if rule not in self.margins or value < self.margins[rule].value:
            self.margins[rule] = Margin(float(value), unit, item, turbine)
