import csv
import io

import pytest

from uav_inspection_planner.formats.study_file import study_csv
from uav_inspection_planner.model.study import (
    Campaigns,
    Days,
    GustAdvice,
    Option,
    RecordSpan,
    Study,
)


def rows(option):
    about = GustAdvice(None, None, ""), RecordSpan(0, 1, 1, 1, 0, 90)
    return list(csv.DictReader(io.StringIO(study_csv(Study(1, (option,), *about, {}, ())))))


@pytest.mark.parametrize("reason", ["=1+1", "+A1", "-2", "@SUM(1)", "\t=1", "\r\n=1"])
def test_a_reason_cannot_be_a_formula(reason):
    (row,) = rows(Option(5, 8, {"all": 0.5}, {}, infeasible=reason))
    assert row["infeasible"] == "'" + reason.strip()


def test_a_percentile_that_is_only_a_bound_is_marked():
    campaigns = {"all": Campaigns(10, 4, Days(3), Days(23, more_than=True))}
    (row,) = rows(Option(5, 8, {"all": 0.5}, campaigns, 2, 2, 1.0))
    assert (row["median_days"], row["median_is_lower_bound"]) == ("3", "false")
    assert (row["p90_days"], row["p90_is_lower_bound"]) == ("23", "true")
