"""A layout: the role of every column of a table, and the evidence for it."""

from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from .._display import Tabular
from ..errors import DataError
from .tables.column import Column
from .tables.table import Table
from .tables.words import listed, offer
from .vocabulary import suggests

#: The roles that a keyword of the same name gives to one column, and how a note names each.
LIFE_ROLES = {"time": "Age", "lower": "Lower bound", "upper": "Upper bound", "start": "Start"}
LIFE_ROLES |= {"end": "End", "entry": "Age at entry", "status": "Status"}
LIFE_ROLES |= {"count": "Units in each row", "failed_count": "Number failed"}
LIFE_ROLES |= {"survived_count": "Number surviving", "failed_at": "Ages at failure"}
LIFE_ROLES |= {"survived_to": "Ages of survivors", "minutes": "Minutes"}
LOG_ROLES = {"unit": "Units", "age": "Age", "event": "Events", "start": "Each unit's start"}
LOG_ROLES |= {"end": "Each unit's end", "cost": "Cost", "downtime": "Downtime", "kind": "Kind"}
LOG_ROLES |= {"count": "Count"}
DETAILS = ("cost", "downtime", "kind", "count")
#: The roles of the columns that play no part in the ages and counts.
LEFT_OVER = ("covariate", "not used", "row index")


@dataclass(frozen=True)
class Part:
    """One column's role, the evidence for it, and what any codes in it mean."""

    column: str
    role: str
    evidence: str
    meaning: str = ""


@dataclass(frozen=True, repr=False, eq=False)
class Layout(Tabular):
    """How a table was understood. It is the ``layout`` of whatever a reader returns.

    Pass it back as ``layout=`` to read another file in the same way.

    Attributes
    ----------
    kind : str
        "life data" or "a repair log".
    parts : tuple
        For each column: its name, its role, the evidence (its heading, its values or your
        keyword) and the meaning of its codes. `to_frame` gives them as a table.
    codes : dict
        The codes of the status or event column, by their meaning.
    keywords : dict
        The keywords that give this reading.

    Examples
    --------
    >>> may = pd.DataFrame({"Hours": [410, 1500], "Censor": [0, 1], "Site": ["A", "B"]})
    >>> layout = ru.read_life_data(may, failure=0).layout
    >>> layout
    Layout of life data
                 role   evidence                           meaning
    Hours        time    heading
    Censor     status    heading  '0' is a failure, '1' a survivor
    Site    covariate  left over
    >>> june = pd.DataFrame({"Hours": [90, 700], "Censor": [0, 0], "Site": ["B", "B"]})
    >>> ru.read_life_data(june, layout=layout).failures
    2
    """

    kind: str
    parts: tuple[Part, ...]
    codes: Mapping[str, Set[str]]
    keywords: Mapping[str, Any]

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each column of the file.

        Examples
        --------
        >>> ru.read_life_data(pd.DataFrame({"Miles": [410, 980]})).layout.to_frame().role.tolist()
        ['time']
        """
        return pd.DataFrame(self.parts).set_index("column").rename_axis(None)

    def _heading(self) -> str:
        return f"Layout of {self.kind}"

    def _table(self) -> pd.DataFrame:
        return self.to_frame()


def columns(table: Table, layout: Layout) -> dict[str, list[Column]]:
    """Return a table's columns by their roles."""
    found: dict[str, list[Column]] = {}
    for column, part in zip(table.columns, layout.parts, strict=True):
        found.setdefault(part.role, []).append(column)
    return found


class Draft:
    """A layout in the making. It starts with the columns that the caller named."""

    def __init__(self, table: Table, keywords: dict[str, Any], roles: dict[str, str]) -> None:
        self.table, self.keywords, self._roles = table, keywords, roles
        self.parts: dict[Column, Part] = {}
        self.codes: dict[str, Set[str]] = {}
        for role in roles:
            if not isinstance(name := keywords.get(role, False), bool | Mapping | pd.Series):
                if (column := table.named(name, role)) in self.parts:
                    raise DataError(f"Give {self.parts[column].role}= and {role}= a column each.")
                self.give(role, column, "keyword")
        for name in listed(keywords.get("covariates")):
            if (column := table.named(name, "covariates")) not in self.parts:
                self.give("covariate", column, "keyword")
        first, *others = table.columns
        unheaded = first.heading.lower() in ("", "index") and others and others[0].heading
        if unheaded and first in self.spare() and all(str(v).isdigit() for v in first.labels):
            self.give("row index", first, "values")

    def __getitem__(self, role: str) -> Column | None:
        return next((column for column, part in self.parts.items() if part.role == role), None)

    def spare(self, *suggested: str) -> list[Column]:
        """Return the columns that have no role yet, or those whose headings suggest these."""
        free = [column for column in self.table.columns if column not in self.parts]
        return [c for c in free if suggests(c.heading) in suggested] if suggested else free

    def either(self, role: str) -> list[Column]:
        """Return the column with a role or, until one has it, those whose headings suggest it."""
        return [column] if (column := self[role]) else self.spare(role)

    def give(self, role: str, column: Column, evidence: str = "heading") -> Column:
        """Give a column a role."""
        self.parts[column] = Part(column.name, role, evidence)
        return column

    def take(
        self, role: str, *suggested: str, fits: Callable[[Column], Any] = bool, by: str = "heading"
    ) -> Column | None:
        """Return the column with a role. If none has it, give it to the one spare that fits."""
        if self[role] or role in self.keywords:
            return self[role]
        found = [column for column in self.spare(*suggested) if fits(column)]
        if len(found) > 1:
            raise several(role, found)
        return self.give(role, found[0], by) if found else None

    def explain(self, column: Column, meaning: str) -> None:
        """Say what a column's codes mean."""
        self.parts[column] = replace(self.parts[column], meaning=meaning)

    def finish(self, kind: str, left_over: str) -> Layout:
        """Give the columns that are left their role, and note each role in the table."""
        for column in reversed(self.table.columns):
            # Cells to the right of the last heading mean that a stray separator shifted the row.
            if column.heading or column in self.parts or not any(c.heading for c in self.parts):
                break
            self.table.flag(~column.blank, column, "has no heading: add one, or quote the commas")
        for column in self.spare():
            self.give(left_over, column, "left over")
        for column, part in self.parts.items():
            if part.role in self._roles and self[part.role] is column:
                self.keywords[part.role] = column.name
            if part.role not in LEFT_OVER:
                note = f"{self._roles.get(part.role, part.role.capitalize())} from {column.name!r}"
                self.table.notes.append(f"{note}: {part.meaning}" if part.meaning else note)
        parts = tuple(self.parts[column] for column in self.table.columns)
        return Layout(kind, parts, self.codes, self.keywords)


def several(role: str, found: list[Column]) -> DataError:
    """Return the error for a choice of columns that only the caller can make."""
    names = [column.name for column in found]
    readings = [(f"it is {name!r}", {role: name}) for name in names[:8]]
    return DataError(offer(f"Say which column is meant for {role}=.", *readings))
