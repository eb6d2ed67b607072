"""``SolverFactory("slblr")`` for Pyomo, in its usual interface and its new one. Importing this module registers it."""

import contextlib
import importlib
import shlex
from collections.abc import Iterable
from typing import Any

import numpy as np
from pyomo.common.collections import Bunch
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.environ import SolverFactory, maximize, minimize
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition

import slblr

from ._pyomo_model import Converted, is_kernel

#: Pyomo's usual names for two settings.
ALIASES = {"timelimit": "time_limit", "tee": "verbose"}
#: Options of Pyomo's own solvers that mean nothing here.
IGNORED = ("symbolic_solver_labels", "keepfiles", "solver_io", "report_timing", "solnfile", "file_determinism")
#: The suffixes that it fills, and where a ``Solution`` keeps each.
SUFFIXES = {"dual": ("constraint", "Dual"), "slack": ("constraint", "Slack"), "rc": ("variable", "Rc")}
ENDINGS = {
    "time_limit": (SolverStatus.aborted, TerminationCondition.maxTimeLimit),
    "iteration_limit": (SolverStatus.aborted, TerminationCondition.maxIterations),
    "interrupted": (SolverStatus.aborted, TerminationCondition.userInterrupt),
    "target": (SolverStatus.ok, TerminationCondition.minFunctionValue),
    # Pyomo's solvers call a solution within the gap that was asked for optimal.
    "gap": (SolverStatus.ok, TerminationCondition.optimal),
    "optimal": (SolverStatus.ok, TerminationCondition.optimal),
    "infeasible": (SolverStatus.warning, TerminationCondition.infeasible),
    "unbounded": (SolverStatus.warning, TerminationCondition.unbounded),
}


def _to_inspect(model: Any, blocks: bool | None = None, relax: Any = None) -> tuple[slblr.Model, Any]:
    converted = Converted(model, blocks, relax)
    return converted.model, converted.relaxed


def _solve(
    model: Any,
    blocks: bool | None = None,
    relax: Any = None,
    load_solutions: bool = True,
    warmstart: bool = False,
    suffixes: Iterable[str] | None = None,
    **settings: Any,
) -> tuple[Converted, slblr.Result]:
    converted = Converted(model, blocks, relax)
    if suffixes or any(name in SUFFIXES for name, _ in converted.import_suffixes()):
        settings.setdefault("duals", True)
    if warmstart and settings.get("start") is None:
        settings["start"] = converted.start()
    result = slblr.solve(converted.model, relax=converted.relaxed, **settings)
    if load_solutions:
        converted.load(result)
    return converted, result


def solve(
    model: Any, *, blocks: bool | None = None, relax: Any = None, load_solutions: bool = True, **settings: Any
) -> slblr.Result:
    """Solves a concrete model, and fills its variables and its suffixes ``dual``, ``slack`` and ``rc``.

    ``relax`` has the constraints to price. Without it, if two or more of the model's own Blocks hold constraints, they
    are the blocks, and the constraints outside them are priced. Otherwise, or with ``blocks=False``, the solver looks
    for blocks itself. ``warmstart=True`` starts from the values that the variables have. Further ``settings`` are those
    of ``slblr.solve``.
    """
    return _solve(model, blocks, relax, load_solutions, **settings)[1]


def _as_solution(converted: Converted, result: slblr.Result) -> Any:
    """For ``model.solutions.load_from(results)``, which goes by the names. A model of kernel needs a map of them."""
    solution, model = Solution(), converted.model
    solution._cuid = False
    solution.status = SolutionStatus.optimal if result.status == "optimal" else SolutionStatus.feasible
    solution.variable.update({name: {"Value": value} for name, value in result.values.items()})
    for suffix, (kind, key) in SUFFIXES.items():
        entries, names = getattr(solution, kind), model._column_names if kind == "variable" else model._row_names
        for name, (_, value) in zip(names or (), converted.suffix_values(suffix, result), strict=False):
            entries.setdefault(name, {})[key] = value
    if is_kernel(converted.source):
        solution.symbol_map = SymbolMap()
        names = [*(model._column_names or ()), *(model._row_names or ())]
        solution.symbol_map.addSymbols(zip(converted.variables + converted.constraints, names, strict=True))
    return solution


def _as_results(converted: Converted, result: slblr.Result) -> Any:
    results, other = SolverResults(), (SolverStatus.aborted, TerminationCondition.other)
    status, condition = ENDINGS.get(result.status) or ENDINGS.get(result.stop, other)
    results.solver.name, results.solver.wallclock_time = Solver.name, result.seconds
    results.solver.time = result.seconds
    results.solver.status, results.solver.termination_condition = status, condition
    results.solver.termination_message = " ".join(result.why_infeasible) or f"{result.status}, {result.stop}"
    problem, model = results.problem, converted.model
    ends = (result.bound, result.objective) if result.sense == "min" else (result.objective, result.bound)
    problem.lower_bound = -np.inf if ends[0] is None else ends[0]
    problem.upper_bound = np.inf if ends[1] is None else ends[1]
    problem.name, problem.sense = converted.source.name, minimize if result.sense == "min" else maximize
    problem.number_of_constraints, problem.number_of_variables = model._matrix.shape
    problem.number_of_integer_variables, problem.number_of_nonzeros = int(model._integer.sum()), model._matrix.nnz
    problem.number_of_objectives = int(converted.has_objective)
    return results


def _options(given: Any) -> dict[str, Any]:
    """From a dictionary, or from a text such as ``"gap=0.01 threads=2"``."""
    if not isinstance(given, str):
        return dict(given or {})
    return {name: value or "true" for name, _, value in (word.partition("=") for word in shlex.split(given))}


@SolverFactory.register("slblr", doc="Lagrangian relaxation for models with blocks")
class Solver:
    """``options`` and the keywords of ``solve`` are Pyomo's usual ones, and the settings of ``slblr.pyomo.solve``.

    Models of ``pyomo.kernel`` work, and those of ``pyomo.dae`` once they are discretised. A ``slack`` is the nearer
    side less the activity. Without a solution, the variables keep their values and are stale. ``slblr_v2`` names the
    new interface behind the usual one, and Pyomo gives it no ``warmstart``.
    """

    name = "slblr"

    def __init__(self, options: dict[str, Any] | None = None, **settings: Any) -> None:
        self.options = Bunch()
        self.set_options({**_options(options), **settings})
        #: Of the last run, with the prices and the charts.
        self.result: slblr.Result | None = None

    def set_options(self, options: dict[str, Any] | str) -> None:
        for name, value in _options(options).items():
            self.options[name] = value

    def solve(
        self, model: Any, options: dict[str, Any] | None = None, options_string: str = "", **settings: Any
    ) -> Any:
        """Returns Pyomo's ``SolverResults``."""
        given = {**self.options, **_options(options), **_options(options_string), **settings}
        given = {ALIASES.get(name, name): value for name, value in given.items() if name not in IGNORED}
        converted, self.result = _solve(model, **given)
        results = _as_results(converted, self.result)
        if self.result.x is not None and not given.get("load_solutions", True):
            results.solution.insert(_as_solution(converted, self.result))
        return results

    def warm_start_capable(self) -> bool:
        return True

    def has_capability(self, capability: str) -> bool:
        return capability in ("linear", "integer")

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in slblr.__version__.split("."))

    def __enter__(self) -> "Solver":
        return self

    def __exit__(self, *exception: object) -> None:
        pass


# Earlier versions of Pyomo lack the new interface, or have it in another form.
with contextlib.suppress(ImportError):
    importlib.import_module("slblr._pyomo_interface")
