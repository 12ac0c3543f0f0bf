"""Plots of estimates and of test plans."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .. import _checks
from ..errors import DataError
from ..estimate import Estimate
from ..planning.plan import Plan
from .style import _axes, _by_name, _log_axis, _text


def intervals(
    estimates: Estimate | Mapping[str, Estimate],
    *,
    xlabel: str = "Estimate",
    requirement: float | None = None,
    log: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Draw estimates with their intervals, a row for each label.

    An open end runs to the edge of the plot and ends in an arrowhead.

    Parameters
    ----------
    estimates : Estimate or mapping of str to Estimate
        An array of estimates, or several by name to compare. Rows are matched by their labels.
    xlabel : str
        The quantity and its unit.
    requirement : float, optional
        Where to draw a dashed line.
    log : bool
        Use a logarithmic axis.
    ax : Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    Axes

    Examples
    --------
    >>> miles = pd.Series({"ICV": 29_982, "MEV": 1_967})
    >>> ax = ru.plots.intervals(ru.mtbf(miles, [35, 0]), requirement=1000, log=True)
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['ICV', 'MEV']
    """
    named = _by_name(estimates, Estimate)
    tables = {name: e.to_frame()[["value", "lower", "upper"]] for name, e in named.items()}
    if not all(table.index.is_unique for table in tables.values()):
        raise DataError("Some rows have the same label, and would overlap. Give each its own.")
    rows = list(dict.fromkeys(label for table in tables.values() for label in table.index))
    marks = [] if requirement is None else [requirement]
    seen = np.concatenate([marks, *(table.to_numpy().ravel() for table in tables.values())])
    seen = seen[np.isfinite(seen) & ((seen > 0) | (not log))]
    if not seen.size:
        raise DataError("There is nothing finite to draw. Give an estimate with a finite bound.")
    ax, low, high = _axes(ax), seen.min(), seen.max()
    pad = 0.08 * (high - low) or 1.0
    low, high = (low / 1.5, high * 1.5) if log else (low - pad, high + pad)
    for i, (name, table) in enumerate(tables.items()):
        shift = (i - (len(tables) - 1) / 2) * 0.7 / len(tables)
        y = np.array([rows.index(label) for label in table.index]) + shift
        value, lower, upper = table.to_numpy().T
        ax.hlines(y, np.maximum(lower, low), np.minimum(upper, high), color=f"C{i}")
        ax.plot(value, y, "osD^v"[i % 5], color=f"C{i}", ms=5.5, label=_text(name))
        for beyond, edge, arrow in ((lower < low, low, "<"), (upper > high, high, ">")):
            if beyond.any():
                ax.plot(np.full(beyond.sum(), edge), y[beyond], arrow, c=f"C{i}", clip_on=False)
    if requirement is not None:
        ax.axvline(requirement, color="black", ls="--", lw=1.2, label="requirement")
    if log:
        _log_axis(ax, "x")
    ax.set_yticks(range(len(rows)), [_text(label) for label in rows])
    ax.set(xlim=(low, high), ylim=(len(rows) - 0.5, -0.5), xlabel=_text(xlabel))
    ax.grid(axis="y", visible=False)
    if shown := len(ax.get_legend_handles_labels()[0]):
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=min(shown, 4))
    return ax


def operating_characteristic(
    plans: Plan | Mapping[str, Plan],
    true_levels: ArrayLike,
    *,
    xlabel: str = "True level of reliability",
    ax: Axes | None = None,
) -> Axes:
    """Draw the chance of passing a test against the true MTBF or probability of success.

    Parameters
    ----------
    plans : Plan or mapping of str to Plan
        One plan, or several by name.
    true_levels : array_like
        Where to compute the curve.
    xlabel : str
        The quantity and its unit.
    ax : Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    Axes

    Examples
    --------
    >>> plan = ru.demonstration_plan(3000, 1000)
    >>> ru.plots.operating_characteristic(plan, np.linspace(500, 5000)).get_ylabel()
    'Probability of passing'
    """
    levels, ax = _checks.numbers("true_levels", true_levels), _axes(ax)
    named = _by_name(plans, Plan)
    for i, (name, plan) in enumerate(named.items()):
        dashes = ("-", "--", "-.", ":")[i % 4]
        ax.plot(levels, plan.pass_probability(levels), ls=dashes, label=_text(name))
    ax.set(xlabel=_text(xlabel), ylabel="Probability of passing", ylim=(-0.02, 1.02))
    if not isinstance(plans, Plan):
        ax.legend()
    return ax
