"""A solver class for PuLP 3 and 4: ``problem.solve(SLBLR(timeLimit=30))``, or ``pulp.getSolver("SLBLR")``."""

import math
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import pulp
from scipy.sparse import csr_array

import slblr

from ._model import distinct, without_collector
from ._relax import refuse_both, relaxed_rows

Labeller = Callable[[str], Hashable]
#: In PuLP 4 a solve returns its statistics, and variables and constraints are views of a model in Rust.
IS_PULP_4 = hasattr(pulp, "LpSolveStats")
#: PuLP 3's status and ``sol_status``. As for CBC and HiGHS, only the latter tells whether a solution is proved.
STATUSES = {"optimal": (1, 1), "feasible": (1, 2), "infeasible": (-1, -1), "unbounded": (-2, -2), "unknown": (0, 0)}
#: PuLP 4's, by status or else by the reason to stop.
ENDINGS = {
    "optimal": "Optimal",
    "infeasible": "Infeasible",
    "unbounded": "Unbounded",
    "gap": "GapLimit",
    "target": "GapLimit",
    "time_limit": "TimeLimit",
    "iteration_limit": "IterationLimit",
    "interrupted": "Interrupted",
}
#: PuLP's usual names for settings.
ALIASES = {"gapRel": "gap", "gapAbs": "absolute_gap", "logPath": "log", "maxNodes": "mip_max_nodes"}
#: Keywords of PuLP's solvers that mean nothing here.
IGNORED = ("keepFiles", "path", "timeMode")


class _Converted:
    @without_collector()
    def __init__(self, problem: Any, blocks: Labeller | None, relax: Any, mip: bool) -> None:
        refuse_both(blocks, relax)
        if IS_PULP_4 and problem.has_sos():
            raise slblr.InputError("the problem has an SOS constraint, but only linear models can be solved")
        if not IS_PULP_4 and (problem.sos1 or problem.sos2):
            name = next(iter(problem.sos1 or problem.sos2))
            raise slblr.InputError(f"{name} is an SOS constraint, but only linear models can be solved")
        self.variables = problem.variables()
        if IS_PULP_4:
            self.constraints = problem.constraints()
            names = [constraint.name or f"_C{number}" for number, constraint in enumerate(self.constraints, 1)]
        else:
            by_name = getattr(problem, "_constraints", None)
            by_name = problem.constraints if by_name is None else by_name
            self.constraints, names = list(by_name.values()), list(by_name)
        self.model = self._model(problem, names, None if blocks is None else [blocks(name) for name in names], mip)
        self.relaxed = None if relax is None else relaxed_rows(self.model, relax, self._finder(names))

    def _model(self, problem: Any, names: list[str], labels: list[Hashable] | None, mip: bool) -> slblr.Model:
        variables, constraints, objective = self.variables, self.constraints, problem.objective
        key: Callable[[Any], int] = (lambda variable: variable.id) if IS_PULP_4 else id
        places = {key(variable): place for place, variable in enumerate(variables)}
        cost, starts, indices, values = np.zeros(len(variables)), [0], [], []
        for variable, value in () if objective is None else objective.items():
            cost[places[key(variable)]] = value
        for constraint in constraints:
            for variable, value in constraint.items():
                indices.append(places[key(variable)])
                values.append(value)
            starts.append(len(indices))
        senses = np.array([constraint.sense for constraint in constraints])
        sides = -np.array([constraint.constant for constraint in constraints], dtype=np.float64)
        return slblr.Model(
            cost,
            csr_array((values, indices, starts), shape=(len(constraints), len(variables)), dtype=np.float64),
            np.where(senses == pulp.LpConstraintLE, -np.inf, sides),
            np.where(senses == pulp.LpConstraintGE, np.inf, sides),
            lower=[-np.inf if variable.lowBound is None else variable.lowBound for variable in variables],
            upper=[np.inf if variable.upBound is None else variable.upBound for variable in variables],
            integer=[mip and variable.cat == pulp.LpInteger for variable in variables],
            maximize=problem.sense == pulp.LpMaximize,
            constant=0.0 if objective is None else objective.constant,
            row_blocks=labels,
            column_names=distinct(variable.name for variable in variables),
            row_names=distinct(names),
        )

    def _finder(self, names: list[str]) -> Callable[[Any], list[int] | None]:
        by_identity = {id(constraint): row for row, constraint in enumerate(self.constraints)}
        by_name = {name: row for row, name in enumerate(names)}

        def rows_of(given: Any) -> list[int] | None:
            if not isinstance(given, pulp.LpConstraint | pulp.LpAffineExpression):
                return None
            row = by_identity.get(id(given), by_name.get(given.name))
            if row is None:
                raise slblr.InputError(f"relax has {given}, but the problem has no constraint of its name")
            return [row]

        return rows_of

    def start(self) -> list[float]:
        return [math.nan if variable.varValue is None else variable.varValue for variable in self.variables]

    def load(self, result: slblr.Result) -> None:
        def put(owners: list[Any], attribute: str, values: Any) -> None:
            for owner, value in zip(owners, [None] * len(owners) if values is None else values.tolist(), strict=True):
                setattr(owner, attribute, value)
                # PuLP 4 cannot forget an earlier solve's duals.
                if value is None and getattr(owner, attribute) is not None:
                    setattr(owner, attribute, math.nan)

        put(self.variables, "varValue", result.x)
        put(self.variables, "dj", result._reduced_costs)
        put(self.constraints, "pi", result._duals)
        put(self.constraints, "slack", result._slacks)


