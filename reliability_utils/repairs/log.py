"""Repairs, and the windows of age in which each unit was watched."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .._checks import Floats
from .._display import Tabular
from ..errors import DataError

PerUnit: TypeAlias = Mapping[Any, float] | pd.Series
Codes = NDArray[np.intp]


@dataclass(frozen=True, repr=False, eq=False)
class RepairLog(Tabular):
    """The repair histories of a fleet. Make one with `from_events` or `from_groups`.

    Attributes
    ----------
    names : pandas.Index
        Every unit's name, or every group's.
    notes : tuple of str
        How a file was understood, when the log came from one.

    Examples
    --------
    >>> ru.RepairLog.from_events(["A", "A", "B"], [10, 40, 25], end={"A": 50, "B": 30, "C": 45})
    Repair log: 3 units, 3 repairs
          start  end  repairs
    unit
    A         0   50        2
    B         0   30        1
    C         0   45        0
    """

    names: pd.Index
    #: A row for each repair: its window's position, its age, and any cost, downtime and kind.
    _events: pd.DataFrame
    #: For each window, in order of unit and age: its unit's position, and its ends.
    _owner: Codes
    _start: Floats
    _end: Floats
    #: The units in each group, if the log holds only group totals.
    _sizes: Floats | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def from_events(
        cls,
        unit: ArrayLike,
        age: ArrayLike,
        end: PerUnit,
        start: PerUnit | None = None,
        cost: ArrayLike | None = None,
        kind: ArrayLike | None = None,
        *,
        downtime: ArrayLike | None = None,
        gaps: Mapping[Any, Iterable[tuple[float, float]]] | None = None,
    ) -> Self:
        """Make a log from a row for each repair, in any order.

        A window includes both its ends, so a repair at a unit's end age counts.

        Parameters
        ----------
        unit, age : array_like
            Which unit was repaired, and its age at the time.
        end : mapping or Series
            The age at which observation ended, for every unit, repaired or not.
        start : mapping or Series, optional
            The age at which observation began, for units that entered late. Others start at 0.
        cost, kind, downtime : array_like, optional
            A value for each repair.
        gaps : mapping, optional
            For any unit, a list of ``(from, to)`` ages between which it was not observed.

        Examples
        --------
        >>> log = ru.RepairLog.from_events(["A"], [40], end={"A": 50}, gaps={"A": [(10, 30)]})
        >>> log.windows.to_numpy().tolist()
        [['A', 0.0, 10.0], ['A', 30.0, 50.0]]
        """
        ends = _per_unit("end", end)
        names = ends.index.rename("unit")
        starts = _per_unit("start", {} if start is None else start)
        windows = np.arange(len(names)), np.zeros(len(names)), ends.to_numpy(copy=True)
        windows[1][_positions(names, starts.index)] = starts
        _refuse(windows[1] > windows[2], names, "has a start after its end", "Check the two ages.")
        if not len(names):
            raise DataError("There are no units. Give every unit's last observed age in end=.")
        owner, first, last = windows if gaps is None else _cut(windows, names, gaps)

        _checks.shared_index(unit, age, cost, kind, downtime)
        given = {"unit": unit, "age": age, "cost": cost, "downtime": downtime, "kind": kind}
        arrays = {n: _as_array(values) for n, values in given.items() if values is not None}
        columns = dict(zip(arrays, _checks.columns(**arrays), strict=True))
        units = columns.pop("unit")
        codes = _positions(names, units)
        for name, values in columns.items():
            if name == "kind":
                _refuse(pd.isna(values), units, "has a repair of no kind", 'Use "unknown".')
            else:
                columns[name] = _amounts(name, values, units)
        ages, window = columns["age"], codes
        if gaps is not None:
            # Complex numbers sort by their real part first: here by unit, then by age.
            window = np.searchsorted(owner + 1j * first, codes + 1j * ages, side="right") - 1
        outside = (owner[window] != codes) | (ages < first[window]) | (ages > last[window])
        if outside.any():
            problem = f"has a repair outside its window of observation (at {ages[outside][0]:g})"
            _refuse(outside, units, problem, "Check that age, and the unit's start, end and gaps.")
        return cls(names, pd.DataFrame({"window": window} | columns), owner, first, last)

    @classmethod
    def from_groups(
        cls,
        group: ArrayLike,
        age: ArrayLike,
        size: PerUnit,
        end: PerUnit,
        start: PerUnit | None = None,
        cost: ArrayLike | None = None,
        kind: ArrayLike | None = None,
    ) -> Self:
        """Make a log in which each repair is known only by its group, not by its unit.

        A group's units share one window. Without unit histories there is no robust variance, so
        intervals from such a log must assume a Poisson process, the same for every unit.

        Parameters
        ----------
        group, age : array_like
            The group in which each repair fell, and its age at the time.
        size : mapping or Series
            The number of units in every group.
        end, start, cost, kind
            As for `from_events`, by group.

        Examples
        --------
        >>> log = ru.RepairLog.from_groups(["B", "B"], [3, 4], size={"B": 100}, end={"B": 9})
        >>> ru.mcf(log).at(5).value
        0.02
        """
        log = cls.from_events(group, age, end, start, cost, kind)
        sizes = _per_unit("size", size)
        _positions(log.names, sizes.index)
        sizes = sizes.reindex(log.names).to_numpy()
        _refuse(
            ~(sizes >= 1) | (sizes % 1 > 0), log.names, "needs a whole size", "Give it in size=."
        )
        return replace(log, _sizes=sizes)

    @property
    def units(self) -> int:
        """The number of units."""
        return len(self.names) if self._sizes is None else int(self._sizes.sum())

    @property
    def repairs(self) -> int:
        """The number of repairs."""
        return len(self._events)

    @property
    def windows(self) -> pd.DataFrame:
        """A row for each unbroken stretch of observation: its unit, start and end."""
        return pd.DataFrame(
            {"unit": self.names[self._owner], "start": self._start, "end": self._end}
        )

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each repair.

        Examples
        --------
        >>> ru.RepairLog.from_events(["A"], [40], end={"A": 50}, cost=[120]).to_frame()
          unit   age   cost
        0    A  40.0  120.0
        """
        table = self._events.drop(columns="window")
        table.insert(0, "unit", self.names[self._unit])
        return table

    def only(self, *kinds: Hashable) -> Self:
        """Return the log with only these kinds of repair. Every unit stays at risk.

        Examples
        --------
        >>> log = ru.RepairLog.from_events("A", [1, 2, 3], {"A": 5}, kind=["gear", "seal", "gear"])
        >>> log.only("gear").repairs
        2
        """
        return replace(self, _events=self._events[self._of_kind(kinds)].reset_index(drop=True))

    def without(self, *kinds: Hashable) -> Self:
        """Return the log with these kinds eliminated, as by a fix that changes no other kind.

        Examples
        --------
        >>> log = ru.RepairLog.from_events("A", [1, 2, 3], {"A": 5}, kind=["gear", "seal", "gear"])
        >>> log.without("gear").repairs
        1
        """
        return replace(self, _events=self._events[~self._of_kind(kinds)].reset_index(drop=True))

    def _of_kind(self, kinds: tuple[Any, ...]) -> pd.Series:
        wanted = [k for item in kinds for k in (item if _is_list(item) else [item])]
        column = self._column("kind")
        known = column.unique().tolist()
        if unknown := [kind for kind in wanted if kind not in known]:
            raise DataError(
                f"No repair is of kind {_checks.listing(map(repr, unknown))}. The kinds are "
                f"{_checks.listing(map(repr, known), 20)}."
            )
        return column.isin(wanted)

    def _column(self, name: str) -> pd.Series:
        if name not in self._events:
            raise DataError(f"This log records no {name}. Pass {name}= when you make it.")
        return self._events[name]

    def _amounts(self, of: str) -> Floats:
        if _checks.choice("of", of, ("count", "cost", "downtime")) == "count":
            return np.ones(self.repairs)
        return self._column(of).to_numpy()

    @property
    def _age(self) -> Floats:
        return self._events["age"].to_numpy()

    @property
    def _window(self) -> Codes:
        return self._events["window"].to_numpy()

    @property
    def _unit(self) -> Codes:
        return self._owner[self._window]

    @property
    def _repaired(self) -> int:
        """The number of units that had any repair."""
        return int(np.count_nonzero(self._by_unit(self._unit)))

    @property
    def _weight(self) -> Floats:
        """The number of units in each window."""
        return np.ones(len(self._owner)) if self._sizes is None else self._sizes[self._owner]

    def _by_unit(self, positions: Codes, values: Any = None) -> NDArray:
        return np.bincount(positions, values, len(self.names))

    def _heading(self) -> str:
        groups = "" if self._sizes is None else f" in {len(self.names):,} groups"
        heading = f"Repair log: {self.units:,} units{groups}, {self.repairs:,} repairs"
        return "\n".join([heading, *self.notes])

    def _table(self) -> pd.DataFrame:
        table = self.windows.groupby("unit", sort=False).agg({"start": "min", "end": "max"})
        if self._sizes is not None:
            table["units"] = self._sizes.astype(int)
        table["repairs"] = self._by_unit(self._unit)
        for name in ("cost", "downtime"):
            if name in self._events:
                table[name] = self._by_unit(self._unit, self._amounts(name))
        return table


