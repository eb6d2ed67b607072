"""A model of linopy as arrays, and the way back.

It reads the model's own coefficients. Those of ``model.matrices`` are scaled for the solver, and differ by version.
"""

import math
from typing import Any

import linopy
import numpy as np
import xarray
from scipy.sparse import coo_array

import slblr

from ._model import NO_BLOCK, Floats, Indices, distinct
from ._relax import refuse_both, relaxed_rows

#: linopy's label for what is masked.
MASKED = -1
#: linopy drops smaller coefficients before any solver sees them.
LEAST_COEFFICIENT = 1e-10
CONDITIONS = {
    "time_limit": "time_limit",
    "iteration_limit": "iteration_limit",
    "interrupted": "user_interrupt",
    # linopy's solvers call a solution within the gap that was asked for optimal.
    "gap": "optimal",
}


def _refuse_what_is_not_linear(model: Any) -> None:
    if model.objective.is_quadratic:
        raise slblr.InputError("the objective is quadratic, but only linear models can be solved")
    for name, variable in model.variables.items():
        for key, kind in (("sos_type", "in an SOS constraint"), ("semi_continuous", "semi-continuous")):
            if variable.attrs.get(key):
                raise slblr.InputError(f"{name} is {kind}, but only linear models can be solved")
    for name, constraint in model.constraints.items():
        if getattr(constraint, "is_indicator", False):
            raise slblr.InputError(f"{name} is an indicator constraint, but only linear models can be solved")


def _flat(array: Any, labels: Any) -> Any:
    """A value for each label. It goes by position, since coordinates may repeat."""
    return array.variable.set_dims(dict(labels.sizes)).values.ravel()


def _joined(parts: list[Any], kind: Any = np.float64) -> Any:
    return np.concatenate([np.empty(0, dtype=kind), *parts])


class Group:
    """The columns of a variable or the rows of a constraint: those of its labels that are in use."""

    def __init__(self, name: str, labels: Any, is_used: Any, first: int) -> None:
        self.name, self.labels, self.is_used = name, labels, is_used
        self.places = slice(first, first + int(is_used.sum()))

    def pick(self, array: Any) -> Any:
        return _flat(array, self.labels)[self.is_used]

    def along(self, dimension: str, values: Any) -> Any:
        """From a value for each coordinate of a dimension to one for each of its own."""
        return self.pick(xarray.DataArray(np.asarray(values), dims=[dimension]))

    def aligned(self, array: Any) -> Any:
        """As ``pick``, for a user's array. Axes without names stand for the dimensions in their order."""
        if hasattr(array, "to_xarray"):
            array = xarray.DataArray(array)
            array = array.rename(
                {
                    old: new
                    for old, new in zip(array.dims, self.labels.dims, strict=False)
                    if old not in self.labels.dims and str(old).startswith("dim_")
                }
            )
        if not isinstance(array, xarray.DataArray):
            array = xarray.DataArray(np.broadcast_to(array, self.labels.shape), dims=self.labels.dims)
        return self.pick(array.astype(np.float64).reindex_like(self.labels))

    def names(self) -> list[str]:
        texts = np.array([f"{self.name}["], dtype=object)
        for axis, dimension in enumerate(self.labels.dims):
            parts = np.array([f"{',' if axis else ''}{at}" for at in self.labels[dimension].values], dtype=object)
            texts = np.add.outer(texts, parts).ravel()
        return list((texts + "]" if self.labels.dims else np.array([self.name]))[self.is_used])

    def spread(self, values: Floats) -> Any:
        """Its part of ``values`` as an array like its labels, with NaN where those are not in use."""
        whole = np.full(self.labels.size, np.nan)
        whole[self.is_used] = values[self.places]
        return self.labels.copy(data=whole.reshape(self.labels.shape))


