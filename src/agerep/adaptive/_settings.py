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
_SHARE = check.Range(0.0, 1e6, "a share from 0 to 1e6")
_RATIO = check.Range(1e-100, 1e100, "from 1e-100 to 1e100")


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
        usual, pair = defaults or (0.0, 0.0), one_pair(costs)
        margin = usual[0] if margin is None else check.scalar("margin", margin, _SHARE)
        fading = (
            usual[1] if exploration is None else check.scalar("exploration", exploration, _SHARE)
        )
        if defaults is None and (margin or fading):
            raise InputError(f"the method {method!r} takes no margin and no exploration")
        settings = cls(method, float(pair.preventive), float(pair.failure), margin, fading)
        check.scalar("preventive/failure", settings.ratio, _RATIO)
        return settings

    @property
    def ratio(self) -> float:
        """All that matters of the costs."""
        return self.preventive / self.failure

    def encoded(self) -> tuple[Any, ...]:
        """As _core/learner.pyx takes them."""
        candidates = prior() if self.method == "auto" else None
        return METHODS[self.method][0], self.ratio, self.margin, self.exploration, candidates
