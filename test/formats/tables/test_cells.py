import math

import pytest

from uav_inspection_planner.formats.tables.cells import number


@pytest.mark.parametrize(
    "text",
    [
        "-1234.5",
        "-1234,5",
        "−1,234.5",
        "-1.234,5",
        "-1\xa0234,5",
        "(1234.5)",
        "1234.5-",
        "-1.2345E3",
    ],
)
def test_spellings_of_one_number(text):
    assert number(text) == -1234.5


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1_000", "1.2.3", "12 5", "about 5"])
def test_what_is_not_a_finite_number_is_nan(text):
    assert math.isnan(number(text))


def test_an_endless_cell_is_not_a_number():
    assert math.isnan(number("1" * 100_000 + "x"))


def test_a_lone_mark_is_decimal_unless_the_column_uses_the_other():
    assert (number("423,974"), number("423,974", ".")) == (423.974, 423974)
