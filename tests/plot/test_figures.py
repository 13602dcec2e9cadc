import io
from functools import cache

import numpy as np
import pytest
from matplotlib.figure import Figure
from samples import close, printed

from agerep import (
    Costs,
    InputError,
    Lifetimes,
    adaptive,
    age,
    condition,
    datasets,
    lifetime,
    multiscale,
    opportunistic,
    plot,
    repairable,
)

LIFE, COSTS = lifetime.Weibull(2.5, 1000), Costs(preventive=1, failure=5)
RECORDS = Lifetimes(LIFE.rvs(40, rng=1), failed=np.arange(40) % 4 > 0)
X, Y = datasets.load("jet_engines").values()
MODEL = condition.HazardModel(
    lifetime.Weibull(2, 1), np.exp([0, 2, 4]), condition.MarkovProcess.birth([-np.log(0.4)] * 2)
)
WU = Costs(preventive=5, failure=30)
REPAIRS = repairable.Repairs(list("aaabbbc"), [3, 7, 9, 4, 8, 10, 6], ends=dict.fromkeys("abc", 10))


@cache
def schedule():
    parts = [opportunistic.Part(name, cost=1, life=3 + len(name)) for name in ("a", "$x^$", "_b")]
    return opportunistic.optimal_schedule(opportunistic.Assembly(parts, visit_cost=5, horizon=20))


def campaigns(method):
    terms = {"units": 60, "pilot_size": 5, "replications": 20, "rng": 1}
    return adaptive.simulate(LIFE, COSTS, method=method, **terms)


FIGURES = {
    "cost_curve": lambda: (LIFE, COSTS),
    "probability": lambda: (RECORDS, lifetime.fit(RECORDS)),
    "total_time_on_test": lambda: (LIFE,),
    "age_against_ratio": lambda: (LIFE, COSTS),
    "regions": lambda: (X, Y, {"$x^$": multiscale.optimal_rectangle(X, Y, COSTS)}),
    "cost_surface": lambda: (X, Y, Costs.from_ratio(1)),
    "decision_chart": lambda: (condition.optimal_periodic(MODEL, WU, interval=0.01),),
    "monitoring_regions": lambda: (MODEL, WU),
    "mean_cumulative": lambda: (REPAIRS, repairable.fit_power_law(REPAIRS)),
    "visits": lambda: (schedule(),),
    "regret": lambda: ([campaigns("bather"), campaigns("aras-whitaker")],),
}


@cache
def drawn(name):
    ax = Figure(layout="constrained").subplots()
    assert getattr(plot, name)(*FIGURES[name](), ax=ax) is ax
    return ax


def line(name, label):
    return next(own for own in drawn(name).lines if own.get_label().startswith(label)).get_xydata()


@pytest.mark.parametrize("name", plot.__all__)
def test_each_figure_renders_with_a_labelled_axis(name):
    drawn(name).figure.savefig(io.BytesIO(), format="png")
    assert drawn(name).get_xlabel()


def test_the_cost_curve_is_the_cost_rate():
    ages, costs = line("cost_curve", "cost").T
    assert costs == close(age.cost_rate(LIFE, COSTS, ages))
    assert line("cost_curve", "best")[0, 0] == printed("493.0469576")


def test_a_weibull_is_straight_on_probability_paper():
    slopes = np.divide(*np.diff(np.log(line("probability", "Weibull")), axis=0).T[::-1])
    assert slopes == close(lifetime.fit(RECORDS).parameters["shape"], 1e-8)


def test_marked_optima():
    assert line("age_against_ratio", "these")[0].tolist() == [5, printed("493.0469576")]
    assert line("cost_surface", "best")[0].tolist() == [4932, 2426]


def test_the_schedule_shows_every_replacement():
    marks = [own.get_xdata().tolist() for own in drawn("visits").lines if own.get_marker() == "s"]
    assert marks == [list(nodes) for nodes in schedule().replacements.values()]


def test_a_batch_is_refused():
    with pytest.raises(InputError, match="one at a time"):
        plot.cost_curve(lifetime.Weibull([2, 3], 1), COSTS, ax=Figure().subplots())
