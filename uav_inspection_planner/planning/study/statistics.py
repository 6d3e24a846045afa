"""Percentiles of campaigns, some of which the record's end cut short."""

from __future__ import annotations

import numpy as np
from scipy.stats import CensoredData, ecdf

from ...model.geo import Array
from ...model.study import Campaigns, Days


def summarise(days: Array, unfinished: np.ndarray) -> Campaigns:
    """Kaplan-Meier estimates: an unfinished campaign counts as longer than the days that it ran."""
    done = ecdf(CensoredData.right_censored(days, unfinished)).cdf

    def percentile(share: float) -> Days:
        reached = done.quantiles[done.probabilities >= share - 1e-9]
        return Days(float(reached[0])) if len(reached) else Days(float(days.max()), more_than=True)

    return Campaigns(len(days), int(unfinished.sum()), percentile(0.5), percentile(0.9))