class Converted:
    def __init__(self, source: Any, blocks: str | None = None, relax: Any = None) -> None:
        refuse_both(blocks, relax)
        _refuse_what_is_not_linear(source)
        self.source = source
        self.variables: list[Group] = []
        self.constraints: list[Group] = []
        lower, upper, integer = self._add_columns()
        labels = _joined([group.pick(group.labels) for group in self.variables], np.int64)
        # The last place stands for a masked variable.
        self._columns = np.full(int(labels.max(initial=0)) + 2, MASKED)
        self._columns[labels] = np.arange(len(labels))
        matrix, senses, sides = self._add_rows(len(labels))
        objective = source.objective.expression
        _, columns, costs = self._terms(objective, xarray.DataArray(0), least=0.0)
        self.model = slblr.Model(
            np.bincount(columns, costs, len(labels)),
            matrix,
            np.where(senses == "<", -np.inf, sides),
            np.where(senses == ">", np.inf, sides),
            lower=lower,
            upper=upper,
            integer=integer,
            maximize=source.objective.sense == "max",
            row_blocks=None if blocks is None else self._places_along(blocks),
            column_names=distinct(name for group in self.variables for name in group.names()),
            row_names=distinct(name for group in self.constraints for name in group.names()),
        )
        self.relaxed = relaxed_rows(self.model, relax, self._rows_of)

    def _add_columns(self) -> tuple[Floats, Floats, Any]:
        lower, upper, integer, count = [], [], [], 0
        for name, variable in self.source.variables.items():
            group = Group(name, variable.labels, variable.labels.values.ravel() != MASKED, count)
            self.variables.append(group)
            count = group.places.stop
            lower.append(group.pick(variable.lower))
            upper.append(group.pick(variable.upper))
            integer.append(np.full(len(lower[-1]), bool(variable.attrs.get("binary") or variable.attrs.get("integer"))))
        return _joined(lower), _joined(upper), _joined(integer, bool)

    def _terms(self, owner: Any, labels: Any, least: float = LEAST_COEFFICIENT) -> tuple[Indices, Indices, Floats]:
        """For each term that counts: its place among the labels, its column and its coefficient."""
        variables, coefficients = owner.vars, owner.coeffs
        sizes = {**labels.sizes, **{name: size for name, size in variables.sizes.items() if name not in labels.sizes}}
        variables, coefficients = (part.variable.set_dims(sizes).values.ravel() for part in (variables, coefficients))
        columns = self._columns[np.clip(variables, MASKED, len(self._columns) - 1).astype(np.int64)]
        kept = np.flatnonzero((columns != MASKED) & (np.abs(coefficients) > least))
        return kept // max(len(columns) // max(labels.size, 1), 1), columns[kept], coefficients[kept]

    def _add_rows(self, width: int) -> tuple[Any, Any, Floats]:
        rows, columns, values, senses, sides, count = [], [], [], [], [], 0
        for name, constraint in self.source.constraints.items():
            labels = constraint.labels
            places, held, coefficients = self._terms(constraint, labels)
            sense, side = _flat(constraint.sign, labels).astype("U1"), _flat(constraint.rhs, labels)
            is_idle = ((sense == "<") & (side == np.inf)) | ((sense == ">") & (side == -np.inf))
            # As for linopy's other solvers, a constraint without terms is left out.
            has_terms = np.bincount(places, minlength=labels.size) > 0
            group = Group(name, labels, (labels.values.ravel() != MASKED) & has_terms & ~is_idle, count)
            self.constraints.append(group)
            is_kept = group.is_used[places]
            rows.append((count + np.cumsum(group.is_used) - 1)[places[is_kept]])
            columns.append(held[is_kept])
            values.append(coefficients[is_kept])
            senses.append(sense[group.is_used])
            sides.append(side[group.is_used])
            count = group.places.stop
        entries = _joined(values), (_joined(rows, np.int64), _joined(columns, np.int64))
        return coo_array(entries, shape=(count, width)), _joined(senses, "U1"), _joined(sides)

    def _places_along(self, dimension: str) -> Indices:
        groups = [group for group in self.constraints if dimension in group.labels.dims]
        if not groups:
            raise slblr.InputError(f"no constraint has the dimension {dimension!r}")
        places = np.full(self.constraints[-1].places.stop, NO_BLOCK)
        numbers: dict[Any, int] = {}
        for group in groups:
            along = [numbers.setdefault(at, len(numbers)) for at in group.labels[dimension].values.tolist()]
            places[group.places] = group.along(dimension, along)
        return places

    def _rows_of(self, given: Any) -> Any:
        """Takes a constraint, or a selection from one."""
        if isinstance(given, linopy.constraints.Constraints):
            return _joined([self._rows_of(constraint) for _, constraint in given.items()], np.int64)
        if not hasattr(given, "rhs"):
            return None
        if given.model is not self.source or given.name not in self.source.constraints:
            raise slblr.InputError("relax has a constraint that was not added to this model")
        labels = _joined([group.pick(group.labels) for group in self.constraints], np.int64)
        return np.flatnonzero(np.isin(labels, given.labels.values))

    def start(self, given: Any) -> Floats:
        """Takes an array for each of some variables, by name. Those that have coordinates may lack some."""
        values = np.full(len(self.model._cost), np.nan)
        groups = {group.name: group for group in self.variables}
        for name, array in given.items():
            try:
                values[groups[name].places] = groups[name].aligned(array)
            except ValueError as error:
                raise slblr.InputError(f"the start for {name} does not fit that variable: {error}") from error
        return values

    def load_duals(self, duals: Floats) -> None:
        for group in self.constraints:
            self.source.constraints[group.name].dual = group.spread(duals)

    def load(self, result: slblr.Result) -> None:
        model = self.source
        model.reset_solution()
        has_ended_early = result.status in ("feasible", "unknown")
        model.termination_condition = CONDITIONS.get(result.stop, "suboptimal") if has_ended_early else result.status
        model.status = "warning" if result.x is None else "ok"
        model.objective.set_value(math.nan if result.objective is None else result.objective)
        if result.x is not None:
            for group in self.variables:
                model.variables[group.name].solution = group.spread(result.x)
        if result._duals is not None:
            self.load_duals(result._duals)
