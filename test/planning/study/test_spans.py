import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from uav_inspection_planner.planning.study.spans import Spans

SECONDS = st.sets(st.integers(0, 30))


def spans_of(seconds):
    start = np.array(sorted(seconds), float)
    return Spans.joined(start, start + 1)


@given(SECONDS, SECONDS)
def test_spans_intersect_as_sets_do(one, other):
    both = spans_of(one) & spans_of(other)
    assert np.array_equal(both, spans_of(one & other))
    assert both.seconds == len(one & other)
    assert (both.start[1:] > both.end[:-1]).all()
