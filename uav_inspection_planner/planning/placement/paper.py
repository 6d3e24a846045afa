"""The paper's Algorithms 2 to 4, which `--method paper` runs."""

from __future__ import annotations

import numpy as np

from .construction import complete
from .problem import UNSERVED, PlacementProblem
from .radio import as_bits

Claims = dict[int, np.ndarray]
"""For each dock, the turbines that it claims, the nearest first."""


def place_as_published(problem: PlacementProblem) -> np.ndarray:
    """Where some turbines may hold no dock, Algorithm 3 can stall above the cap.

    `complete` then passes the surplus to other docks.
    """
    claims = algorithm_2_claim_all(problem)
    claims = algorithm_3_drop_farthest(problem, claims)
    claims = algorithm_4_remove_overlaps(problem, claims)
    dock_of = np.full(problem.size, UNSERVED)
    for dock, claimed in claims.items():
        dock_of[claimed[: problem.cap]] = dock
    return complete(problem, dock_of)


def algorithm_2_claim_all(problem: PlacementProblem) -> Claims:
    """A dock on every turbine that may hold one, each claiming all turbines in its range."""
    return {
        dock: covered[np.argsort(problem.metres(dock, covered), kind="stable")]
        for dock, covered in enumerate(problem.covers)
        if len(covered)
    }


def algorithm_3_drop_farthest(problem: PlacementProblem, claims: Claims) -> Claims:
    """While a dock claims more than the cap, it drops its farthest claim that another holds."""
    holders, kept = _count_holders(problem, claims), {}
    for dock, claimed in claims.items():
        shared = np.flatnonzero((holders[claimed] > 1) & (claimed != dock))
        dropped = shared[::-1][: max(len(claimed) - problem.cap, 0)]
        holders[claimed[dropped]] -= 1
        kept[dock] = np.delete(claimed, dropped)
    return kept


def algorithm_4_remove_overlaps(problem: PlacementProblem, claims: Claims) -> Claims:
    """Take the dock that overlaps most. Remove it if it can go, or else share out its turbines."""
    ledger = _Ledger(problem, claims)
    docks = as_bits(np.isin(np.arange(problem.size), list(claims)))
    while ledger.overlap[dock := int(ledger.overlap.argmax())] > 0:
        claimed = ledger.claims_of(dock)
        shared = [turbine for turbine in claimed if len(ledger.holders[turbine]) > 1]
        if shared == claimed and not problem.fixed[dock] and problem.radio.can_close(docks, dock):
            docks ^= 1 << dock
            for turbine in claimed:
                holders = ledger.holders[turbine]
                ledger.leave_to(turbine, holders[holders != dock])
        else:
            for turbine in shared:
                holders = ledger.holders[turbine]
                ledger.leave_to(turbine, holders[[problem.metres(holders, turbine).argmin()]])
    return {dock: np.array(left) for dock in claims if (left := ledger.claims_of(dock))}


def _count_holders(problem: PlacementProblem, claims: Claims) -> np.ndarray:
    return np.bincount(np.concatenate([np.zeros(0, int), *claims.values()]), minlength=problem.size)


class _Ledger:
    """Who claims each turbine, and each dock's overlap with the others, summed over docks."""

    def __init__(self, problem: PlacementProblem, claims: Claims) -> None:
        self._first_claims = claims
        counts = _count_holders(problem, claims)
        docks = np.repeat(list(claims), [len(claimed) for claimed in claims.values()])
        turbines = np.concatenate(list(claims.values()))
        self.holders = np.split(docks[np.argsort(turbines, kind="stable")], counts.cumsum()[:-1])
        self.overlap = np.bincount(docks, counts[turbines] - 1, problem.size).astype(int)

    def claims_of(self, dock: int) -> list[int]:
        return [t for t in self._first_claims[dock].tolist() if dock in self.holders[t]]

    def leave_to(self, turbine: int, holders: np.ndarray) -> None:
        self.overlap[self.holders[turbine]] -= len(self.holders[turbine]) - 1
        self.overlap[holders] += len(holders) - 1
        self.holders[turbine] = holders
