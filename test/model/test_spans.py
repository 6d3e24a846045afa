import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from uav_inspection_planner.model.spans import Spans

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


@given(SECONDS, SECONDS)
def test_spans_subtract_as_sets_do(one, other):
    assert np.array_equal(spans_of(one).without(spans_of(other)), spans_of(one - other))


@given(st.lists(SECONDS, min_size=1, max_size=4), st.integers(1, 3))
def test_overlapping_spans_are_counted(sets, times):
    start, end = np.concatenate([np.array(spans_of(each)) for each in sets], axis=1)
    often = {second for second in range(31) if sum(second in each for each in sets) >= times}
    assert np.array_equal(Spans.covered(start, end, times), spans_of(often))
