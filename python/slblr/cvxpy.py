"""A solver class for CVXPY: ``problem.solve(solver=SLBLR(), time_limit=30)``."""

import warnings
from typing import Any

import cvxpy
import numpy as np
from cvxpy import settings as keys
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

import slblr

from ._model import Floats, distinct
from ._relax import relaxed_rows

STATUSES = {"optimal": keys.OPTIMAL, "infeasible": keys.INFEASIBLE, "unbounded": keys.UNBOUNDED}
#: Options that CVXPY itself reads, and passes on all the same.
IGNORED = ("use_quad_obj",)


def _names(stem: str, shape: tuple[int, ...]) -> list[str]:
    """CVXPY lays an array out with its first index running fastest."""
    indices = (index[::-1] for index in np.ndindex(*shape[::-1]))
    return [f"{stem}[{','.join(map(str, index))}]" if index else stem for index in indices]


def _convert(data: dict[str, Any], relax: Any) -> tuple[slblr.Model, Any]:
    """The problem has been turned into: minimise c·x with A x = b in the first rows, and A x ≤ b in the others."""
    problem, sides, count = data[keys.PARAM_PROB], data[keys.B], len(data[keys.C])
    lower, upper = (
        np.full(count, end) if data.get(key) is None else np.array(data[key], dtype=np.float64)
        for key, end in ((keys.LOWER_BOUNDS, -np.inf), (keys.UPPER_BOUNDS, np.inf))
    )
    binary, integer = (np.isin(np.arange(count), data[key]) for key in (keys.BOOL_IDX, keys.INT_IDX))
    variables = sorted(problem.variables, key=lambda variable: problem.var_id_to_col[variable.id])
    constraints = data["constraints"]
    model = slblr.Model(
        data[keys.C],
        data[keys.A],
        np.where(np.arange(len(sides)) < data[ConicSolver.DIMS].zero, sides, -np.inf),
        sides,
        lower=np.where(binary, np.maximum(lower, 0), lower),
        upper=np.where(binary, np.minimum(upper, 1), upper),
        integer=binary | integer,
        constant=data["constant"],
        column_names=distinct(name for variable in variables for name in _names(variable.name(), variable.shape)),
        row_names=distinct(name for part in constraints for name in _names(f"c{part.id}", part.shape)),
    )
    ends = np.cumsum([0, *(part.size for part in constraints)])
    rows = {part.id: range(ends[place], ends[place + 1]) for place, part in enumerate(constraints)}

    def rows_of(given: Any) -> range | None:
        if isinstance(given, cvxpy.Constraint) and given.id not in rows:
            raise slblr.InputError(f"relax has {given}, which is no linear constraint of the problem")
        return rows[given.id] if isinstance(given, cvxpy.Constraint) else None

    return model, relaxed_rows(model, relax, rows_of)


def _values(problem: Any) -> Floats:
    """Those that the variables have, with NaN for the others."""
    values = np.full(problem.x.size, np.nan)
    for variable in problem.variables:
        if variable.value is not None:
            first = problem.var_id_to_col[variable.id]
            values[first : first + variable.size] = np.ravel(variable.value, order="F")
    return values


class SLBLR(ConicSolver):
    """Its ``settings``, and the further keywords of ``problem.solve``, are those of ``slblr.solve``.

    ``relax`` has the constraints to price. CVXPY negates an objective that is to be maximised, so the ``result`` and
    a ``target`` go by the negative. A run that ends at a limit is ``user_limit``, or a ``SolverError`` if it has no
    solution.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    MI_SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS

    def __init__(self, **settings: Any) -> None:
        super().__init__()
        self._settings = settings
        #: Of the last run, with the bound, the prices and the charts. It is also ``solver_stats.extra_stats``.
        self.result: slblr.Result | None = None

    def name(self) -> str:
        return "SLBLR"

    def import_solver(self) -> None:
        """It is this package."""

    def cite(self, data: dict[str, Any]) -> str:
        return "@software{slblr, title = {slblr}, author = {{The slblr authors}}}"

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse = super().apply(problem)
        data[keys.BOOL_IDX] = [int(index[0]) for index in problem.x.boolean_idx]
        data[keys.INT_IDX] = [int(index[0]) for index in problem.x.integer_idx]
        data["constraints"] = inverse[self.EQ_CONSTR] + inverse[self.NEQ_CONSTR]
        data["constant"] = float(inverse[keys.OFFSET])
        return data, inverse

    def solve_via_data(
        self, data: dict[str, Any], warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> slblr.Result:
        settings = {"duals": True, "verbose": verbose, **self._settings, **(solver_opts or {})}
        settings = {name: value for name, value in settings.items() if name not in IGNORED}
        model, relaxed = _convert(data, settings.pop("relax", None))
        values = _values(data[keys.PARAM_PROB])
        with warnings.catch_warnings():
            if warm_start and settings.get("start") is None and model._integer.any() and not np.isnan(values).all():
                settings["start"] = values
                # CVXPY starts from the last solution unasked, also after a parameter has changed.
                warnings.filterwarnings("ignore", "The start", slblr.SolverWarning)
            self.result = slblr.solve(model, relax=relaxed, **settings)
        return self.result

    def invert(self, result: slblr.Result, inverse_data: Any) -> Any:
        statistics = {keys.SOLVE_TIME: result.seconds, keys.NUM_ITERS: result.iterations, keys.EXTRA_STATS: result}
        if result.x is None:
            return failure_solution(STATUSES.get(result.status, keys.SOLVER_ERROR), statistics)
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        count = sum(constraint.size for constraint in constraints)
        # Without a value, a constraint would keep the dual of an earlier solve.
        rows = np.full(count, np.nan) if result._duals is None else 0.0 - result._duals
        duals = utilities.get_dual_values(rows, utilities.extract_dual_value, constraints)
        # CVXPY's solvers call a solution within the gap that was asked for optimal.
        status = keys.OPTIMAL if result.status == "optimal" or result.stop == "gap" else keys.USER_LIMIT
        return Solution(status, result.objective, {inverse_data[self.VAR_ID]: result.x}, duals, statistics)


def _to_inspect(problem: Any, relax: Any = None) -> tuple[slblr.Model, Any]:
    data, _, _ = problem.get_problem_data(SLBLR())
    return _convert(data, relax)


def solve(problem: Any, **settings: Any) -> slblr.Result:
    """As ``problem.solve(solver=SLBLR(**settings))``, but it returns slblr's result."""
    solver = SLBLR(**settings)
    problem.solve(solver=solver)
    if solver.result is None:
        raise slblr.InputError("the problem has no variables")
    return solver.result
