"""From a formula and covariates to a design matrix, and the scaling that the fit works in."""

import ast
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd

from .. import _checks
from .._checks import Floats
from ..errors import DataError

_MATHS = ("log", "log2", "log10", "log1p", "exp", "sqrt")
_FUNCTIONS = {*_MATHS, *(f"np.{name}" for name in _MATHS)}
_FUNCTIONS |= {"C", "I", "Treatment", "contr.treatment", "center", "scale", "poly"}
_SYNTAX = (ast.Expression, ast.Name, ast.BinOp, ast.UnaryOp, ast.Compare, ast.keyword)


def _columns_in(term: str) -> set[str]:
    """Return the columns that an expression reads, and refuse one that is more than arithmetic.

    A formula may hold a file's headings, and formulaic would run them as Python.
    """
    quoted = r"`([\w ()\[\]%/.°-]*)`"
    names = set(re.findall(quoted, term))

    def allowed(node: ast.AST) -> bool:
        if isinstance(node, ast.Call):
            parts = [*node.args, *node.keywords]
            return ast.unparse(node.func) in _FUNCTIONS and all(map(allowed, parts))
        if isinstance(node, ast.Name):
            names.add(node.id)
        if isinstance(node, ast.Constant):
            return "`" not in str(node.value)
        kinds = (*_SYNTAX, ast.operator, ast.unaryop, ast.cmpop, ast.Load)
        return isinstance(node, kinds) and all(map(allowed, ast.iter_child_nodes(node)))

    if not allowed(ast.parse(re.sub(quoted, "0", term), mode="eval")):
        raise DataError(
            f"The term {term!r} is not allowed. A formula may use column names (in `backticks` if "
            f"they hold spaces or symbols), arithmetic, and {', '.join(sorted(_FUNCTIONS))}."
        )
    return names


def _used(table: pd.DataFrame, names: list[str], source: str) -> pd.DataFrame:
    """Return the named columns, all present and complete."""
    if unknown := [name for name in names if name not in table]:
        raise DataError(
            f"The formula needs {_checks.listing(map(repr, unknown))}, which {source} lacks. It "
            f"has {_checks.listing(map(repr, table.columns), 20) or 'no columns'}."
        )
    columns: dict[str, Any] = {}
    for name in names:
        column = table[name]
        if column.dtype.kind in "mM":
            raise DataError(f"{name!r} holds dates or durations. Convert it to a number first.")
        if column.dtype.kind in "iuf":
            columns[name] = _checks.numbers(f"The covariate {name!r}", column)
            continue
        columns[name] = pd.Categorical(column)
        if (missing := np.flatnonzero(columns[name].codes < 0)).size:
            raise DataError(
                f"The covariate {name!r} is missing in row {_checks.listing(missing)} (counting "
                "from 0). Fill it in, or leave those rows out with data.subset."
            )
    return pd.DataFrame(columns, index=range(len(table)))


