"""When to replace a part before it fails, from the records you have.

Examples
--------
>>> import agerep
>>> life = agerep.lifetime.Weibull(shape=2.5, scale=1000)
>>> round(agerep.optimal_age(life, agerep.Costs(preventive=1, failure=5)).age)
493
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from agerep._errors import AgerepWarning, FitError, InputError

if TYPE_CHECKING:
    from agerep import (
        adaptive,
        age,
        condition,
        datasets,
        io,
        lifetime,
        multiscale,
        opportunistic,
        plot,
        repairable,
        spares,
        study,
    )
    from agerep._costs import Costs
    from agerep.age import optimal_age
    from agerep.lifetime import Lifetimes

    __version__: str

__all__ = [
    "AgerepWarning",
    "Costs",
    "FitError",
    "InputError",
    "Lifetimes",
    "__version__",
    "adaptive",
    "age",
    "condition",
    "datasets",
    "io",
    "lifetime",
    "multiscale",
    "opportunistic",
    "optimal_age",
    "plot",
    "repairable",
    "spares",
    "study",
]

_HOMES = {"Costs": "_costs", "Lifetimes": "lifetime", "optimal_age": "age"}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """Load a name on first use, so that importing the package costs next to nothing."""
        if name in __all__ and name != "__version__":
            # A thread that enters NumPy by a submodule breaks another's import of it.
            import_module("numpy")
        if name == "__version__":
            value = import_module("importlib.metadata").version("agerep")
        elif name in _HOMES:
            value = getattr(import_module(f"agerep.{_HOMES[name]}"), name)
        elif name in __all__:
            value = import_module(f"agerep.{name}")
        else:
            raise AttributeError(f"module 'agerep' has no attribute {name!r}")
        globals()[name] = value
        return value


def __dir__() -> list[str]:
    return list(__all__)
