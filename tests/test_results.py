"""What every result promises."""

import dataclasses
import json
import pickle

import pytest

from agerep import Costs, lifetime, multiscale, optimal_age

COSTS, TIMES = Costs.from_ratio(0.2), [3, 5, 6, 9]
BATCH = [TIMES, [2, 2, 7, 8]]
RESULTS = {
    "age": lambda times: optimal_age(times, COSTS),
    "fitted age": lambda times: optimal_age(lifetime.fit(times), COSTS),
    "fit": lifetime.fit,
    "curve": lifetime.kaplan_meier,
    "composite": lambda times: multiscale.optimal_composite([times, TIMES], [1, 2], COSTS),
    "rectangle": lambda times: multiscale.optimal_rectangle(times, TIMES[::-1], COSTS),
}


@pytest.mark.parametrize("times", [TIMES, BATCH])
@pytest.mark.parametrize("make", RESULTS.values(), ids=RESULTS)
def test_frozen_pickled_printed_and_plain(make, times):
    result = make(times)
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(result, dataclasses.fields(result)[0].name, 0)
    assert pickle.loads(pickle.dumps(result)) == result
    assert result != make([4, 4, 6, 11])
    assert 1 <= len(str(result).splitlines()) <= 12
    assert "array(" not in str(result)
    assert json.loads(json.dumps(result.to_dict())).keys() == result.to_dict().keys()
