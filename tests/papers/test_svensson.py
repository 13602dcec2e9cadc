"""Svensson's Papers A and B. The engine data are not public, so histories are simulated."""

from itertools import combinations, product

import numpy as np
import pytest
from repairable.repair_logs import MAKERS, TABLE_4, TABLE_5, histories
from samples import close

from agerep import AgerepWarning, repairable, study
from agerep.opportunistic import Assembly, Part, decide, simulate
from agerep.opportunistic._nodes import Nodes
from agerep.opportunistic._two_stage import first_stage_costs, second_stage, supports
from agerep.study._svensson import GRID, assembly


@pytest.mark.parametrize("inspected", [None, 50])
def test_table_5_is_recovered(rng, inspected):
    fits = repairable.fit_renewal(
        histories(rng, MAKERS["renewal-kind"], 1000, inspected=inspected), by="kind"
    ).fits
    for kind, truth in TABLE_5.items():
        assert tuple(fits[kind or "new"].parameters.values()) == close(truth, 0.06)


def test_table_4_is_recovered(rng):
    repairs = histories(rng, lambda n, kind, gaps: (*TABLE_4[min(n, 5)], 0), 1500)
    fits, both = (repairable.fit_renewal(repairs, by=by).fits for by in ("number", "both"))
    for number, truth in enumerate(TABLE_4):
        assert tuple(fits[number].parameters.values()) == close(truth, 0.07)
    assert tuple(both[2, "B"].parameters.values()) == close(TABLE_4[2], 0.1)
    assert repairable.equal_means_test(repairs).p_value < 1e-6


@pytest.mark.parametrize(("scale", "shape", "factor"), [(164, 1.43, 0.92), (101.9, 1.55, 1.01)])
def test_table_6_is_recovered(rng, scale, shape, factor):
    repairs = histories(rng, lambda n, *_: (shape, scale * factor**n, 0) if n else (3.09, 554, 0))
    found = repairable.fit_ageing(repairs, first=1)
    for name, truth in (("shape", shape), ("scale", scale), ("factor", factor)):
        low, high = found.interval(name, 0.999)
        assert 0.8 * truth < low < truth < high < 1.2 * truth


def example():
    """Paper B, section 4.2."""
    parts = [Part("limited", cost=10, life=4, age=4), Part("random", cost=10, life=[3, 5])]
    return Assembly(parts, visit_cost=20, horizon=8)


def test_the_example_throws_away_a_new_part():
    with pytest.warns(AgerepWarning, match="throws away random"):
        found = decide(example(), method="two-stage")
    assert (found.replace, found.expected_cost) == (("limited", "random"), 80)
    assert decide(example()).replace == ("limited",)


def test_keeping_it_costs_85_where_the_paper_prints_90():
    nodes = Nodes.of(example())
    costs = first_stage_costs(nodes, second_stage(nodes), supports(nodes, None, "sup"))
    assert [cost for cost, _ in costs] == [85, 80]

    def cost(fails_at, limited, random):
        """Of a plan, given the later nodes at which each part goes."""
        lives = *np.diff([0, *limited, 8]), *np.diff([*random, 8])
        if max(lives) > 4 or not random or random[0] > fails_at:
            return np.inf
        return 20 * len({0, *limited, *random}) + 10 * (1 + len(limited) + len(random))

    plans = [plan for count in range(4) for plan in combinations(range(1, 8), count)]
    assert [min(cost(node, *pair) for pair in product(plans, plans)) for node in (3, 5)] == [
        100,
        70,
    ]
    assert (cost(3, (3, 7), (3, 7)) + 70) / 2 == 90


@pytest.mark.parametrize(("horizon", "cases"), [(30, 0), (27, 18)])
def test_how_often_a_working_exponential_part_is_thrown_away(horizon, cases):
    """Of 108 cases. Printed: 18% over 30 nodes. It turns on how 9, the mean, divides them."""
    count = 0
    for case in GRID[:108]:
        whole = assembly(1, case)
        cut = Assembly(whole.parts, visit_cost=whole.visit_cost, horizon=horizon)
        count += "random" in decide(cut, method="two-stage").replace
    assert count == cases


def test_the_ready_studies():
    table = study.ready("visit-methods", replications=30)
    assert max(table["rollout_excess"]) < min(0.01, *table["two_stage_excess"])
    errors = study.ready("discretization")["error"]
    assert min(errors) >= 0
    assert errors[41] > errors[40] > errors[42]  # as the paper finds, two points are worse than one


def test_rollout_in_service_is_near_exact(rng):
    excess = []
    for place in rng.integers(len(GRID), size=4):
        case = assembly(2, GRID[place])
        rolled, best = (
            simulate(case, method=m, replications=25, rng=1) for m in ("rollout", "exact")
        )
        assert (rolled.when_due_cost == best.when_due_cost).all()
        excess.append(rolled.mean_cost / best.mean_cost - 1)
    assert np.mean(excess) < 0.01