def _is_list(item: Any) -> bool:
    return pd.api.types.is_list_like(item) and not isinstance(item, tuple)


def _as_array(values: Any) -> NDArray:
    # NumPy would turn a list of numbers and text into text alone.
    array = np.asarray(values)
    return np.array(values, dtype=object) if array.dtype.kind == "U" else array


def _refuse(bad: Any, units: Any, problem: str, cure: str) -> None:
    if np.any(bad):
        names = pd.unique(np.asarray(units, dtype=object)[np.asarray(bad)])
        raise DataError(f"Unit {_checks.listing(map(repr, names))} {problem}. {cure}")


def _amounts(name: str, values: NDArray, units: Any) -> Floats:
    """Return numbers of zero or more, or name the units that have something else."""
    if values.dtype.kind in "mM":
        raise DataError(f"{name} holds dates or durations. Convert it to a number, such as days.")
    numbers = pd.Series(pd.to_numeric(values, errors="coerce")).to_numpy(float, na_value=np.nan)
    problem = f"has a missing, negative or unreadable {name}"
    _refuse(~((numbers >= 0) & np.isfinite(numbers)), units, problem, "Supply the true value.")
    return numbers


def _per_unit(name: str, given: PerUnit) -> pd.Series:
    if not isinstance(given, Mapping | pd.Series):
        raise DataError(f"{name} must be a dict or Series by unit, as in {{'A': 5000, 'B': 7200}}.")
    series = pd.Series(given)
    names = series.index
    if names.nlevels > 1 or names.hasnans:
        raise DataError(
            f"Each unit in {name} needs one name: text or a number, not blank or a tuple."
        )
    _refuse(names.duplicated(), names, f"has more than one {name}", "Keep the true one.")
    return pd.Series(_amounts(name, series.to_numpy(), names), names)


