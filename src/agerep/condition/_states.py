"""States cut from a risk score, and the rates of moving between them."""

import numpy as np

from agerep._types import Floats, Indices
from agerep.condition._histories import Histories
from agerep.condition._processes import MarkovProcess

_MOST_GAPS, _STEPS = 24, 2
#: The lowest state holds at least this share of the failures.
_LEAST = 0.01


def cut_points(score: Floats, expected: Floats, states: int) -> Floats:
    """Scores between states, from each spell's expected failures.

    Equal numbers of inspections would put all the danger in the top state, and equal shares of the
    failures would hide its approach. So the share of failures below each cut grows geometrically,
    from a level at which replacing hardly ever pays.
    """
    values, place = np.unique(score, return_inverse=True)
    apart = np.flatnonzero(np.diff(values) > 1e-9)
    if len(apart) >= states:
        risk = np.bincount(place, expected).cumsum()[apart] / expected.sum()
        rows = np.bincount(place).cumsum()[apart] / len(score)
        least = np.clip(np.interp(0.6, rows, risk), _LEAST, 1 / states)
        wanted = np.geomspace(least, 1, states)[:-1]
        apart = np.unique(apart[np.minimum(np.searchsorted(risk, wanted), len(apart) - 1)])
    return np.asarray((values[apart] + values[apart + 1]) / 2)


def without_lag(seen: Floats, process: MarkovProcess, gap: float) -> Floats:
    """Each state's own link, from the mean link between seeing it and the next inspection.

    That mean includes the worse states that a unit moves on to, which the model would count again.
    A few multiplicative steps undo it and keep every link above 0.
    """
    from scipy.linalg import expm

    count = len(seen)
    block = np.zeros((2 * count, 2 * count))
    block[:count] = np.hstack([process.generator * gap, np.eye(count)])
    blur, link = np.maximum(expm(block)[:count, count:], 0), seen
    for _ in range(_STEPS):
        link = link * seen / (blur @ link)
    return np.maximum.accumulate(link)


def estimate_process(
    histories: Histories, state: Indices, link: Floats, gathered: Floats
) -> MarkovProcess:
    """The most likely generator, by EM, since a unit may move twice between two inspections.

    `gathered` is the baseline's hazard over each spell. A unit that moves to a worse state is less
    likely to be seen again, so each one that is seen counts for more.
    """
    from scipy.linalg import expm

    count = len(link)
    gaps = histories._until - histories.age
    rows = np.flatnonzero(~histories._last & (gaps > 0))
    rates, unit = np.zeros((count, count)), histories._usual_gap()
    if len(rows):
        lengths = gaps[rows] / unit
        edges = np.geomspace(lengths.min(), lengths.max(), _MOST_GAPS + 1)[1:-1]
        kind = np.unique(np.searchsorted(edges, lengths * (1 + 1e-9)), return_inverse=True)[1]
        spans = (np.bincount(kind, lengths) / np.bincount(kind))[:, None, None]
        moves = np.zeros((len(spans), count, count))
        hidden = (link[state[rows + 1]] - link[state[rows]]) * gathered[rows] / 2
        np.add.at(moves, (kind, state[rows], state[rows + 1]), np.exp(np.clip(hidden, -1, 1)))
        passes, time = moves.sum(axis=0), (moves * spans).sum(axis=(0, 2))
        for _ in range(200):
            before, rates = rates, passes * (1 - np.eye(count)) / np.maximum(time, 1e-9)[:, None]
            rates -= np.diag(rates.sum(axis=1))
            if np.abs(rates - before).max() <= 1e-4 * np.abs(rates).max():
                break
            # One block exponential sums, over all pairs of ends, the time in and moves out of each.
            blocks = np.zeros((len(spans), 2 * count, 2 * count))
            blocks[:, :count, :count] = blocks[:, count:, count:] = rates.T
            weights = moves / np.maximum(expm(rates * spans), 1e-12)
            blocks[:, :count, count:] = weights / weights.max()
            sums = expm(blocks * spans)[:, :count, count:].sum(axis=0) * weights.max()
            passes, time = np.maximum(rates * sums, 0), sums.diagonal()

    early = histories._first & (histories.age <= 1.5 * unit)
    starts = np.bincount(state[early], minlength=count)
    if early.any():
        stay = expm(rates * histories.age[early].mean() / unit)[0, 0]
        if starts[0] < early.sum() * stay - 3 * np.sqrt(early.sum() * stay * (1 - stay) + 0.1):
            return MarkovProcess(rates / unit, initial=starts)
    return MarkovProcess(rates / unit)
