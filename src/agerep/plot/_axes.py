"""The look that all figures share."""

from typing import TYPE_CHECKING

from agerep._extras import extra
from agerep._tables import visible

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: From Okabe and Ito's set, which stays distinct for colour-blind readers.
BLUE, ORANGE, GREEN, RED, PURPLE, GREY = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#666666",
)
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, GREY)


def plain(text: object, most: int = 40) -> str:
    """A user's words, which must not be read as mathematics, or hide from a legend."""
    words = visible(str(text))
    words = words if len(words) <= most else f"{words[: most - 1]}…"
    return ("\u200b" if words.startswith("_") else "") + words.replace("$", r"\$")


def prepared(ax: "Axes | None", x: str, y: str) -> "Axes":
    """The caller's axes or new ones, labelled."""
    if ax is None:
        _, ax = extra("matplotlib.pyplot", "plot", "a figure").subplots(layout="constrained")
        assert ax is not None
    ax.set_xlabel(plain(x, 70))
    ax.set_ylabel(plain(y, 70))
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#e6e6e6")
    ax.set_axisbelow(True)
    return ax


def with_legend(ax: "Axes") -> "Axes":
    """Above the data, where it can cover nothing."""
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, fontsize="small")
    return ax


def plain_log_ticks(ax: "Axes", *names: str) -> None:
    """Make axes logarithmic, with ordinary numbers along them."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    for name in names:
        getattr(ax, f"set_{name}scale")("log")
        axis, (low, high) = getattr(ax, f"{name}axis"), getattr(ax, f"get_{name}lim")()
        marks = (1, 1.5, 2, 3, 5, 7) if high < 8 * low else (1, 2, 5) if high < 500 * low else (1,)
        axis.set_major_locator(LogLocator(subs=marks))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())
