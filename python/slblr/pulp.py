"""A solver class for PuLP: ``problem.solve(SLBLR(timeLimit=30))``."""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import pulp
from scipy.sparse import csr_array

import slblr

Labeller = Callable[[str], Hashable]
STATUSES = {
    "optimal": (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    # As PuLP does for CBC and HiGHS: only sol_status tells a solution that is not proved from one that is.
    "feasible": (pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible),
    "infeasible": (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    "unbounded": (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
    "unknown": (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound),
}


def solve(problem: Any, *, blocks: Labeller | None = None, mip: bool = True, **settings: Any) -> slblr.Result:
    """Solves an ``LpProblem``, and sets its values and its status. ``settings`` are those of ``slblr.solve``.

    ``blocks`` takes a constraint's name, and returns its block's label, or ``None`` if it is to be priced. Without it,
    the solver looks for blocks itself.
    """
    if problem.sos1 or problem.sos2:
        name = next(iter(problem.sos1 or problem.sos2))
        raise slblr.InputError(f"{name} is an SOS constraint, but only linear models can be solved")
    variables, objective = problem.variables(), problem.objective
    constraints = dict(getattr(problem, "_constraints", None) or problem.constraints)
    places = {id(own): place for place, own in enumerate(variables)}
    cost, starts, indices, values = np.zeros(len(variables)), [0], [], []
    for variable, value in () if objective is None else objective.items():
        cost[places[id(variable)]] = value
    for constraint in constraints.values():
        for variable, value in constraint.items():
            indices.append(places[id(variable)])
            values.append(value)
        starts.append(len(indices))
    senses = np.array([own.sense for own in constraints.values()])
    sides = -np.array([own.constant for own in constraints.values()], dtype=np.float64)
    model = slblr.Model(
        cost,
        csr_array((values, indices, starts), shape=(len(constraints), len(variables)), dtype=np.float64),
        np.where(senses == pulp.LpConstraintLE, -np.inf, sides),
        np.where(senses == pulp.LpConstraintGE, np.inf, sides),
        lower=[-np.inf if own.lowBound is None else own.lowBound for own in variables],
        upper=[np.inf if own.upBound is None else own.upBound for own in variables],
        integer=[mip and own.cat == pulp.LpInteger for own in variables],
        maximize=problem.sense == pulp.LpMaximize,
        constant=0.0 if objective is None else objective.constant,
        row_blocks=None if blocks is None else [blocks(name) for name in constraints],
        column_names=[own.name for own in variables],
        row_names=constraints,
    )
    result = slblr.solve(model, **settings)
    found = [None] * len(variables) if result.x is None else result.x.tolist()
    for variable, value in zip(variables, found, strict=True):
        variable.varValue = value
    problem.assignStatus(*STATUSES[result.status])
    return result


class SLBLR(pulp.LpSolver):
    """Takes PuLP's usual ``mip``, ``msg``, ``timeLimit`` and ``gapRel``, and the settings of ``slblr.pulp.solve``."""

    name = "SLBLR"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        **settings: Any,
    ) -> None:
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit)
        self._settings = {"gap": gapRel, **settings}
        #: Of the last run, with the bound, the prices and the charts.
        self.result: slblr.Result | None = None

    def available(self) -> bool:
        return True

    def actualSolve(self, lp: Any, **settings: Any) -> int:
        limit = {} if self.timeLimit is None else {"time_limit": self.timeLimit}
        self.result = solve(lp, **{"mip": self.mip, "verbose": self.msg, **limit, **self._settings, **settings})
        return int(lp.status)
