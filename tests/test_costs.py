import math

import pytest

from agerep import Costs, InputError


def test_from_ratio():
    assert Costs.from_ratio(0.25) == Costs(preventive=0.25, failure=1.25)
    assert Costs.from_ratio([1, 2]).failure.tolist() == [2, 3]


@pytest.mark.parametrize("bad", [0, -1, math.nan, math.inf, "3", None, [], 10**400])
@pytest.mark.parametrize("name", ["preventive", "failure"])
def test_bad_costs_are_named(name, bad):
    with pytest.raises(InputError, match=name):
        Costs(**{"preventive": 1, "failure": 2, name: bad})


def test_position_is_named():
    with pytest.raises(InputError, match=r"failure\[1\] is 0"):
        Costs(preventive=1, failure=[2, 0])
