import numpy as np
import pytest

from uav_inspection_planner.formats.power_curve import read_power_curve
from uav_inspection_planner.model.errors import InputError


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "curve.csv").write_text(text)
        return read_power_curve(tmp_path / "curve.csv")

    return read


@pytest.mark.parametrize(
    "text",
    [
        "wind_m_s,power_kw\n3,0\n13,3600\n25,3600\n",
        "Wind Speed [km/h];Power coefficient;Power [MW]\n90;0,1;3,6\n46,8;0,3;3,6\n10,8;0;0\n",
        "A title\nspeed,power (W)\n3,0\n13,3.6e6\n25,3600000\n",
    ],
)
def test_a_curve_is_read_in_the_units_that_it_names(read, text):
    assert read(text).kw_at(np.array([2, 8, 20, 26])) == pytest.approx([0, 1800, 3600, 0])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("3,0\n13,3600\n", "needs two columns"),
        ("wind,power\n3,0\n13,3.6\n", "would be 3.6 kW"),
        ("wind,power\n3,0\n13,\n", "line 3: the power is ''"),
        ("wind,power\n3,0\n,3600\n", "line 3: the wind speed is missing"),
        ("wind;power\n5,5;350\n13;3.600\n", "line 3: write 3.600 with no thousands mark"),
        ("wind,power\n#REF!,0\n5,350\n13,3600\n", "line 2: wind is '#REF!'"),
        ("wind,power\n13,3600\n", "at least two"),
    ],
)
def test_a_doubtful_curve_is_refused(read, text, cause):
    with pytest.raises(InputError, match=f"curve.csv: .*{cause}"):
        read(text)
