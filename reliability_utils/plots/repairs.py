"""Plots for repair data."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import ScalarFormatter

from .. import _checks
from .._checks import Floats
from ..errors import DataError
from ..repairs.comparison import MCFDifference
from ..repairs.curve import MCF
from ..repairs.log import RepairLog, check_log
from ..repairs.power_law import PowerLawFit
from .style import _axes, _band, _text

_MOST_NAMES = 40


class _Thousands(ScalarFormatter):
    """Matplotlib's usual ticks, with commas in the large ones."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        plain = abs(x) >= 1000 and x % 1 == 0 and not self.get_offset()
        return self.fix_minus(f"{x:,.0f}") if plain else super().__call__(x, pos)


def _commas(*axes: Axis) -> None:
    for axis in axes:
        if type(axis.get_major_formatter()) is ScalarFormatter:
            axis.set_major_formatter(_Thousands())


def _heights(log: RepairLog) -> Floats:
    """Return each repair's row, with ties spread about it so that no mark hides another."""
    ties = log._events.groupby(["window", "age"]).age
    place, size = ties.cumcount().to_numpy(), ties.transform("size").to_numpy()
    return log._unit + (place - (size - 1) / 2) * np.minimum(0.24, 0.7 / size)


def _outline(curve: MCF) -> tuple[Floats, Floats]:
    """Return the ages at which to draw an MCF, and those among them that no unit was seen at."""
    after, until = curve._blind
    inside = (after >= curve.first_age) & (until < np.inf)
    unseen = np.nextafter(after[inside], np.inf)
    edges = [curve.first_age, *after[inside], *unseen, *until[inside], curve.last_age]
    return np.sort(np.append(edges, curve._steps.ages)), unseen


def events(log: RepairLog, *, xlabel: str = "Age", ax: Axes | None = None) -> Axes:
    """Draw a line for each unit while it was observed, with a mark at each repair.

    Parameters
    ----------
    log : RepairLog
        The histories. Kinds of repair get different marks, and tied repairs are stacked.
    xlabel : str
        The age with its unit.
    ax : Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    Axes

    Examples
    --------
    >>> ax = ru.plots.events(ru.RepairLog.from_events(["A"], [10], {"A": 50, "B": 30}))
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['A', 'B']
    >>> ax = ru.plots.events(ru.RepairLog.from_groups("B", [3, 3], size={"B": 90}, end={"B": 9}))
    >>> ax.get_yticklabels()[0].get_text(), ax.lines[-1].get_ydata().tolist()
    ('B (90)', [-0.12, 0.12])
    """
    check_log(log)
    rows, fresh, ax = len(log.names), ax is None, _axes(ax)
    if fresh:
        ax.figure.set_figheight(min(max(1.4 + 0.18 * rows, 2.5), 7))  # type: ignore[union-attr]
    ax.hlines(log._owner, log._start, log._end, color="0.55", lw=1.1)
    ax.plot(log._end, log._owner, "|", color="0.2", ms=8, zorder=3, label="observation ends")
    kinds = log._events.get("kind", np.full(log.repairs, "repair"))
    heights = _heights(log)
    for i, (kind, table) in enumerate(log._events.groupby(kinds)):
        y, marker = heights[table.index], "osD^vP"[i % 6]
        ax.plot(table.age, y, marker, color=f"C{i}", ms=4.5, alpha=0.85, label=_text(kind))
    named = range(rows) if rows <= _MOST_NAMES else range(0)
    sizes = [""] * rows if log._sizes is None else [f" ({size:,.0f})" for size in log._sizes]
    ax.set_yticks(named, [_text(log.names[i]) + sizes[i] for i in named], fontsize=8.5)
    ax.set(xlabel=_text(xlabel), ylabel="Unit" if log._sizes is None else "Group (units)")
    _commas(ax.xaxis)
    ax.set_ylim(rows - 0.4, -0.6)
    ax.grid(axis="y", visible=False)
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4)
    return ax


def mcf(
    curve: MCF | MCFDifference | PowerLawFit,
    *,
    confidence: float | None = 0.95,
    label: str = "",
    xlabel: str = "Age",
    ylabel: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a mean cumulative function with its pointwise band, over the ages observed.

    Parameters
    ----------
    curve : MCF, MCFDifference or PowerLawFit
        Exact ages give a staircase, a table of intervals joined points, and a fit a smooth line.
        A staircase breaks off where no unit was observed, and resumes at the same level.
    confidence : float or None
        The band's confidence, or None for no band.
    label, xlabel, ylabel : str
        The legend's entry, and the axes' quantities with their units.
    ax : Axes, optional
        Where to draw. Call again with the same one to add a curve.

    Returns
    -------
    Axes

    Examples
    --------
    >>> ru.plots.mcf(ru.mcf(ru.RepairLog.from_events(["A"], [10], {"A": 50, "B": 30}))).get_ylabel()
    'Mean cumulative repairs per unit'
    >>> log = ru.RepairLog.from_events("A", [5, 40], {"A": 50}, gaps={"A": [(10, 30)]})
    >>> ru.plots.mcf(ru.mcf(log)).lines[0].get_ydata().tolist()
    [0.0, 1.0, 1.0, nan, 1.0, 2.0, 2.0]
    """
    if not isinstance(curve, MCF | MCFDifference | PowerLawFit):
        raise DataError("Give the result of mcf, mcf_difference or fit_power_law, not the log.")
    level = 0.95 if confidence is None else _checks.probability("confidence", confidence)
    source = curve.first if isinstance(curve, MCFDifference) else curve
    if isinstance(curve, MCF):
        ages, unseen = _outline(curve)
        values = curve.at(ages, confidence=level, hold=True)
        breaks = np.where(np.isin(ages, unseen), np.nan, 0)
    else:
        smooth = isinstance(curve, PowerLawFit)
        ages = np.linspace(0, curve._log._end.max(), 200) if smooth else curve._ages  # type: ignore[union-attr]
        values, breaks = curve.at(ages, confidence=level), np.zeros(len(ages))
    ax, stairs = _axes(ax), isinstance(source, MCF) and source._log is not None
    drawn = sum(line.get_gid() == "mcf" for line in ax.lines)
    (line,) = ax.plot(
        ages,
        values.value + breaks,
        ls=("-", "--", "-.", ":")[drawn % 4],
        marker="o" if source._log is None else "",
        drawstyle="steps-post" if stairs else "default",
        label=_text(label),
        gid="mcf",
    )
    if confidence is not None:
        upper = np.where(np.isfinite(values.upper), values.upper, values.value) + breaks
        lower = np.where(np.isfinite(values.upper), values.lower, values.value)
        _band(ax, ages, lower, upper, line.get_color(), step="post" if stairs else None)
    of = source.of if isinstance(source, MCF) else "count"
    quantity = f"mean cumulative {'repairs' if of == 'count' else of} per unit"
    if isinstance(curve, MCFDifference):
        ax.axhline(0, color="black", lw=0.9)
        quantity = f"difference in {quantity.removeprefix('mean cumulative ')}"
    ax.set(xlabel=_text(xlabel), ylabel=_text(ylabel or quantity.capitalize()))
    _commas(ax.xaxis, ax.yaxis)
    if label:
        ax.legend(loc="upper left")
    return ax
