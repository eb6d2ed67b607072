"""Solves a model of linopy: ``slblr.linopy.solve(model, blocks="site")``."""

from typing import Any

import slblr

from ._linopy_model import Converted

#: linopy's usual names for settings.
ALIASES = {"log_fn": "log", "solution_fn": "solution", "warmstart_fn": "start"}
#: Keywords of linopy's ``solve`` that mean nothing here.
IGNORED = ("io_api", "explicit_coordinate_names", "set_names", "keep_files", "progress", "slice_size")


def _to_inspect(model: Any, blocks: str | None = None, relax: Any = None) -> tuple[slblr.Model, Any]:
    converted = Converted(model, blocks, relax)
    return converted.model, converted.relaxed


def _solve(converted: Converted, *, warmstart: bool = False, start: Any = None, **settings: Any) -> slblr.Result:
    model = converted.source
    if warmstart and start is None and model.status == "ok":
        start = {name: variable.solution for name, variable in model.variables.items() if "solution" in variable.data}
    if hasattr(start, "items") and all(name in model.variables for name, _ in start.items()):
        start = converted.start(start)
    given = {ALIASES.get(name, name): value for name, value in settings.items() if name not in IGNORED}
    result = slblr.solve(converted.model, relax=converted.relaxed, **{"duals": True, "start": start, **given})
    converted.load(result)
    return result


def solve(model: Any, *, blocks: str | None = None, relax: Any = None, **settings: Any) -> slblr.Result:
    """Solves the model, and sets its solution, duals and status. ``settings`` are those of ``slblr.solve``.

    ``relax`` has the constraints to price, or their names. Or ``blocks`` names a dimension: the constraints that have
    it form a block for each of its coordinates, and the others are priced. Without either, the solver looks for blocks.

    ``start`` may have an array for each of some variables, as ``model.solution`` does. ``warmstart=True`` starts from
    the model's last solution. ``scaling`` has no effect, since the solver scales the model itself.
    """
    return _solve(Converted(model, blocks, relax), **settings)
