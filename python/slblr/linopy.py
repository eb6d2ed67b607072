"""Solves a model of linopy: ``slblr.linopy.solve(model, blocks="site")``."""

from typing import Any

import numpy as np
import xarray

import slblr

from ._model import NO_BLOCK, Indices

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
    for name, own in model.variables.items():
        for key, kind in (("sos_type", "in an SOS constraint"), ("semi_continuous", "semi-continuous")):
            if own.attrs.get(key):
                raise slblr.InputError(f"{name} is {kind}, but only linear models can be solved")
    for name, own in model.constraints.items():
        if getattr(own, "is_indicator", False):
            raise slblr.InputError(f"{name} is an indicator constraint, but only linear models can be solved")


def _describe(group: Any, labels: Indices, dimension: str | None) -> tuple[list[str], Indices]:
    """For the variables or the constraints with these labels: their names, and their places along the dimension."""
    size = int(labels.max(initial=0)) + 1
    names, places = np.empty(size, dtype=object), np.full(size, NO_BLOCK)
    numbers: dict[Any, int] = {}
    for name, own in group.items():
        array = own.labels
        used = np.isin(array.values.ravel(), labels)
        texts = np.array([f"{name}["], dtype=object)
        for axis, dim in enumerate(array.dims):
            parts = np.array([f"{',' if axis else ''}{at}" for at in array[dim].values], dtype=object)
            texts = np.add.outer(texts, parts).ravel()
        names[array.values.ravel()[used]] = (texts + "]")[used] if array.dims else name
        if dimension in array.dims:
            along = [numbers.setdefault(at, len(numbers)) for at in array[dimension].values.tolist()]
            spread = xarray.DataArray(along, dims=[dimension]).broadcast_like(array).transpose(*array.dims)
            places[array.values.ravel()[used]] = spread.values.ravel()[used]
    return names[labels].tolist(), places[labels]


def _load(model: Any, labels: Indices, result: slblr.Result) -> None:
    model.reset_solution()
    has_ended_early = result.status in ("feasible", "unknown")
    model.termination_condition = CONDITIONS.get(result.stop, "suboptimal") if has_ended_early else result.status
    model.status = "warning" if result.x is None else "ok"
    if result.x is not None:
        # The last place stands for the label -1 of a masked variable.
        values = np.full(max(int(own.labels.max()) for _, own in model.variables.items()) + 2, np.nan)
        values[labels] = result.x
        for _, own in model.variables.items():
            own.solution = own.labels.copy(data=values[own.labels.values])
        model.objective.set_value(result.objective)


def solve(model: Any, *, blocks: str | None = None, **settings: Any) -> slblr.Result:
    """Solves the model, and sets its solution and its status. ``settings`` are those of ``slblr.solve``.

    ``blocks`` names a dimension. The constraints that have it form a block for each of its coordinates, and the others
    are priced. Without it, the solver looks for blocks itself.
    """
    _refuse_what_is_not_linear(model)
    model.constraints.sanitize_zeros()
    model.constraints.sanitize_infinities()
    arrays = model.matrices
    column_names, _ = _describe(model.variables, arrays.vlabels, None)
    row_names, places = _describe(model.constraints, arrays.clabels, blocks)
    if blocks is not None and (places == NO_BLOCK).all():
        raise slblr.InputError(f"no constraint has the dimension {blocks!r}")
    converted = slblr.Model(
        arrays.c,
        np.zeros((0, len(column_names))) if arrays.A is None else arrays.A,
        np.where(arrays.sense == "<", -np.inf, arrays.b),
        np.where(arrays.sense == ">", np.inf, arrays.b),
        lower=arrays.lb,
        upper=arrays.ub,
        integer=np.isin(arrays.vtypes, ("B", "I")),
        maximize=model.objective.sense == "max",
        row_blocks=None if blocks is None else places,
        column_names=column_names,
        row_names=row_names,
    )
    result = slblr.solve(converted, **settings)
    _load(model, arrays.vlabels, result)
    return result
