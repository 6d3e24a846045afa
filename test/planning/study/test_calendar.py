import numpy as np

from uav_inspection_planner.planning.study.calendar import midnights, seasons

from .records import DAY, utc


def day_at(date, lon):
    noon = utc(date) + DAY / 2 - lon / 360 * DAY
    return midnights(noon, noon + 1, lon)


def test_seasons_follow_the_local_date_and_the_hemisphere():
    days = np.concatenate(
        [day_at(date, 170) for date in ("2021-02-28", "2021-03-01", "1969-07-01")]
    )
    assert seasons(days, 54, 170).tolist() == ["winter", "spring", "summer"]
    assert seasons(days, -40, 170).tolist() == ["summer", "autumn", "winter"]
