import numpy as np
import pandas as pd
import pytest
from samples import FAMILIES, close, member, observed, printed, spans

from agerep import Costs, FitError, InputError, Lifetimes, datasets, optimal_age
from agerep._reference.likelihood import log_likelihood
from agerep.lifetime import ProportionalHazards, regress

GAUGES = datasets.load("pressure_gauges")
RECORDS = Lifetimes(GAUGES["hours"], failed=GAUGES["failed"])


def test_pressure_gauges():
    found = regress(RECORDS, GAUGES["pressure"])
    assert found.baseline.shape == printed("3.198657")
    assert found.coefficients[0] == printed("1.445614")
    assert found.log_likelihood == printed("-56.443917")


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("model", ["ph", "aft"])
def test_recovers_coefficients(rng, family, model):
    z = rng.normal([20_000, 0], [10, 1e-3], (2000, 2))
    factor = np.exp((z - [20_000, 0]) @ [0.03, -400])
    life = ProportionalHazards(member(family), factor) if model == "ph" else member(family, factor)
    records = observed(rng, life.rvs(rng=rng), "mixed")
    found = regress(records, z, family, model=model)
    assert (np.abs(found.coefficients - [0.03, -400]) < 4 * found.standard_errors).all()
    assert found.log_likelihood == close(log_likelihood(found.given(z), *spans(records)))
    assert found.log_likelihood > log_likelihood(life, *spans(records))
    low, high = found.interval(1)
    assert (high - low) / 2 == close(1.96 * found.standard_errors[1], 0.01)
    centred = regress(records, z - [20_000, 0], family, model=model)
    assert centred.coefficients == close(found.coefficients, 1e-8)


def test_weibull_models_agree():
    ph, aft = (regress(RECORDS, GAUGES["pressure"], model=model) for model in ("ph", "aft"))
    assert ph.coefficients == close(-aft.coefficients * aft.baseline.shape)
    assert ph.given(4.5).mean() == close(aft.given(4.5).mean())


@pytest.mark.parametrize("family", ["weibull", "lognormal"])
def test_each_unit_gets_its_own_age(family):
    found, costs = regress(RECORDS, GAUGES["pressure"], family), Costs.from_ratio(0.1)
    ages = optimal_age(found.given(GAUGES["pressure"]), costs).age
    assert ages.tolist() == [optimal_age(found.given(z), costs).age for z in GAUGES["pressure"]]


def test_named_columns_are_matched_by_name(rng):
    frame = pd.DataFrame({"load": GAUGES["pressure"], "site": rng.random(15)})
    found = regress(RECORDS, frame)
    assert found.names == ("load", "site")
    assert found.given({"site": 0.5, "load": 4}) == found.given([4, 0.5])
    assert found.interval("site") == found.interval(1)
    with pytest.raises(InputError, match="no column 'load'"):
        found.given({"site": 0.5})


def test_batch_equals_loop(rng):
    time, z = rng.weibull(2, (3, 30)), rng.random((30, 2))
    batch = regress(time, z, "gamma", workers=2)
    for row in range(3):
        assert batch.coefficients[row] == close(regress(time[row], z, "gamma").coefficients)


def test_covariates_with_no_estimate():
    z = GAUGES["pressure"]
    with pytest.raises(InputError, match="covariate 1 is the same"):
        regress(RECORDS, np.c_[z, np.full(15, 0.1)])
    with pytest.raises(InputError, match="0, 2 determine each other"):
        regress(RECORDS, np.c_[z, np.arange(15), 2 * z + 1])
    with pytest.raises(InputError, match="length 14"):
        regress(RECORDS, z[1:])
    with pytest.raises(FitError, match="wholly apart"):
        regress(RECORDS, GAUGES["failed"])
