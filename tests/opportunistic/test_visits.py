import numpy as np
import pytest
from engines import engine
from samples import UNITS, close
from scipy import stats

from agerep import AgerepWarning, InputError, study
from agerep._reference import schedules as reference
from agerep.lifetime import Exponential, Weibull
from agerep.opportunistic import Assembly, Part, decide, discretize, optimal_schedule, simulate
from agerep.opportunistic._nodes import Nodes
from agerep.opportunistic._two_stage import by_program, supports
from agerep.study._svensson import GRID, assembly


def small(rng, limited=3, random=0, horizon=None, unit=1.0):
    lives = [*(unit * rng.uniform(1, 11, limited))]
    ages = [life * rng.uniform(0, 1.1) for life in lives] + [
        *(unit * rng.integers(0, 3, random) * 2.5)
    ]
    lives += [Weibull(rng.choice([0.7, 1, 3]), unit * rng.uniform(3, 9)) for _ in range(random)]
    parts = [
        Part(f"p{i}", cost=rng.integers(1, 30), life=life, age=age)
        for i, (life, age) in enumerate(zip(lives, ages, strict=True))
    ]
    return Assembly(
        parts, visit_cost=rng.integers(0, 60), horizon=horizon or rng.integers(1, 10), step=unit
    )


def enumerated(case):
    nodes = Nodes.of(case)
    parts = [(cost, *risks) for cost, risks in zip(nodes.costs, nodes.risks, strict=True)]
    return reference.best_policy(parts, nodes.due, nodes.visit_cost, nodes.horizon)


def test_schedules_equal_enumeration_and_keep_the_limits(rng):
    for _ in range(50):
        case = small(rng)
        found = optimal_schedule(case)
        limited = [(p.cost, max(int(p.life - p.age), 0), int(p.life)) for p in case.parts]
        others = enumerated(case), reference.all_binary(limited, case.visit_cost, case.horizon)
        assert (*others, decide(case, method="exact").expected_cost) == pytest.approx(
            [found.cost] * 3
        )
        assert found.gap == 0
        for part in case.parts:
            nodes = found.replacements[part.name]
            assert set(nodes) <= set(found.visits)
            assert (np.diff([*nodes, case.horizon]) <= part.life).all()
            assert (*nodes, case.horizon)[0] <= max(part.life - part.age, 0)


def test_exact_equals_enumeration(rng):
    for _ in range(25):
        case = small(rng, 1, 2, rng.integers(1, 7))
        assert decide(case, method="exact").expected_cost == close(enumerated(case), 1e-9)


@pytest.mark.parametrize("method", ["exact", "when-due"])
def test_a_method_equals_its_own_simulated_cost(rng, method):
    for _ in range(5):
        case = small(rng, 2, 2, 14)
        found = simulate(case, method=method, replications=20_000, rng=rng)
        assert (
            abs(found.mean_cost - decide(case, method=method).expected_cost)
            < 4 * found.standard_error
        )


def test_when_a_failure_is_found():
    for age, visits in (
        (0, [1, 0, 0, 1, 0, 0, 1]),
        (1.5, [1, 1, 0, 0, 1, 0, 0]),
        (9, [1, 0, 0, 1, 0, 0, 1]),
    ):
        case = Assembly(
            [Part("a", cost=1, life=stats.uniform(2.1, 0.3), age=age)], visit_cost=1, horizon=7
        )
        assert decide(case, method="when-due").visit_probabilities == pytest.approx(visits)


def test_the_papers_example_throws_away_a_new_part():
    parts = [Part("limited", cost=10, life=4, age=4), Part("random", cost=10, life=[3, 5])]
    case = Assembly(parts, visit_cost=20, horizon=8)
    with pytest.warns(AgerepWarning, match="throws away random"):
        found = decide(case, method="two-stage")
    assert (found.replace, found.expected_cost) == (("limited", "random"), 80)
    assert decide(case).replace == ("limited",)


