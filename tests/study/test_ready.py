import numpy as np
import pandas as pd
from samples import close

from agerep import Costs, optimal_age, study
from agerep.age import cost_rate
from agerep.lifetime import Weibull
from agerep.study import _frickenstein as thesis


def test_the_thesis_table():
    table = pd.DataFrame(study.ready("small-samples", replications=4000))
    expected = {
        "best_age_1": [2.0777, 1.4056, 0.6074],
        "best_cost": [1.6180, 1.0946, 0.4730],
        "age_1": [2.049, 1.529, 0.864],
        "age_2": [1.469, 1.093, 0.607],
        "age_3": [0.992, 0.735, 0.415],
        "estimated_cost": [1.457, 0.893, 0.272],
        "true_cost": [1.673, 1.141, 0.521],
    }
    for name, values in expected.items():
        # The expected values have errors of their own, from 8,000 replications.
        error = table.get(f"{name}_se", 0 * table[name]) * 1.23
        assert ((table[name][:3] - values).abs() < 3.5 * error[:3] + 6e-4).all()


def test_the_other_ready_studies():
    assert min(study.ready("nesting", replications=200)["nested"]) > 0.99
    assert (np.diff(study.ready("consistency", replications=100)["excess_cost"]) < 0).all()
    assert all(
        0.27 < share < 0.5 for share in study.ready("min-cv", replications=1000)["composite_wins"]
    )


def test_the_minimum_cv_policy_against_the_thesis_formula():
    setting, slopes, scales = thesis.RUNS[1], thesis.SLOPES, thesis.IDEAL_SCALES
    found = thesis.minimum_cv(setting, np.random.default_rng(1), 40)["min_cv_cost"]
    lives, costs = (
        thesis._lives(setting, np.random.default_rng(1), 40, scales),
        Costs.from_ratio(0.5),
    )
    for own, cost in zip(lives.swapaxes(0, 1), found, strict=True):
        x, y = own.ravel(), (own * slopes[:, None]).ravel()
        (xx, xy), (_, yy) = np.cov(x, y)
        # Equation 3.3, and the two cases of 3.4.
        above, below = y.mean() * xx - x.mean() * xy, x.mean() * yy - y.mean() * xy
        a = 0 if above < 0 else 1 if below < 0 else above / (above + below)
        limits = optimal_age((1 - a) * x + a * y, costs).age / (1 - a + a * slopes)
        assert cost == close(cost_rate(Weibull(2, scales), costs, limits).mean())
