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
        A replication that is NaN is left out, and `n` counts the rest.
        """
        shares = check.array("quantiles", quantiles, check.PROBABILITY).ravel()
        rows = []
        for setting, arrays in zip(self.settings, self.arrays, strict=True):
            known = truth(setting) if callable(truth) else truth or {}
            for name in [*known, *(value for value in known.values() if isinstance(value, str))]:
                check.choice("a name in truth", name, arrays)
            for name, array in arrays.items():
                true = arrays[known[name]] if isinstance(known.get(name), str) else known.get(name)
                for place in np.ndindex(array.shape[1:]) if array.dtype.kind in "biuf" else ():
                    column = (slice(None), *place)
                    row = {"name": f"{name}{list(place) if place else ''}"}
                    own = None if true is None else _spread(name, true, array.shape)[column]
                    figures = _figures(array[column].astype(float), own, shares)
                    rows.append(_labels(setting, {*row, *figures}) | row | figures)
        return Columns.from_rows(rows)

    def __str__(self) -> str:
        return str(self.summary(quantiles=()))


def _spread(name: str, true: Any, shape: tuple[int, ...]) -> Floats:
    try:
        return np.broadcast_to(np.asarray(true, float), shape)
    except ValueError:
        raise InputError(f"truth[{name!r}] does not fit results of shape {shape}") from None


def _labels(setting: Any, taken: set[str]) -> dict[str, Any]:
    named = setting._asdict() if hasattr(setting, "_asdict") else setting
    pairs = named.items() if isinstance(named, Mapping) else [("setting", named)]
    return {
        f"setting_{key}" if key in taken else str(key): value if np.isscalar(value) else str(value)
        for key, value in pairs
    }


def mean_and_error(values: Floats) -> tuple[float, float]:
    """The mean, and its Monte Carlo standard error."""
    with np.errstate(all="ignore"):
        mean = float(values.mean()) if len(values) else math.nan
        usable = len(values) > 1 and math.isfinite(mean)
        return mean, float(values.std(ddof=1)) / math.sqrt(len(values)) if usable else math.inf


def _figures(values: Floats, true: Floats | None, shares: Floats) -> dict[str, Any]:
    seen = ~np.isnan(values)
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
        # The order statistics two binomial deviations to each side span four standard errors.
        reach = 2 * math.sqrt(share * (1 - share) * n)
        places = np.clip(np.round(share * (n - 1) + np.array([-reach, 0, reach])), 0, n - 1)
        low, row[f"q{100 * share:g}"], high = ranked[places.astype(int)].tolist()
        row[f"q{100 * share:g}_se"] = (high - low) / 4 if high > low else 0.0
    return {"n": n} | row
