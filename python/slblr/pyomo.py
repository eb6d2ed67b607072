"""``SolverFactory("slblr")`` for Pyomo. Importing this module registers it."""

from typing import Any

import numpy as np
from pyomo.environ import Block, Constraint, Objective, SolverFactory, maximize
from pyomo.opt import Solution, SolverResults, SolverStatus, TerminationCondition
from pyomo.repn.linear import LinearRepnVisitor
from scipy.sparse import csr_array

import slblr

#: Pyomo's usual names for two settings.
ALIASES = {"timelimit": "time_limit", "tee": "verbose"}
#: Options of Pyomo's own solvers that mean nothing here.
IGNORED = ("symbolic_solver_labels", "keepfiles")
LINEAR_COMPONENTS = {"Block", "Constraint", "Objective", "Var", "Param", "Set", "RangeSet", "SetOf", "Expression"}
INERT_COMPONENTS = {"Suffix", "BuildAction", "BuildCheck", "Port"}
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


def _refuse_other_components(model: Any) -> None:
    for component in model.component_objects(active=True, descend_into=True):
        kind = component.ctype.__name__
        if kind not in LINEAR_COMPONENTS | INERT_COMPONENTS and len(component) > 0 and kind != "BooleanVar":
            raise slblr.InputError(f"{component.name} is a {kind}, but only linear models can be solved")


def _top_block(component: Any, model: Any) -> str | None:
    block = component.parent_block()
    while block is not model and block.parent_block() is not model:
        block = block.parent_block()
    return None if block is model else str(block.name)


def _convert(model: Any, blocks: bool | None) -> tuple[slblr.Model, list[Any]]:
    _refuse_other_components(model)
    objectives = list(model.component_data_objects(Objective, active=True))
    if len(objectives) > 1:
        raise slblr.InputError(f"{objectives[0].name} and {objectives[1].name} are both active objectives")
    visitor = LinearRepnVisitor({})

    def linear(expression: Any, owner: Any) -> tuple[dict[int, float], float]:
        terms = visitor.walk_expression(expression)
        if terms.nonlinear is not None:
            raise slblr.InputError(f"{owner.name} is not linear, but only linear models can be solved")
        return terms.linear, terms.constant

    costs, constant = linear(objectives[0].expr, objectives[0]) if objectives else ({}, 0.0)
    constraints = list(model.component_data_objects(Constraint, active=True))
    places = {key: place for place, key in enumerate(costs)}
    starts, indices, ends = [0], [], []
    values: list[float] = []
    for constraint in constraints:
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        terms, offset = linear(body, constraint)
        indices += [places.setdefault(key, len(places)) for key in terms]
        values += terms.values()
        starts.append(len(indices))
        ends.append((-np.inf if lower is None else lower - offset, np.inf if upper is None else upper - offset))
    variables = [visitor.var_map[key] for key in places]
    if odd := next((own for own in variables if not (own.is_continuous() or own.is_integer())), None):
        raise slblr.InputError(f"{odd.name} is neither continuous nor an integer")
    bounds = np.array([own.bounds for own in variables], dtype=np.float64).reshape(-1, 2)
    labels = None
    if blocks is not False and next(model.component_data_objects(Block, active=True), None) is not None:
        labels = [_top_block(own, model) for own in constraints]
    has_blocks = labels is not None and len(set(labels) - {None}) > 1
    if blocks and not has_blocks:
        raise slblr.InputError("blocks=True needs two or more Blocks that hold constraints")
    converted = slblr.Model(
        [*costs.values(), *[0.0] * (len(places) - len(costs))],
        csr_array((values, indices, starts), shape=(len(constraints), len(places)), dtype=np.float64),
        *np.array(ends, dtype=np.float64).reshape(-1, 2).T,
        lower=np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0]),
        upper=np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1]),
        integer=[own.is_integer() for own in variables],
        maximize=bool(objectives) and objectives[0].sense == maximize,
        constant=constant,
        row_blocks=labels if has_blocks else None,
        column_names=[own.name for own in variables],
        row_names=[own.name for own in constraints],
    )
    return converted, variables


def solve(model: Any, *, blocks: bool | None = None, load_solutions: bool = True, **settings: Any) -> slblr.Result:
    """Solves a concrete model, and gives its variables their values. ``settings`` are those of ``slblr.solve``.

    If two or more of the model's own Blocks hold constraints, they are the blocks, and the constraints outside them are
    priced. Otherwise, or with ``blocks=False``, the solver looks for blocks itself.
    """
    converted, variables = _convert(model, blocks)
    result = slblr.solve(converted, **settings)
    if load_solutions and result.x is not None:
        for variable, value in zip(variables, result.x.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
    return result


@SolverFactory.register("slblr", doc="Lagrangian relaxation for models with blocks")
class Solver:
    """``options`` and the keywords of ``solve`` are the settings of ``slblr.pyomo.solve``."""

    name = "slblr"

    def __init__(self, options: dict[str, Any] | None = None, **settings: Any) -> None:
        self.options = {**(options or {}), **settings}
        #: Of the last run, with the prices and the charts.
        self.result: slblr.Result | None = None

    def solve(self, model: Any, options: dict[str, Any] | None = None, **settings: Any) -> Any:
        """Returns Pyomo's ``SolverResults``."""
        given = {**self.options, **(options or {}), **settings}
        result = solve(model, **{ALIASES.get(name, name): own for name, own in given.items() if name not in IGNORED})
        self.result, results = result, SolverResults()
        other = (SolverStatus.aborted, TerminationCondition.other)
        status, condition = ENDINGS.get(result.status) or ENDINGS.get(result.stop, other)
        results.solver.name, results.solver.wallclock_time = self.name, result.seconds
        results.solver.status, results.solver.termination_condition = status, condition
        results.solver.termination_message = " ".join(result.why_infeasible) or f"{result.status}, {result.stop}"
        ends = (result.bound, result.objective) if result.sense == "min" else (result.objective, result.bound)
        results.problem.lower_bound = -np.inf if ends[0] is None else ends[0]
        results.problem.upper_bound = np.inf if ends[1] is None else ends[1]
        if result.x is not None and not given.get("load_solutions", True):
            # For model.solutions.load_from(results), which then goes by the names.
            solution = Solution()
            solution._cuid = False
            solution.variable.update({name: {"Value": value} for name, value in result.values.items()})
            results.solution.insert(solution)
        return results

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
