"""The book's look, and what all plots share."""

from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from .._display import number


def use_style() -> None:
    """Draw all later matplotlib figures in the book's style.

    Examples
    --------
    >>> ru.plots.use_style()
    """
    plt.style.use(Path(__file__).with_name("book.mplstyle"))


def _axes(ax: Axes | None) -> Axes:
    return plt.subplots()[1] if ax is None else ax


def _text(label: Any) -> str:
    """Return a user's label in a form that matplotlib will not read as mathematics."""
    return str(label).replace("$", r"\$")


def _log_axis(ax: Axes, which: str, low: float, high: float) -> None:
    """Make the x or y axis logarithmic, with plain numbers at the ticks."""
    ax.set(**{f"{which}scale": "log"})
    axis = ax.xaxis if which == "x" else ax.yaxis
    subs = (1, 2, 3, 5, 7) if high < 12 * low else (1, 2, 5) if high < 1000 * low else (1,)
    axis.set_major_locator(LogLocator(subs=subs))
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))
    axis.set_minor_formatter(NullFormatter())
