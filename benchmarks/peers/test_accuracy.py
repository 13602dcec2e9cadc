"""Hard cases, put to each library with its defaults. It prints the tables in docs/accuracy.md."""

import warnings
from importlib.metadata import version

import numpy as np
import pytest

from agerep import Costs, Lifetimes, lifetime, optimal_age

pytest.importorskip("lifelines", reason="make bench installs the peers")
from calls import AGES, FITS, lifetime_models, relife_age, repyability_age, surpyval

pytestmark = pytest.mark.filterwarnings("ignore")


def outcome(call, *args):
    with warnings.catch_warnings(record=True) as issued:
        warnings.simplefilter("always")
        try:
            text = ", ".join(f"{value:.6g}" for value in np.ravel(call(*args)))
        except Exception:
            return "error"
    return text + " (warns)" * any(not issubclass(w.category, DeprecationWarning) for w in issued)


def show(capsys, names, rows):
    head = ["case", "right answer", "agerep", *(f"{name} {version(name)}" for name in names)]
    with capsys.disabled():
        print(
            "", *(f"| {' | '.join(row)} |" for row in [head, ["---"] * len(head), *rows]), sep="\n"
        )


def test_ages(capsys):
    def ours(life, preventive, failure):
        return optimal_age(life, Costs(preventive=preventive, failure=failure)).age

    rows = []
    for shape, scale, preventive, right in [
        (2.5, 1000, 1, 493.047),
        (2.5, 1e-3, 1, 4.93047e-4),
        (2.5, 1e9, 1, 4.93047e8),
        (2.5, 1000, 5e-6, 3.38504),
        (30, 1000, 1, 853.467),
        (1, 1000, 1, np.inf),
        (0.8, 1000, 1, np.inf),
    ]:
        own = outcome(ours, lifetime.Weibull(shape, scale), preventive, 5)
        others = [outcome(age, shape, scale, preventive, 5) for age in AGES.values()]
        rows.append(
            [f"Weibull {shape:g}, {scale:g}; costs {preventive:g}/5", f"{right:g}", own, *others]
        )
    for sigma, failure, right in [(0.8, 5, np.inf), (0.8, 10, 313.911), (1.2, 50, 83.6531)]:
        own = outcome(ours, lifetime.Lognormal(np.log(1000), sigma), 1, failure)
        other = outcome(
            repyability_age, 0, 0, 1, failure, surpyval.LogNormal.from_params([np.log(1000), sigma])
        )
        theirs = getattr(lifetime_models, "LogNormal", None)
        first = (
            outcome(relife_age, 0, 0, 1, failure, theirs(np.log(1000), sigma))
            if theirs
            else "not offered"
        )
        rows.append(
            [
                f"lognormal, median 1000, σ {sigma}; costs 1/{failure}",
                f"{right:g}",
                own,
                first,
                other,
                "not offered",
            ]
        )
    show(capsys, AGES, rows)
    assert all(row[1] == row[2] for row in rows)


def test_fits(capsys):
    def ours(time, failed):
        return list(lifetime.fit(Lifetimes(time, failed=failed)).parameters.values())

    rows = []
    for case, failures, running, right in [
        ("failures at 1 to 5; 100 running at 6", [1, 2, 3, 4, 5], [6] * 100, "1.21554, 71.8322"),
        (
            "25 tied failures; 75 running at 20",
            [2] + [8] * 9 + [9] * 5 + [20] * 10,
            [20] * 75,
            "1.80936, 40.0725",
        ),
        ("failures at 10, 10, 10", [10] * 3, [], "error"),
        ("one failure, the oldest record", [10], [3, 5, 7], "error"),
        ("a negative time", [-1, 4, 6, 9], [], "error"),
    ]:
        time = np.array(failures + running, float)
        failed = np.arange(len(time)) < len(failures)
        rows.append([case, right, *(outcome(fit, time, failed) for fit in (ours, *FITS.values()))])
    show(capsys, FITS, rows)
    assert all(row[1] == row[2] for row in rows)
