import numpy as np
import pandas as pd
import pytest
from engines import engine
from samples import UNITS, close
from scipy import stats

from agerep import AgerepWarning, InputError, Lifetimes
from agerep._reference import schedules as reference
from agerep.lifetime import Exponential, Weibull, fit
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


def test_both_ways_of_solving_the_two_stage_model_agree(rng):
    for _ in range(20):
        case = small(rng, 1, 2, 10)
        nodes = Nodes.of(case)
        program = by_program(nodes, supports(nodes, 3, "sup"), rng, None)
        assert program.cost == close(decide(case, method="two-stage", points=3).expected_cost, 1e-7)


@pytest.mark.parametrize("others", [1, 30])
def test_auto_never_replaces_a_working_exponential_part(rng, others):
    spares = [
        Part(f"E{age}", cost=cost, life=Exponential(9), age=age)
        for age, cost in ((0, 0), (3, 1), (500, 0), (1e9, 0))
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
        found = discretize(life, 30, points, method=method)
        support, chances = found.support, found.probabilities
        assert (len(set(support)), chances.sum()) == (points, close(1))
        assert chances.min() >= 0


def test_discretizations_by_their_definitions():
    def points(life, nodes, count, method):
        found = discretize(life, nodes, count, method=method)
        return found.support, found.probabilities

    life = Weibull(2, 9)
    k, p = points(life, 30, 3, "sup")
    assert p.cumsum()[:2] == close((life.cdf(k[:2]) + life.cdf(k[1:])) / 2)
    assert points(life, 30, 3, "wasserstein")[1].cumsum()[:2] == close(life.cdf([6, 10]))
    # The variance, 17.4, is more than 4, 8 and 12 can hold, so three points keep only the mean.
    assert points(life, 30, 3, "moments")[1] @ k == close(life.mean(), 1e-6)
    k, p = points(life, 30, 4, "moments")
    assert [p @ k, p @ k**2] == close([life.mean(), 81], 1e-6)
    k, p = points(stats.uniform(0, 12), 12, 3, "bracket")
    assert (k.tolist(), p) == ([2, 6, 10], close([1 / 3] * 3, 1e-3))


@pytest.mark.parametrize("method", ["bracket", "moments"])
def test_discretizations_take_any_unit(method):
    plain, huge = (
        discretize(Weibull(2, 9 * unit), unit * np.arange(1, 31), 4, method=method)
        for unit in (1, 1e40)
    )
    assert huge.probabilities == close(plain.probabilities, 1e-6)


def test_exact_equals_enumeration_from_scipys_survival(rng):
    for _ in range(8):
        step, parts, plain = rng.uniform(0.01, 300), [], []
        for i in range(2):
            shape, scale, age = rng.uniform([0.5, 2 * step, 0], [4, 6 * step, 4 * step])
            parts.append(Part(str(i), cost=rng.uniform(0, 5), life=Weibull(shape, scale), age=age))
            alive = stats.weibull_min(shape, scale=scale).sf(step * np.arange(6) + [[age], [0]])
            plain.append((parts[-1].cost, *(1 - alive[:, 1:] / alive[:, :-1])))
        found = decide(Assembly(parts, visit_cost=9, horizon=5, step=step))
        assert found.expected_cost == close(reference.best_policy(plain, [False] * 2, 9, 5), 1e-9)


def test_a_life_that_always_ends_in_one_step_is_planned_at_that_node():
    case = Assembly([Part("a", cost=1, life=stats.uniform(2.1, 0.3))], visit_cost=1, horizon=10)
    assert optimal_schedule(case).cost == decide(case).expected_cost == 7


@pytest.mark.parametrize(("life", "age", "node"), [(Exponential(100), 5, 30), ([2, 8, 12], 3, 7)])
def test_a_mean_life_is_not_cut_off_at_the_horizon(life, age, node):
    nodes = Nodes.of(Assembly([Part("a", cost=1, life=life, age=age)], visit_cost=9, horizon=30))
    assert nodes.left == [node]


def test_a_later_state_is_the_same_as_an_older_assembly():
    def nodes(ages, horizon):
        parts = [Part(str(age), cost=1, life=Weibull(3, 20), age=age) for age in ages]
        return Nodes.of(Assembly(parts, visit_cost=1, horizon=horizon, step=2))

    later = nodes([3, 4], 20).later(5, np.array([-1, 2]), np.zeros(2, bool))
    assert later.risks == close(nodes([13, 6], 15).risks)
    assert (later.left == nodes([13, 6], 15).left).all()


def test_rollout_is_unbiased_over_many_lives():
    parts = [Part("a", cost=1, life=Exponential(3)), Part("b", cost=1, life=Weibull(2, 4))]
    case = Assembly(parts[:1], visit_cost=10, horizon=150)
    found = decide(case, method="rollout", rng=1)
    assert (found.expected_cost, found.saving) == (close(10 - 149 * 11 * np.expm1(-1 / 3)), 0)
    case = Assembly(parts, visit_cost=10, horizon=150)
    found = decide(case, method="rollout", rng=1)
    assert abs(found.expected_cost - decide(case).expected_cost) < 4 * found.standard_error


def test_doubts_are_told():
    def told(life, age=0, horizon=30, **options):
        parts = [Part(name, cost=1, life=life, age=age) for name in "abcdef"]
        with pytest.warns(AgerepWarning):
            return decide(Assembly(parts, visit_cost=1, horizon=horizon), **options).warnings

    running = Lifetimes([1, 2, 5, 5], failed=[1, 1, 0, 0])
    assert "a: Units were still running" in told(running, method="when-due")[0]
    assert "outlived the oldest record, 4" in told(fit([1, 2, 4]), 5, method="when-due")[0]
    assert "Time ran out" in told(Weibull(2, 9), method="rollout", time_limit=1e-9)[0]
    assert "sample of 12" in told(Weibull(2, 9), horizon=12, method="two-stage", rng=1)[0]


def test_a_pandas_column_serves_as_a_life():
    part, twin = (Part("a", cost=1, life=pd.Series([1.0, 2, 6])) for _ in range(2))
    assert (part, part.to_dict()["life"]) == (twin, [1, 2, 6])
    assert str(part) == "a: cost 1, age 0, mean life 3"


def test_mistakes():
    part = Part("a", cost=1, life=2.5)
    with pytest.raises(InputError, match="2 parts are named 'a'"):
        Assembly([part, part], visit_cost=1, horizon=5)
    with pytest.raises(InputError, match="shorter than one step"):
        Assembly([part], visit_cost=1, horizon=5, step=3)
    with pytest.raises(InputError, match="True or False"):
        Part("a", cost=1, life=2, failed=[1, 0])
    with pytest.raises(InputError, match="same unit"):
        Assembly([Part("a", cost=1, life=Weibull(2, 1e20), age=1e19)], visit_cost=1, horizon=5)
    with pytest.raises(InputError, match="random life"):
        optimal_schedule(assembly(2, GRID[0]))
