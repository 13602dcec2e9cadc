"""Median-rank regression: a straight line on probability paper."""

import numpy as np

from agerep import _arguments as check
from agerep._batch import run
from agerep._core import rank_regression as kernel
from agerep._core.life import Kind
from agerep._errors import FitError, InputError
from agerep._types import Floats
from agerep.lifetime._estimation import Estimate
from agerep.lifetime._kaplan_meier import kaplan_meier

_STRAIGHT = ("weibull", "exponential", "lognormal", "loglogistic")


def rank_regression(estimate: Estimate, *, age_on_score: bool) -> tuple[Floats, Floats]:
    """The line's variables, and its R². Both are NaN for a sample that has no line."""
    records, family, held, *_ = estimate.model
    if family.name not in _STRAIGHT:
        raise InputError(f"rank regression serves for {', '.join(_STRAIGHT)}, not {family.name}")
    if records._upper is not None or records._entry is not None:
        raise InputError("ranks need exact failures and no entry ages: use method='mle'")
    check.reject("count", records.count, records.count % 1 != 0, "ranks need whole counts")
    at_zero = (records.upper == 0) & (records.count > 0)
    check.reject("time", records.time, at_zero, "probability paper has no place for age 0")

    curve = kaplan_meier(records, workers=estimate.workers)
    units = records._units()[..., None]
    table = np.stack(np.broadcast_arrays(curve.time, units, curve.at_risk, curve.failures))
    table = table.reshape(4, -1, table.shape[-1])
    out = np.empty((5, table.shape[1]))
    run(kernel.moments, out.shape[1], estimate.workers, table, family.kind, out)
    y, z, yy, zz, yz = out.reshape(5, *records.batch_shape)

    # The line is z = slope·(y − log scale), where y is log age.
    sign = -1 if family.kind == Kind.LOGNORMAL else 1
    log_shape, log_scale = held[..., 0], held[..., 1]
    with np.errstate(all="ignore"):
        r_squared = np.where(yy > 0, np.minimum(yz * yz / (yy * zz), 1), 0.0)
        if not np.isnan(log_scale).any():
            yy, zz, yz = yy + (y - log_scale) ** 2, zz + z * z, yz + (y - log_scale) * z
        slope = np.where(yy > 0, zz / yz if age_on_score else yz / yy, np.nan)
        log_shape = np.where(np.isnan(log_shape), sign * np.log(slope), log_shape)
        log_scale = np.where(np.isnan(log_scale), y - z * np.exp(-sign * log_shape), log_scale)
    x = np.stack(np.broadcast_arrays(log_shape, log_scale), axis=-1)
    found = (np.abs(x) < 708).all(axis=-1) & estimate.converged
    if not (found.ndim or found):
        raise FitError("a line on probability paper needs failures at two different ages")
    return np.where(found[..., None], x, np.nan), np.where(found, r_squared, np.nan)