@dataclass(frozen=True)
class Design:
    """A formula's columns, and what is needed to build them again for new covariates."""

    names: tuple[str, ...] = ("Intercept",)
    variables: tuple[str, ...] = ()
    levels: dict[str, list[Any]] = field(default_factory=dict)
    spec: Any = None

    @classmethod
    def build(
        cls,
        formula: str | None,
        table: pd.DataFrame | None,
        rows: int,
        reference: Mapping[str, Any],
    ) -> tuple[Self, Floats]:
        """Return the design and its matrix, which has a row for each term."""
        if formula is None:
            return cls(), np.ones((1, rows))
        import formulaic

        try:
            parsed: Any = formulaic.Formula(formula)
            if not isinstance(parsed, formulaic.SimpleFormula) or not len(parsed):
                raise DataError(f'Give only the terms, as in "phase + variant", not {formula!r}.')
            factors = [(f.eval_method.value, f.expr) for term in parsed for f in term.factors]
            names = [
                _columns_in(e) if how == "python" else {e} for how, e in factors if how != "literal"
            ]
            variables = sorted(set().union(*names))
            table = pd.DataFrame(index=range(rows)) if table is None else table
            used = _used(table, variables, "the data's covariates")
            levels = {}
            for name in used.select_dtypes("category"):
                codes, known = used[name].array.codes, used[name].cat.categories
                levels[name] = known[np.bincount(codes, minlength=len(known)) > 0].tolist()
            for name in set(reference) & set(variables):
                found = levels.get(name) or np.unique(used[name]).tolist()
                _check_levels(name, [reference[name]], found)
                levels[name] = sorted(found, key=lambda level: level != reference[name])
            if hidden := [v for found in levels.values() for v in found if str(v).startswith("__")]:
                # formulaic takes such a level for a column of its own making, and drops it.
                raise DataError(f"A level cannot start with two underscores. Rename {hidden[0]!r}.")
            matrix = _matrix(parsed, used, levels)
        except (formulaic.errors.FormulaicError, SyntaxError) as error:
            cause = re.sub(r"\x1b\[[\d;]*m", "", str(error)).splitlines()[0]
            raise DataError(
                f"Cannot use the formula {formula!r}: {cause} Join column names with + or *, "
                "and put a name that holds spaces or symbols in `backticks`."
            ) from None
        spec = matrix.model_spec
        for factor, contrasts in spec.factor_contrasts.items():
            if inner := re.fullmatch(r"C\(`?([^,`]+)`?(,.*)?\)", str(factor)):
                levels.setdefault(inner[1], list(contrasts.levels))
        design = cls(tuple(spec.column_names), tuple(variables), levels, spec)
        return design, design._finite(matrix)

    def at(self, table: pd.DataFrame) -> Floats:
        """Return the matrix for new covariates."""
        if self.spec is None:
            return np.ones((1, len(table)))
        used = _used(table, list(self.variables), "at=")
        for name in self.variables:
            if name in self.levels:
                _check_levels(name, used[name].unique(), self.levels[name])
            else:
                used[name] = _checks.numbers(f"at[{name!r}]", table[name])
        return self._finite(_matrix(self.spec, used, self.levels))

    def _finite(self, matrix: Any) -> Floats:
        values = np.ascontiguousarray(np.asarray(matrix, dtype=float).T)
        if not np.isfinite(values).all():
            terms, rows = np.nonzero(~np.isfinite(values))
            raise DataError(
                f"The term {self.names[terms[0]]} is not finite in row "
                f"{_checks.listing(rows[terms == terms[0]])} (counting from 0). Change the term, "
                "or mend the covariate."
            )
        return values


def _matrix(spec: Any, used: pd.DataFrame, levels: dict[str, list[Any]]) -> Any:
    table = used.assign(**{n: pd.Categorical(used[n]).set_categories(levels[n]) for n in levels})
    context = {"sqrt": np.sqrt, "log1p": np.log1p}
    with np.errstate(all="ignore"):
        return spec.get_model_matrix(table, context=context, output="numpy", na_action="ignore")


def _check_levels(name: str, given: Any, levels: list[Any]) -> None:
    if unknown := [level for level in given if level not in levels]:
        raise DataError(
            f"{name!r} has no level {_checks.listing(map(repr, unknown))} in the data. Use one of "
            f"{_checks.listing(map(repr, levels), 20)}."
        )


@dataclass(frozen=True)
class Scaling:
    """Centres and units that bring log time and every covariate near 0 ± 1."""

    #: These take a column of either design matrix to its scaled form.
    x_map: Floats
    w_map: Floats
    #: The scaled log time of a row is (y - y_centre @ x) / y_unit.
    y_centre: Floats
    y_unit: float

    @staticmethod
    def standardiser(matrix: Floats, names: tuple[str, ...]) -> Floats:
        """Return the linear map that scales each term, and centres it if there is an intercept."""
        result = np.eye(len(names))
        if names == ("Intercept",):
            return result
        if names[0] == "Intercept":
            result[1:, 0] = -matrix[1:].mean(axis=1)
        centred = result @ matrix
        size = np.sqrt(np.einsum("ij,ij->i", centred, centred) / matrix.shape[1])
        # What is left of a constant column is rounding error, which must not be scaled up.
        constant = size <= 1e-13 * np.abs(matrix[:, 0])
        return result / np.where(constant, np.inf, size)[:, None]

    def natural(self, theta: Floats) -> tuple[Floats, Floats]:
        """Return the coefficients of mu and of log sigma, and their Jacobian in theta."""
        p = len(self.x_map)
        b, a, g = theta[:p], theta[p], theta[p + 1 :]
        slopes = self.x_map.T * (self.y_unit / a)
        log_sigma = self.w_map.T @ np.concatenate([[np.log(self.y_unit / a)], -g])
        jacobian = np.zeros((len(theta), len(theta)))
        jacobian[:p, :p], jacobian[:p, p] = slopes, -slopes @ b / a
        jacobian[p:, p:] = -self.w_map.T
        jacobian[p:, p] /= a
        return np.concatenate([self.y_centre + slopes @ b, log_sigma]), jacobian
