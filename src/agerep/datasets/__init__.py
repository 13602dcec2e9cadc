"""The data tables of the source papers."""

from collections.abc import Iterator, Mapping
from importlib.resources import files

import numpy as np

from agerep import _arguments as check
from agerep._types import Floats

__all__ = ["Dataset", "load", "names"]

_THESIS = (
    "Frickenstein, S. G. (2000), Age Replacement Policies in Multiple Time Scales, dissertation, "
    "Naval Postgraduate School"
)
_CITATIONS = {
    "automobile": f"Wilson (1993), as given in table B.1 of {_THESIS}.",
    "haul_trucks": (
        "Paredes (2012), as adapted in table 3 of Diaz, N., Pascual, R., Ruggeri, F. and López "
        "Droguett, E., Modelling age replacement policy under multiple time scales and stochastic "
        "usage profiles."
    ),
    "jet_engines": f"Gertsbakh and Kordonsky (1998), as given in table B.4 of {_THESIS}.",
    "metal_fatigue": (
        f"Kordonsky and Gertsbakh (1993), as given in table B.2 of {_THESIS}. Cycles are in tens."
    ),
    "pressure_gauges": f"Love and Guo (1991), as given in table B.5 of {_THESIS}.",
    "traction_motors": f"Wilson (1993), as given in table B.3 of {_THESIS}.",
}


class Dataset(Mapping[str, Floats]):
    """A table as a mapping of column name to array, with its `name` and `citation`."""

    def __init__(self, name: str, columns: dict[str, Floats], citation: str) -> None:
        self.name, self.citation, self._columns = name, citation, columns

    def __getitem__(self, column: str) -> Floats:
        return self._columns[column]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        rows = len(next(iter(self.values())))
        return f"<Dataset {self.name}: {rows} rows of {', '.join(self)}>"


def names() -> tuple[str, ...]:
    """The names that `load` takes."""
    return tuple(_CITATIONS)


def load(name: str) -> Dataset:
    """One of the papers' tables. Each call gives fresh arrays.

    Examples
    --------
    >>> from agerep import datasets
    >>> datasets.load("jet_engines")
    <Dataset jet_engines: 21 rows of hours, landings>
    """
    check.choice("name", name, _CITATIONS)
    header, *rows = (files(__name__) / f"{name}.csv").read_text("utf-8").splitlines()
    columns = np.loadtxt(rows, delimiter=",").T.copy()
    return Dataset(name, dict(zip(header.split(","), columns, strict=True)), _CITATIONS[name])
