"""The two forms in which kernels take a life: a tree of distributions, or a curve in steps."""

import math
from typing import NamedTuple

import numpy as np

from agerep._batch import common_shape, flat_place, shape_of, source_rows
from agerep._core.distribution import Function, evaluate
from agerep._core.life import Kind
from agerep._types import (
    EncodedCurves,
    EncodedLives,
    EncodedSurvivals,
    Flags,
    Floats,
    Indices,
    Shape,
    Truths,
    Values,
)

#: The z-score above which a rising hazard counts as clear: one-sided, at 5%.
CLEAR_WEAR_OUT = 1.645
EARLY_EXTINCTION = (
    "The survival curve falls to 0 at an age when few units were yet under observation, so it "
    "ignores all who entered later. Fit a distribution instead."
)
#: A curve is in doubt once this share of its mean life lies at ages with no unit at risk.
MOST_UNWATCHED = 0.05
UNWATCHED = (
    "No unit was under observation at some ages, and the survival curve takes it that none fails "
    "there. It may overstate the life by far. Fit a distribution instead."
)
_NO_TABLES = np.zeros(1)
_LEAF = {kind: np.array([[kind, 0]], np.intp) for kind in Kind}


class Node(NamedTuple):
    """One distribution of a tree. Its `parts` components follow it."""

    kind: Kind
    shape: Values = 1.0
    scale: Values = 1.0
    weight: Values = 1.0
    parts: int = 0
    #: For a table, the numbers that `shape` gives offsets into.
    table: Floats | None = None


class Evidence(NamedTuple):
    """What the records behind a life can and cannot support."""

    oldest: Values
    wears_out: Truths
    #: Units were still running at the last record, and the curve is cut off there.
    cut_off: Truths = False
    doubts: tuple[str, ...] = ()
    #: For a fit, the earliest entry age.
    youngest: Values = 0.0

    def only(self, message: str) -> "Evidence":
        """With no doubt but this one."""
        return self._replace(doubts=tuple(d for d in self.doubts if d.endswith(message)))


class Tree(NamedTuple):
    """A batch of distributions, as _core/life.pyx describes."""

    shape: Shape
    nodes: Indices
    parameters: Floats
    tables: Floats
    #: Lives whose fit failed. They hold harmless parameters, and `blank` hides their results.
    missing: Flags | None = None
    evidence: Evidence | None = None

    def over(self, batch: Shape) -> EncodedLives:
        """The kernels' argument for a batch that this one broadcasts to."""
        return self.nodes, self.parameters, self.tables, source_rows(self.shape, batch)

    def blank(self, out: Floats, batch: Shape) -> None:
        """Put NaN in the [..., row] output of the missing lives."""
        if self.missing is not None:
            out[..., np.broadcast_to(self.missing, batch).ravel()] = np.nan

    def member(self, index: tuple[int, ...]) -> "Tree":
        """The one life at a place in any batch that this one broadcasts to."""
        row = flat_place(self.shape, index)
        missing = None if self.missing is None else np.asarray(self.missing.flat[row])
        return Tree((), self.nodes, self.parameters[row : row + 1], self.tables, missing)

    def ages_at(self, levels: Floats) -> Floats:
        """Where a single life's cumulative hazard reaches these levels."""
        return self._at(Function.AGE_AT, levels)

    def hazards_at(self, ages: Floats) -> Floats:
        """A single life's cumulative hazard."""
        return self._at(Function.CUMULATIVE_HAZARD, ages)

    def areas_to(self, ages: Floats) -> Floats:
        """A single life's restricted mean."""
        return self._at(Function.RESTRICTED_MEAN, ages)

    def mean(self) -> float:
        """A single life's."""
        return float(self.areas_to(np.array([math.inf]))[0])

    def _at(self, function: Function, x: Floats) -> Floats:
        out = np.empty(len(x))
        evaluate(0, len(out), self.over(()), function, x, out)
        return out


class Steps(NamedTuple):
    """A batch of step curves, as _core/curve.pxd describes."""

    shape: Shape
    time: Floats
    survival: Floats
    size: Indices
    evidence: Evidence | None = None
    #: The number of units behind each curve, where there are records.
    units: Floats | None = None

    def over(self, batch: Shape) -> EncodedCurves:
        """The kernels' argument for a batch that this one broadcasts to."""
        return self.time, self.survival, self.size, source_rows(self.shape, batch)

    def blank(self, out: Floats, batch: Shape) -> None:
        """Every sample has a curve."""

    def member(self, index: tuple[int, ...]) -> "Steps":
        """As `Tree.member`."""
        row = slice(first := flat_place(self.shape, index), first + 1)
        return Steps((), self.time[row], self.survival[row], self.size[row])

    def mean(self) -> float:
        """A single curve's."""
        time = self.time[0, : self.size[0]]
        return float(time[0] + np.diff(time) @ self.survival[0, : len(time) - 1])


def either(life: Tree | Steps, batch: Shape) -> EncodedSurvivals:
    """The argument for kernels that take a life of either kind."""
    return (life.over(batch), None) if isinstance(life, Tree) else (None, life.over(batch))


def plant(nodes: list[Node]) -> Tree:
    """Pack nodes, each parent before its components, into the kernels' arrays."""
    first = nodes[0]
    if len(nodes) == 1 and first.table is None:
        numbers = first.shape, first.scale, first.weight
        if type(numbers[0]) is type(numbers[1]) is type(numbers[2]) is float:
            return Tree((), _LEAF[first.kind], np.array(((numbers,),)), _NO_TABLES)

    shape = common_shape(
        **{
            f"{field} of part {i}": shape_of(getattr(node, field))
            for i, node in enumerate(nodes)
            for field in ("shape", "scale", "weight")
        }
    )
    parameters = np.empty((*shape, len(nodes), 3))
    tables = [_NO_TABLES]
    for i, node in enumerate(nodes):
        for column, value in enumerate((node.shape, node.scale, node.weight)):
            parameters[..., i, column] = value
        if node.table is not None:
            parameters[..., i, 0] += sum(map(len, tables))
            tables.append(node.table)
    missing = None
    if math.isnan(parameters.min()):
        missing = np.asarray(np.isnan(parameters).any(axis=(-2, -1)))
        np.copyto(parameters, 1.0, where=np.isnan(parameters))
    links = np.array([(node.kind, node.parts) for node in nodes], np.intp)
    flat = parameters.reshape(-1, len(nodes), 3)
    return Tree(shape, links, flat, np.concatenate(tables), missing)
