"""What a user may pass where records, a life or covariates belong."""

import numpy as np
import pytest
from scipy import stats

from agerep import Costs, InputError, Lifetimes, optimal_age
from agerep.lifetime import Weibull, compare, fit, kaplan_meier, regress

COSTS = Costs(preventive=1, failure=5)
HOURS = [31.0, 58, 64, 77, 85, 99, 120, 141]
COVARIATES = {"load": [5, 3, 4, 1, 4, 2, 3, 1], "heat": [2, 9, 4, 7, 1, 3, 8, 5]}


@pytest.mark.parametrize(
    "use", [fit, Lifetimes, lambda t: Lifetimes.between(t, t), lambda t: optimal_age(t, COSTS)]
)
def test_a_table_is_not_taken_for_a_batch_of_its_rows(use):
    with pytest.raises(InputError, match="is a table: give one column"):
        use(pytest.importorskip("pandas").DataFrame({"hours": HOURS}))


def test_an_object_of_the_wrong_kind_is_named():
    for life in (regress(HOURS, COVARIATES), compare(HOURS), COSTS, Weibull):
        with pytest.raises(InputError, match=r"life is of type \w+: it must be a distribution"):
            optimal_age(life, COSTS)
    with pytest.raises(InputError, match="records is of type KaplanMeier: it must be Lifetimes"):
        fit(kaplan_meier(HOURS))
    with pytest.raises(InputError, match="family is 5"):
        compare(HOURS, families=5)


def test_a_bad_scipy_parameter_is_named_as_the_caller_gave_it():
    with pytest.raises(InputError, match=r"life has a parameter .* scale is -1\.0"):
        optimal_age(stats.lognorm(1, scale=-1), COSTS)


def test_a_row_of_a_data_frame_is_matched_by_name():
    pd = pytest.importorskip("pandas")
    fitted = regress(HOURS, COVARIATES)
    assert fitted.given(pd.Series({"heat": 7, "load": 2})) == fitted.given([2, 7])
    assert fitted.given(pd.Series({"site": "A", "heat": 7, "load": 2})) == fitted.given([2, 7])
    assert fitted.given(pd.Series([2, 7])) == fitted.given([2, 7])
    with pytest.raises(InputError, match="no column 'load'"):
        fitted.given(pd.Series({"heat": 7, "lode": 2}))
    single = regress(HOURS, {"load": COVARIATES["load"]})
    assert single.given(pd.Series({"pump": 2, "fan": 3})).batch_shape == (2,)
    with pytest.raises(InputError, match="two columns of the same name"):
        regress(HOURS, pd.DataFrame(COVARIATES).set_axis(["a", "a"], axis=1))


def test_rank_regression_ignores_padding():
    padded = Lifetimes([[1, 2, 3, 0], [2, 3, 5, 7]], count=[[1, 1, 1, 0], [1, 1, 1, 1]])
    alone = fit([1, 2, 3], method="rank").parameters["shape"]
    np.testing.assert_allclose(fit(padded, method="rank").parameters["shape"][0], alone, 1e-13)
