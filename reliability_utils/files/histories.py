"""Collect each unit's start, repairs and end, and check that they agree."""

from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from .._checks import Floats
from ..errors import DataError
from .events import Events
from .numbers import Numbers
from .table import Column, Mask, Table


class Histories:
    """The ages in a table, sorted out by unit.

    Attributes
    ----------
    names : pandas.Index
        The units, in order of appearance.
    unit : ndarray
        Each row's position in ``names``.
    edge : dict
        The "start" and the "end" of each unit, NaN until known.
    """

    def __init__(self, table: Table, units: Column) -> None:
        positions, names = pd.factorize(units.labels(), use_na_sentinel=False)
        self.names, self.unit = pd.Index(names, tupleize_cols=False), positions[units.positions]
        self.edge = {name: np.full(len(names), np.nan) for name in ("start", "end")}
        self._table, self._named_by_text = table, units.original is None
        self._ages: dict[Column, Floats] = {}
        self._repaired: dict[Column, Mask] = {}

    def enter(
        self,
        columns: list[Column],
        edges: dict[str, Column],
        ages: dict[Column, Numbers],
        events: Events,
    ) -> None:
        """Enter the columns of ages, and any columns of starts and ends."""
        self._ages = {column: numbers.values for column, numbers in ages.items()}
        for column in columns:
            marked = ages[column].marked
            if events.stated:
                self._table.flag(marked & events.repair, column, "marks an end, but is a repair")
            self._set("start", column, events.start, may_repeat=False)
            self._set("end", column, events.end | marked, may_repeat=False)
            self._repaired[column] = events.repair & ~marked & ~column.blank
        # Such a column repeats its value on each of a unit's rows.
        for name, column in edges.items():
            self._set(name, column, ~column.blank, may_repeat=True)

    def _set(self, name: str, column: Column, rows: Mask, may_repeat: bool) -> None:
        ages, edge = self._ages[column], self.edge[name]
        given = np.flatnonzero(rows & ~np.isnan(ages))
        units = self.unit[given]
        first = ~pd.Series(units).duplicated().to_numpy() & np.isnan(edge[units])
        edge[units[first]] = ages[given[first]]
        second = np.zeros(len(ages), bool)
        second[given] = ages[given] != edge[units] if may_repeat else ~first
        self._table.flag(second, column, f"is a second {name}")

    def supply(self, name: str, given: Any, dated: bool) -> None:
        """Enter the starts or ends that the caller gave by unit. Ends may bring new units."""
        if dated:
            raise DataError(
                f"{name}= must name a column or, for ages that are not dates, be a dict."
            )
        pairs = list(given.items())
        units = pd.Index([str(unit) if self._named_by_text else unit for unit, _ in pairs])
        _refuse(units[units.duplicated()], f"two {name}s", "only one")
        if len(new := units[~units.isin(self.names)]):
            self.names = self.names.append(new)
            self.edge = {k: np.append(v, np.full(len(new), np.nan)) for k, v in self.edge.items()}
        positions = self.names.get_indexer(units)
        _refuse(units[~np.isnan(self.edge[name][positions])], f"two {name}s", "only one")
        self.edge[name][positions] = _checks.non_negative(name, [age for _, age in pairs])

    def repairs(self) -> tuple[Any, Floats]:
        """Return each repair's row and age, recording ages that lie outside their unit's window."""
        starts, ends = (self.edge[name][self.unit] for name in ("start", "end"))
        for column, ages in self._ages.items():
            self._table.flag(ages < starts, column, "is before the unit's start")
        rows, found = [], []
        for column, repaired in self._repaired.items():
            ages = self._ages[column]
            self._table.flag(repaired & (ages > ends), column, "is after the unit's end")
            rows.append(np.flatnonzero(repaired))
            found.append(ages[repaired])
        order = np.argsort(np.concatenate(rows), kind="stable")
        return np.concatenate(rows)[order], np.concatenate(found)[order]

    def ends_on_a_repair(self) -> bool:
        """Say whether any unit's end is also the age of one of its repairs."""
        ends = self.edge["end"][self.unit]
        return any((rows & (self._ages[c] == ends)).any() for c, rows in self._repaired.items())

    def require(self, name: str, lacking: str, cure: str) -> None:
        """Raise unless every unit has a start, or an end."""
        _refuse(self.names[np.isnan(self.edge[name])], lacking, f"{cure}, or {name}=")


def _refuse(units: pd.Index, problem: str, cure: str) -> None:
    if len(units):
        names = _checks.listing(map(repr, units))
        if len(units) > 1:
            raise DataError(f"{len(units):,} units have {problem}: {names}. Give each {cure}.")
        raise DataError(f"Unit {names} has {problem}. Give it {cure}.")
