"""How well each candidate scale explains some records. Higher is better throughout."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from agerep._costs import Costs
from agerep._types import Flags, Floats
from agerep.age._problem import Problem
from agerep.lifetime._estimation import Estimate, Model
from agerep.lifetime._models import WEIBULL
from agerep.lifetime._rank_regression import rank_regression
from agerep.lifetime._records import Lifetimes
from agerep.multiscale._simplex import Criterion

_MOST_AGES_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Criteria:
    """`scales` is [scale, unit], each divided by its mean, so no unit of measure matters."""

    scales: Floats
    failed: Flags
    form: str
    costs: Costs | None

    def ages(self, shares: Floats) -> Floats:
        """[candidate, unit]."""
        if self.form == "linear":
            return shares @ self.scales
        return np.asarray((self.scales ** shares[..., None]).prod(axis=-2))

    def named(self, method: str) -> Criterion:
        """The criterion of one of `fit_scale`'s methods."""
        score: Callable[[Floats], Floats] = getattr(self, "_" + method.replace("-", "_"))

        def criterion(shares: Floats) -> Floats:
            pieces = -(-len(shares) * len(self.failed) // _MOST_AGES_AT_ONCE)
            heights = []
            for piece in np.array_split(shares, min(pieces, len(shares))):
                ages = self.ages(piece)
                # No scale is ideal in which a unit fails at age 0.
                impossible = (ages[:, self.failed] == 0).any(axis=1) & (method != "best-cost")
                ages[impossible] = 1
                with np.errstate(all="ignore"):
                    heights.append(np.where(impossible, np.nan, score(ages)))
            return np.asarray(np.fmax(np.concatenate(heights), -np.inf))

        return criterion

    def _weibull(self, ages: Floats) -> Estimate:
        records = Lifetimes(ages, failed=self.failed)
        return Model(records, WEIBULL, WEIBULL.held(None), WEIBULL.form).estimate(1)

    def _mle(self, ages: Floats) -> Floats:
        """Given its ray, a failure's density in log x is that of its log combined age."""
        stretch = np.log(ages[:, self.failed]).sum(axis=1)
        return np.asarray(self._weibull(ages).log_likelihood + stretch)

    def _r_squared(self, ages: Floats) -> Floats:
        return rank_regression(self._weibull(ages), age_on_score=False)[1]

    def _min_cv(self, ages: Floats) -> Floats:
        return np.asarray(-ages.std(axis=1) / ages.mean(axis=1))

    def _best_cost(self, ages: Floats) -> Floats:
        """Frickenstein's equation 3.2 is in proportion to cost over that of running to failure."""
        assert self.costs is not None
        _, cost, never, *_ = Problem.checked(
            Lifetimes(ages, failed=self.failed), self.costs, 0, 1
        ).optimum()
        return np.asarray(-cost / never)

    def _rank(self, ages: Floats) -> Floats:
        """Minus half the log-rank statistic for a link between life and the mix of scales."""
        heights = np.empty(len(ages))
        for row, own in enumerate(ages):
            order = np.argsort(-own)[: np.count_nonzero(own)]
            own, scales = own[order], self.scales[:, order]
            mix = scales / own if self.form == "linear" else np.log(scales / own)
            at_risk = np.searchsorted(-own, -own * (1 - 1e-12), side="right")[self.failed[order]]
            gaps = mix[:, self.failed[order]] - mix.cumsum(axis=1)[:, at_risk - 1] / at_risk
            score = gaps.sum(axis=1)
            heights[row] = -score @ np.linalg.pinv(gaps @ gaps.T, 1e-11, hermitian=True) @ score / 2
        return heights
