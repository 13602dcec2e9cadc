import pytest
from samples import printed

from agerep import AgerepWarning, Costs, optimal_age
from agerep.lifetime import compare, fit

COSTS = Costs(preventive=1, failure=5)


@pytest.mark.parametrize(
    ("name", "shape", "scale", "age"),
    [
        ("power_transformer", "3.465972", "81.44324", "42.21552"),
        ("bearing_cage", "2.035319", "11792.18", "5983.615"),
        ("generator_fans", "1.058446", "26296.85", None),
        ("shock_absorbers", "3.160470", "27718.72", "14071.19"),
        ("turbine_wheels", "2.17578", "46.7772", None),
    ],
)
def test_weibull(field_records, name, shape, scale, age):
    found = fit(field_records(name))
    assert found.parameters == {"shape": printed(shape), "scale": printed(scale)}
    assert age is None or optimal_age(found, COSTS).age == printed(age)


def test_power_transformer(field_records):
    records = field_records("power_transformer")
    assert optimal_age(fit(records), COSTS, discount_rate=0.04).age == printed("51.31687")
    own = optimal_age(records, COSTS)
    assert (own.age, own.cost_rate) == (49, printed("0.03302965"))
    best = compare(records)[0]
    assert best.family == "gompertz"
    assert best.parameters == {"shape": printed("0.008657"), "scale": printed("16.494")}
    assert best.log_likelihood == printed("-1685.112")
    assert fit(records).log_likelihood == printed("-1698.243")
    policy = optimal_age(best, COSTS)
    assert (policy.age, policy.warnings) == (printed("45.816"), ())


def test_bearing_cage_is_an_extrapolation(field_records):
    with pytest.warns(AgerepWarning, match="beyond the oldest record") as caught:
        policy = optimal_age(fit(field_records("bearing_cage")), COSTS)
    assert policy.warnings == tuple(str(warning.message) for warning in caught)


def test_generator_fans_save_nothing(field_records):
    text = str(optimal_age(fit(field_records("generator_fans")), COSTS))
    assert text.startswith("Run to failure")
    assert "no clear wear-out" in text


def test_shock_absorbers_own_curve(field_records):
    assert optimal_age(field_records("shock_absorbers"), COSTS).age == 20100