def _to_inspect(problem: Any, blocks: Labeller | None = None, relax: Any = None) -> tuple[slblr.Model, Any]:
    converted = _Converted(problem, blocks, relax, mip=True)
    return converted.model, converted.relaxed


def solve(
    problem: Any,
    *,
    blocks: Labeller | None = None,
    relax: Any = None,
    mip: bool = True,
    warmStart: bool = False,
    **settings: Any,
) -> slblr.Result:
    """Solves an ``LpProblem``, and sets its values, duals and status. ``settings`` are those of ``slblr.solve``.

    ``relax`` has the constraints to price, or their names. Or ``blocks`` takes a constraint's name, and returns its
    block's label, or ``None`` if it is to be priced. Without either, the solver looks for blocks itself.
    ``warmStart`` starts from the values that the variables have.
    """
    converted = _Converted(problem, blocks, relax, mip)
    settings = {"duals": True, **{ALIASES.get(name, name): settings[name] for name in settings if name not in IGNORED}}
    if warmStart and any(variable.varValue is not None for variable in converted.variables):
        settings["start"] = converted.start()
    result = slblr.solve(converted.model, relax=converted.relaxed, **settings)
    converted.load(result)
    if not IS_PULP_4:
        problem.assignStatus(*STATUSES[result.status])
    return result


def _option(text: str) -> tuple[str, str]:
    """One of ``options``, which is ``name=value`` or ``name value``."""
    name, _, value = text.strip().lstrip("-").replace("=", " ", 1).partition(" ")
    return name, value.strip() or "true"


class SLBLR(pulp.LpSolver):
    """Takes PuLP's usual keywords, the settings of ``slblr.pulp.solve``, and options for HiGHS.

    Without a ``timeLimit`` it stops after 60 s, with a warning. ``math.inf`` is no limit.
    """

    name = "SLBLR"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        options: list[str] | None = None,
        **settings: Any,
    ) -> None:
        super().__init__(mip=mip, msg=msg, options=options, timeLimit=timeLimit, gapRel=gapRel)
        self.optionsDict.update(settings)
        #: Of the last run, with the bound, the prices and the charts.
        self.result: slblr.Result | None = None

    def available(self) -> bool:
        return True

    def copy(self) -> "SLBLR":
        return type(self)(self.mip, self.msg, self.timeLimit, options=list(self.options), **self.optionsDict)

    def actualSolve(self, lp: Any, **settings: Any) -> Any:
        """Returns the status in PuLP 3, and the statistics in PuLP 4."""
        started = pulp.apis.core.clocks() if IS_PULP_4 else None
        limit = {} if self.timeLimit is None else {"time_limit": self.timeLimit}
        given = {**limit, **dict(map(_option, self.options)), **self.optionsDict, **settings}
        result = self.result = solve(lp, **{"mip": self.mip, "verbose": self.msg, **given})
        if not IS_PULP_4:
            return int(lp.status)
        status = pulp.LpSolveStatus[ENDINGS.get(result.status) or ENDINGS.get(result.stop, "Stopped")]
        return self.buildStats(lp, status, result.x is not None, start=started, best_bound=result.bound)


pulp.apis._all_solvers.append(SLBLR)