def test_both_ways_of_solving_the_two_stage_model_agree(rng):
    for _ in range(20):
        case = small(rng, 1, 2, 10)
        nodes = Nodes.of(case)
        program = by_program(nodes, supports(nodes, 3, "sup"), rng, None)
        assert program.cost == close(decide(case, method="two-stage", points=3).expected_cost, 1e-7)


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


def test_the_ready_studies():
    table = study.ready("visit-methods", replications=30)
    assert max(table["rollout_excess"]) < min(0.01, *table["two_stage_excess"])
    errors = study.ready("discretization")["error"]
    assert min(errors) >= 0
    assert errors[41] > errors[40] > errors[42]  # as the paper finds, two points are worse than one


@pytest.mark.parametrize("others", [1, 30])
def test_auto_never_replaces_a_working_exponential_part(rng, others):
    spares = [
        Part(f"E{age}", cost=cost, life=Exponential(9), age=age)
        for age, cost in ((0, 0), (3, 1), (500, 0))
    ]
    case = Assembly([*engine(1, others).parts, *spares], visit_cost=1000, horizon=30)
    found = decide(case, rng=rng)
    assert found.method == ("exact" if others == 1 else "rollout")
    assert not any(name.startswith("E") for name in found.replace)


def test_the_real_engine():
    case = engine(0, 40, 10)
    assert decide(case, rng=1).saving > 0.2
    with pytest.raises(InputError, match="states and .* GB .*rollout"):
        decide(case, method="exact")
    hurried = optimal_schedule(engine(2), time_limit=1e-3)
    assert hurried.cost * (1 - hurried.gap) <= 14394 <= hurried.cost
    assert hurried.warnings


@pytest.mark.parametrize("unit", UNITS)
def test_units_change_nothing(unit):
    plain, other = (decide(small(np.random.default_rng(1), 2, 2, 12, u)) for u in (1.0, unit))
    assert (other.replace, other.expected_cost) == (plain.replace, close(plain.expected_cost, 1e-9))
    case = Assembly([Part("a", cost=1, life=0.3 * unit)], visit_cost=1, horizon=7, step=0.1 * unit)
    assert optimal_schedule(case).visits == (0, 3, 6) or optimal_schedule(case).cost == 5


@pytest.mark.parametrize("method", ["sup", "bracket", "wasserstein", "moments"])
@pytest.mark.parametrize("life", [Weibull(2, 9), Exponential(9), [2, 3, 5, 8, 13, 21]])
def test_discretizations_are_distributions(method, life):
    for points in range(1, 11):
        support, chances = discretize(life, 30, points, method=method)
        assert (len(set(support)), chances.sum()) == (points, close(1))
        assert chances.min() >= 0


def test_discretizations_by_their_definitions():
    life = Weibull(2, 9)
    k, p = discretize(life, 30, 3, method="sup")
    assert p.cumsum()[:2] == close((life.cdf(k[:2]) + life.cdf(k[1:])) / 2)
    assert discretize(life, 30, 3, method="wasserstein")[1].cumsum()[:2] == close(life.cdf([6, 10]))
    p = discretize(life, 30, 3, method="moments")[1]
    assert [p @ k, p @ k**2] == close([life.mean(), 81], 1e-6)
    k, p = discretize(stats.uniform(0, 12), 12, 3, method="bracket")
    assert (k.tolist(), p) == ([2, 6, 10], close([1 / 3] * 3, 1e-3))


def test_mistakes():
    part = Part("a", cost=1, life=2.5)
    with pytest.raises(InputError, match="2 parts are named 'a'"):
        Assembly([part, part], visit_cost=1, horizon=5)
    with pytest.raises(InputError, match="shorter than one step"):
        Assembly([part], visit_cost=1, horizon=5, step=3)
    with pytest.raises(InputError, match="random life"):
        optimal_schedule(assembly(2, GRID[0]))
