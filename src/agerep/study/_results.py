"""A study's results, and their summaries."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from agerep import _arguments as check
from agerep._errors import InputError
from agerep._results import Result
from agerep._tables import Columns
from agerep._types import Floats
from agerep.study._plan import Arrays

Truth = Mapping[str, Any] | Callable[[Any], Mapping[str, Any]]


@dataclass(frozen=True, eq=False)
class Results(Result, Sequence[Arrays]):
    """``results[i][name]`` has one row for each replication of ``settings[i]``."""

    settings: tuple[Any, ...]
    arrays: tuple[Arrays, ...]

    @overload
    def __getitem__(self, index: int) -> Arrays: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Arrays, ...]: ...
    def __getitem__(self, index: int | slice) -> Arrays | tuple[Arrays, ...]:
        return self.arrays[index]

    def __len__(self) -> int:
        return len(self.arrays)

    def summary(
        self, truth: Truth | None = None, quantiles: ArrayLike = (0.05, 0.5, 0.95)
    ) -> Columns:
        """One row for each setting and number, with a Monte Carlo standard error in each `_se`.

        Parameters
        ----------
        truth : dict or function, optional
            Adds the bias and mean squared error. It maps a name to its true value, or to the name
            that holds one for each replication. A function gives such a dict for a setting.
        quantiles : array

        Notes
        -----
        A replication that is NaN, or whose truth is, is left out, and `n` counts the rest. A
        standard error is inf where there are too few replications to give one.
        """
        shares = check.array("quantiles", quantiles, check.PROBABILITY).ravel()
        rows = []
        for setting, arrays in zip(self.settings, self.arrays, strict=True):
            known = _truths(truth(setting) if callable(truth) else truth, arrays) if arrays else {}
            for name, array in arrays.items():
                for place in np.ndindex(array.shape[1:]) if array.dtype.kind in "biuf" else ():
                    column = (slice(None), *place)
                    row = {"name": f"{name}{list(place) if place else ''}"}
                    own = known[name][column] if name in known else None
                    figures = _figures(array[column].astype(float), own, shares)
                    rows.append(_labels(setting, {*row, *figures}) | row | figures)
        return Columns.from_rows(rows)

    def __str__(self) -> str:
        return str(self.summary(quantiles=()))


def _truths(truth: Any, arrays: Arrays) -> dict[str, Floats]:
    """Each in the shape of the array that it belongs to."""
    if not isinstance(truth, Mapping | None):
        raise InputError(f"truth is {truth!r:.60}: it must map names to their true values")
    spread = {}
    for name, value in (truth or {}).items():
        shape = arrays[check.choice("a name in truth", name, arrays)].shape
        if isinstance(value, str):
            true = arrays[check.choice("a name in truth", value, arrays)]
            # It has a row for each replication, so that axis is the one to line up.
            true = true.reshape(true.shape + (1,) * (len(shape) - true.ndim))
        else:
            true = check.array(f"truth[{name!r}]", value, check.NUMBER)
        try:
            spread[name] = np.broadcast_to(true.astype(float, casting="same_kind"), shape)
        except (TypeError, ValueError):
            raise InputError(f"truth[{name!r}] does not fit results of shape {shape}") from None
    return spread


def _labels(setting: Any, taken: set[str]) -> dict[str, Any]:
    named = setting._asdict() if hasattr(setting, "_asdict") else setting
    pairs = named.items() if isinstance(named, Mapping) else [("setting", named)]
    return {
        f"setting_{key}" if key in taken else str(key): value if np.isscalar(value) else str(value)
        for key, value in pairs
    }


def mean_and_error(values: Floats) -> tuple[float, float]:
    """The mean, and its Monte Carlo standard error."""
    largest = float(np.abs(values).max()) if len(values) else math.nan
    if not math.isfinite(largest):
        return sum(values[np.isinf(values)].tolist()) or math.nan, math.inf
    # Dividing by a power of two is exact, and keeps sums and squares in range.
    unit = math.ldexp(0.5, max(math.frexp(largest)[1], -1000))
    scaled, n = values / unit, len(values)
    error = float(scaled.std(ddof=1)) / math.sqrt(n) * unit if n > 1 else math.inf
    return float(scaled.mean()) * unit, error


def _figures(values: Floats, true: Floats | None, shares: Floats) -> dict[str, Any]:
    seen = ~np.isnan(values) if true is None else ~(np.isnan(values) | np.isnan(true))
    n, row = int(seen.sum()), {}
    row["mean"], row["mean_se"] = mean_and_error(values[seen])
    row["sd"] = row["mean_se"] * math.sqrt(max(n, 1))
    if true is not None:
        with np.errstate(all="ignore"):
            errors = np.where(values == true, 0, values - true)[seen]
            row["bias"], row["bias_se"] = mean_and_error(errors)
            row["mse"], row["mse_se"] = mean_and_error(errors**2)
    ranked = np.sort(values[seen]) if len(shares) else values
    for share in shares.tolist() if n else ():
        name = f"q{100 * share:.12g}"
        row[name], row[f"{name}_se"] = _quantile(ranked, share)
    return {"n": n} | row


def _quantile(ranked: Floats, share: float) -> tuple[float, float]:
    """The order statistics two binomial deviations to each side span four standard errors."""
    last = len(ranked) - 1
    middle, reach = share * last, 2 * math.sqrt(share * (1 - share) * len(ranked))
    value = float(ranked[round(middle)])
    if not 0 < reach <= min(middle, last - middle):
        return value, math.inf
    low, high = float(ranked[round(middle - reach)]), float(ranked[round(middle + reach)])
    return value, high / 4 - low / 4 if high > low else 0.0
