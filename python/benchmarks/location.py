"""One facility location in each library, solved by slblr and by each library's own route to HiGHS.

usage: python location.py [SITES CUSTOMERS SECONDS]
"""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import cvxpy
import linopy
import numpy as np
import pulp
import pyomo.environ as pyo
import xarray
from numpy.typing import NDArray

import slblr.linopy
import slblr.pulp
import slblr.pyomo


@dataclass
class Data:
    opening: NDArray[Any]
    capacity: NDArray[Any]
    demand: NDArray[Any]
    #: By site and customer, for the customer's whole demand.
    serving: NDArray[Any]


def generate(sites: int, customers: int, seed: int = 1) -> Data:
    """Random points in a square, with five times the capacity that is needed."""
    random = np.random.default_rng(seed)
    demand, size = random.integers(5, 36, customers), random.uniform(10, 160, sites)
    distance = np.linalg.norm(random.random((sites, 1, 2)) - random.random((customers, 2)), axis=2)
    opening = random.uniform(0, 90, sites) + random.uniform(100, 110, sites) * size**0.5
    return Data(
        opening.round(), (5 * size * demand.sum() / size.sum()).round(), demand, (10 * distance * demand).round(2)
    )


def in_pyomo(data: Data) -> Any:
    sites, customers = map(range, data.serving.shape)
    m = pyo.ConcreteModel()
    m.open, m.share = pyo.Var(sites, domain=pyo.Binary), pyo.Var(sites, customers, bounds=(0, 1))
    serving = sum(data.serving[i, j] * m.share[i, j] for i in sites for j in customers)
    m.cost = pyo.Objective(expr=sum(data.opening[i] * m.open[i] for i in sites) + serving)
    m.served = pyo.Constraint(customers, rule=lambda m, j: sum(m.share[i, j] for i in sites) == 1)
    m.room = pyo.Constraint(
        sites, rule=lambda m, i: sum(data.demand[j] * m.share[i, j] for j in customers) <= data.capacity[i] * m.open[i]
    )
    m.link = pyo.Constraint(sites, customers, rule=lambda m, i, j: m.share[i, j] <= m.open[i])
    return m


def in_pulp(data: Data) -> Any:
    sites, customers = map(range, data.serving.shape)
    problem = pulp.LpProblem("location")
    opened = [problem.add_variable(f"open_{i}", cat="Binary") for i in sites]
    share = [[problem.add_variable(f"share_{i}_{j}", 0, 1) for j in customers] for i in sites]
    serving = pulp.lpSum(pulp.lpDot(data.serving[i].tolist(), share[i]) for i in sites)
    problem += pulp.lpDot(data.opening.tolist(), opened) + serving
    for j in customers:
        problem += pulp.lpSum(share[i][j] for i in sites) == 1, f"served_{j}"
    for i in sites:
        load = pulp.lpDot(data.demand.tolist(), share[i])
        problem += load <= data.capacity[i] * opened[i], f"room_{i}"
        for j in customers:
            problem += share[i][j] <= opened[i], f"link_{i}_{j}"
    return problem


def in_linopy(data: Data) -> Any:
    sites, customers = data.serving.shape
    coords = {"site": np.arange(sites), "customer": np.arange(customers)}
    serving = xarray.DataArray(data.serving, coords)
    opening, capacity = (xarray.DataArray(own, {"site": coords["site"]}) for own in (data.opening, data.capacity))
    demand = xarray.DataArray(data.demand, {"customer": coords["customer"]})
    m = linopy.Model()
    opened = m.add_variables(coords=opening.coords, binary=True, name="open")
    share = m.add_variables(0, 1, coords=serving.coords, name="share")
    m.add_objective((opening * opened).sum() + (serving * share).sum())
    m.add_constraints(share.sum("site") == 1, name="served")
    m.add_constraints((demand * share).sum("customer") - capacity * opened <= 0, name="room")
    m.add_constraints(share - opened <= 0, name="link")
    return m


def in_cvxpy(data: Data) -> Any:
    opened = cvxpy.Variable(len(data.opening), boolean=True, name="open")
    share = cvxpy.Variable(data.serving.shape, bounds=[0, 1], name="share")
    cost = data.opening @ opened + cvxpy.sum(cvxpy.multiply(data.serving, share))
    served, room = cvxpy.sum(share, axis=0) == 1, share @ data.demand <= cvxpy.multiply(data.capacity, opened)
    link = share <= opened[:, None] @ np.ones((1, len(data.demand)))
    return cvxpy.Problem(cvxpy.Minimize(cost), [served, room, link])


def main(sites: int = 100, customers: int = 1000, limit: int = 60) -> None:
    def by_pyomo(model: Any, name: str, **options: Any) -> Any:
        results = pyo.SolverFactory(name).solve(model, timelimit=limit, **options)
        return results.problem.upper_bound, str(results.solver.termination_condition)

    def by_pulp(problem: Any, solver: Any) -> Any:
        solved = problem.solve(solver)
        status = solved.status.name if slblr.pulp.IS_PULP_4 else pulp.LpSolution[problem.sol_status]
        return pulp.value(problem.objective), status

    def by_linopy(model: Any, solve: Callable[[], object]) -> Any:
        solve()
        return model.objective.value, model.termination_condition

    routes: list[tuple[str, Callable[[Data], Any], Callable[[Any], Any]]] = [
        ("Pyomo, slblr", in_pyomo, lambda m: by_pyomo(m, "slblr")),
        ("PuLP, slblr", in_pulp, lambda m: by_pulp(m, slblr.pulp.SLBLR(msg=False, timeLimit=limit))),
        ("linopy, slblr", in_linopy, lambda m: by_linopy(m, lambda: slblr.linopy.solve(m, time_limit=limit))),
        ("Pyomo, HiGHS", in_pyomo, lambda m: by_pyomo(m, "appsi_highs", load_solutions=False)),
        ("PuLP, HiGHS", in_pulp, lambda m: by_pulp(m, pulp.HiGHS(msg=False, timeLimit=limit))),
        (
            "linopy, HiGHS",
            in_linopy,
            lambda m: by_linopy(m, lambda: m.solve("highs", io_api="direct", time_limit=limit, output_flag=False)),
        ),
    ]
    for name, build, solve in routes:
        started = time.perf_counter()
        model = build(generate(sites, customers))
        built = time.perf_counter() - started
        cost, status = solve(model)
        print(f"| {name} | {built:.1f} | {time.perf_counter() - started:.1f} | {cost} | {status} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
