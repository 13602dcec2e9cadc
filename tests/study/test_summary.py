import math
from functools import partial

import numpy as np
import pandas as pd
import pytest
from experiments import draws
from samples import close

from agerep import InputError, study

run = partial(study.run, replications=1234, seed=7)


def test_the_summary(tmp_path, capsys):
    table = run(draws, [3], replications=40_000, progress=True).summary(lambda mean: {"x": mean})
    assert "replications" in capsys.readouterr().err
    table.to_csv(tmp_path / "out.csv")
    row = pd.read_csv(tmp_path / "out.csv").iloc[0]
    assert pd.DataFrame(table)["name"].tolist() == ["x", "pair[0]", "pair[1]"]
    for name, value, error in [
        ("bias", 0, 1),
        ("mse", 1, 2**0.5),
        ("q50", 3, 1.253),
        ("q95", 4.645, 2.113),
    ]:
        assert row[f"{name}_se"] == close(error / 200, 0.2)
        assert abs(row[name] - value) < 4 * error / 200


def summary(values, **options):
    arrays = {name: np.array(own) for name, own in values.items()}
    return study.Results((0,), (arrays,)).summary(**options)


@pytest.mark.parametrize("unit", [1e-300, 1e-170, 1e170, 1e307])
def test_units_change_nothing(unit):
    table = summary({"x": np.arange(1, 16) * unit})
    assert table["mean"] + table["sd"] == close([8 * unit, 20**0.5 * unit])


def test_a_quantile_beyond_the_sample_claims_no_precision():
    table = summary({"x": np.arange(20.0)}, quantiles=[0, 0.5, 0.999])
    assert table["q0_se"] + table["q99.9_se"] == [math.inf] * 2
    assert 1 < table["q50_se"][0] < 3
    assert summary({"x": [1.0]})["q50_se"] == [math.inf]


def test_a_truth_for_each_replication_lines_up_with_the_rows():
    table = summary({"x": [[1, 2], [10, 20]], "true": [1, 10]}, truth={"x": "true"})
    assert table["bias"][:2] == [0, 5.5]
    table = summary({"x": [1, 5], "true": [0, math.nan]}, truth={"x": "true"})
    assert (table["n"][0], table["bias"][0]) == (1, 1)


@pytest.mark.parametrize("truth", [3, {"y": 1}, {"x": math.nan}, {"x": None}, {"x": [1, 2, 3]}])
def test_a_wrong_truth(truth):
    with pytest.raises(InputError, match="truth"):
        summary({"x": [1, 2]}, truth=truth)