def _positions(names: pd.Index, units: Any) -> Codes:
    found = names.get_indexer(units)
    _refuse(found < 0, units, "has no end", "Name every unit in end=, spelled as it is here.")
    return found


def _cut(windows: tuple[Any, ...], names: pd.Index, gaps: Mapping[Any, Any]) -> tuple[Any, ...]:
    """Split windows at their gaps."""
    if not isinstance(gaps, Mapping):
        raise DataError("gaps must be a dict by unit, as in {'A': [(100, 250)]}.")
    owner, start, end = (column.tolist() for column in windows)
    for position, (name, listed) in zip(_positions(names, list(gaps)), gaps.items(), strict=True):
        pairs = _checks.numbers(f"The gaps of unit {name!r}", list(listed))
        if pairs.size and pairs.shape[-1] != 2:
            raise DataError(f"Give the gaps of unit {name!r} as a list of (from, to) pairs.")
        edges = [start[position], *np.ravel(sorted(pairs.reshape(-1, 2).tolist())), end[position]]
        steps = np.diff(edges)
        if (steps < 0).any() or (steps[1::2] == 0).any():
            raise DataError(
                f"Unit {name!r} has gaps that are empty, overlap, or pass its start or end. Give "
                "each as (from, to) within its window."
            )
        end[position] = edges[1]
        owner += [position] * len(edges[2::2])
        start += edges[2::2]
        end += edges[3::2]
    order = np.lexsort((start, owner))
    return tuple(np.array(column)[order] for column in (owner, start, end))


def check_log(log: RepairLog) -> None:
    """Raise unless ``log`` is a repair log."""
    _checks.instance("log", log, RepairLog, "RepairLog.from_events or read_repair_log")
