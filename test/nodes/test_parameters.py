import math
from pathlib import Path

import pytest

from .harness import ros_context

# isort: split
from rclpy.node import Node
from rclpy.parameter import Parameter

from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.nodes.common.parameter_kinds import Within
from uav_inspection_planner.nodes.common.runtime import REQUIRED, each, positive, setting
from uav_inspection_planner.nodes.messages.standard import egm96_m

Type = Parameter.Type
GOOD = {
    "whole_for_real": (positive, 8, 8.0, Type.DOUBLE),
    "real_for_whole": (Within(1, 255), 8.0, 8, Type.INTEGER),
    "quoted": (float, "2.5", 2.5, Type.DOUBLE),
    "one_for_a_list": (each(str), "T1", ["T1"], Type.STRING_ARRAY),
    "numbers_for_ids": (each(str), [1, 2], ["1", "2"], Type.STRING_ARRAY),
    "path": (Path, "a/b", Path("a/b"), Type.STRING),
    "no_text": (str, "", None, Type.STRING),
    "no_number": (positive, math.nan, None, Type.DOUBLE),
}
BAD = {
    "zero": (positive, 0, "above 0"),
    "too_high": (Within(1, 255), 256, "from 1 to 255"),
    "fraction": (int, 1.5, "whole number"),
    "endless": (float, math.inf, "a number"),
    "flag_for_number": (positive, True, "a number"),
    "word_for_flag": (bool, "yes", "true or false"),
    "empty": (str, "", "needs the parameter"),
}


def test_parameters_are_converted_checked_and_declared_with_types_and_ranges(domain):
    given = [Parameter(name, value=case[1]) for name, case in (GOOD | BAD).items()]
    with ros_context(domain) as context:
        node = Node("node", context=context, parameter_overrides=given)
        for name, (kind, _, expected, declared) in GOOD.items():
            value, descriptor = setting(node, name, kind, None, "x"), node.describe_parameter(name)
            assert (value, type(value)) == (expected, type(expected))
            assert descriptor.type == declared.value, name
            assert descriptor.read_only and not descriptor.dynamic_typing
        for name, (kind, _, words) in BAD.items():
            with pytest.raises(InputError, match=words):
                setting(node, name, kind, REQUIRED, "x")
        (limits,) = node.describe_parameter("real_for_whole").integer_range
        assert (limits.from_value, limits.to_value) == (1, 255)
        assert node.describe_parameter("whole_for_real").floating_point_range[0].from_value > 0
        assert setting(node, "absent", each(str), None, "x") is None
        assert len(node.get_parameters([*GOOD, "absent"])) == len(GOOD) + 1
        node.destroy_node()


def test_the_geoid_has_its_known_heights_at_walney_and_in_the_indian_ocean_low():
    assert egm96_m(54.04, -3.52) == pytest.approx(53, abs=1)
    assert egm96_m(4.7, 78.8) == pytest.approx(-107, abs=1)
    assert math.isnan(egm96_m(math.nan, math.nan))
