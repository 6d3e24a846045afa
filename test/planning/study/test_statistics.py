import numpy as np

from uav_inspection_planner.model.study import Days
from uav_inspection_planner.planning.study.statistics import summarise


def test_finished_campaigns_give_plain_percentiles():
    found = summarise(np.arange(1.0, 11), np.zeros(10, bool))
    assert (found.median, found.p90, found.unfinished) == (Days(5), Days(9), 0)


def test_unfinished_campaigns_are_not_dropped():
    days = np.array([1, 1, 1, 2, 3, 4, 20, 21, 22, 23.0])
    found = summarise(days, days > 10)
    assert (found.median, found.p90, found.unfinished) == (Days(3), Days(23, more_than=True), 4)


def test_a_campaign_cut_short_does_not_count_as_quick():
    days = np.array([0.5, 0.5, 0.5, 7, 8, 9])
    assert summarise(days, days < 1).median == Days(8)
