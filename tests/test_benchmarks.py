"""The benchmark that guards changes to the search can tell a loss from noise."""

import math

import pytest

from benchmarks.regression import is_worse


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        ([1.02, 2.03, 3.02], [1, 2, 3], True),
        ([1.2, 1.9, 2.95], [1, 2, 3], False),
        ([1.001, 2.001, 3.001], [1, 2, 3], False),
        ([0.5, 0.5, math.inf], [1, 2, 3], True),
        ([2, 3, 4], [1, 2, math.inf], False),
        ([math.inf], [math.inf], False),
    ],
)
def test_what_counts_as_worse(ours, theirs, expected):
    assert is_worse(ours, theirs) == expected
