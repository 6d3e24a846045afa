import pytest

from uav_inspection_planner.model.area import Area
from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.model.farm import Farm, Turbine
from uav_inspection_planner.model.wind import Wind

A = Turbine("A", 54, -3)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Turbine("A", 91, 0), "A: latitude 91"),
        (lambda: Turbine("A", 0, float("nan")), "A: longitude nan"),
        (lambda: Turbine("A", 0, 0, 50, 120), "would reach the sea"),
        (lambda: Farm(()), "no turbines"),
        (lambda: Farm((A, Turbine("A", 55, -3))), "duplicate turbine id A"),
        (lambda: Farm((A, Turbine("B", 54, -3))), "duplicate position: turbines A and B"),
        (lambda: Farm((A,)).hub_m, "--hub-height and --rotor-diameter"),
        (lambda: Farm((A, Turbine("B", 54, -3.1), Turbine("C", 5.4, -3))).xy, "turbine C is"),
        (lambda: Area("bow tie", ((0, 0), (1, 1), (0, 1), (1, 0))), "bow tie is not a valid"),
        (lambda: Wind.from_bearing(-1, 0), "not negative"),
    ],
)
def test_bad_data_is_refused_when_it_is_built(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_given_sizes_fill_in_only_what_is_missing():
    farm = Farm((A, Turbine("B", 55, -3, 100, None))).with_sizes(90, 120)
    assert farm.hub_m.tolist() == [90, 100] and farm.radius_m.tolist() == [60, 60]
