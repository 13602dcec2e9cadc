"""Which procedure, and its tuning."""

from typing import Any, NamedTuple

from agerep import _arguments as check
from agerep._core.learner import Method
from agerep._costs import Costs, one_pair
from agerep._errors import InputError
from agerep.adaptive._prior import prior

#: Each method, with its default margin and exploration if it has them.
METHODS = {
    "auto": (Method.AUTO, (0.01, 0.05)),
    "bather": (Method.BATHER, None),
    "frees-ruppert": (Method.FREES_RUPPERT, None),
    "aras-whitaker": (Method.ARAS_WHITAKER, (0.01, 0.0)),
}
_SHARE = check.Range(0.0, 1e6, "a share, 0 or more")


class Settings(NamedTuple):
    """Checked, and with the defaults filled in."""

    method: str
    preventive: float
    failure: float
    margin: float
    exploration: float

    @classmethod
    def checked(
        cls, costs: Costs, method: str, margin: float | None, exploration: float | None
    ) -> "Settings":
        """From a public function's arguments."""
        defaults = METHODS[check.choice("method", method, METHODS)][1]
        if defaults is None and (margin or exploration):
            raise InputError(f"the method {method!r} takes no margin and no exploration")
        given = {"margin": margin, "exploration": exploration}
        tuning = [
            default if value is None else check.scalar(name, value, _SHARE)
            for (name, value), default in zip(given.items(), defaults or (0.0, 0.0), strict=True)
        ]
        return cls(method, float(one_pair(costs).preventive), float(costs.failure), *tuning)

    def encoded(self) -> tuple[Any, ...]:
        """As _core/learner.pyx takes them."""
        return METHODS[self.method][0], *self[1:], prior() if self.method == "auto" else None
