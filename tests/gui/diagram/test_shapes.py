"""Plane geometry on arrays."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gridreconf.gui.diagram.shapes import merged

segments = st.lists(
    st.tuples(*[st.integers(-2, 2)] * 4).filter(lambda s: s[:2] != s[2:]), min_size=1, max_size=40
)


def ink(lines):
    """Each unit step of the level and upright lines, and each slanting line whole."""
    marks = set()
    for x1, y1, x2, y2 in np.asarray(lines, int).tolist():
        if y1 == y2:
            marks |= {("level", x, y1) for x in range(min(x1, x2), max(x1, x2))}
        elif x1 == x2:
            marks |= {("upright", x1, y) for y in range(min(y1, y2), max(y1, y2))}
        else:
            marks.add((x1, y1, x2, y2))
    return marks


@given(segments)
def test_merging_keeps_the_same_ink(lines):
    assert ink(merged(np.array(lines, float))) == ink(lines)


def test_lines_that_touch_become_one():
    assert merged(np.array([[0.0, 1, 2, 1], [5, 1, 2, 1], [7, 1, 8, 1]])).tolist() == [
        [0, 1, 5, 1],
        [7, 1, 8, 1],
    ]
