"""The same models through each way in, and through that library's own route to HiGHS."""

import csv
import json
import subprocess
from dataclasses import dataclass, replace

import cvxpy
import highspy
import linopy
import numpy as np
import pulp
import pyomo.environ as pyo
import pyomo.kernel as pk
import pypsa
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory as NewFactory

import slblr
import slblr.cvxpy
import slblr.linopy
import slblr.pulp
import slblr.pyomo
import slblr.pypsa


@dataclass(frozen=True)
class Case:
    status: str
    maximize: bool
    cost: tuple
    rows: tuple
    lower: tuple = (0, 0, 0, 0)
    upper: tuple = (9, 9, 2, 9)
    integer: tuple = (False,) * 4

    def constraints(self, x):
        for coefficients, sign, side in self.rows:
            body = sum(value * column for value, column in zip(coefficients, x, strict=True) if value)
            yield body <= side if sign == "<" else body >= side if sign == ">" else body == side

    def objective(self, x):
        return sum(value * column for value, column in zip(self.cost, x, strict=True))

    def columns(self):
        upper = [None if end == np.inf else end for end in self.upper]
        return list(zip(self.lower, upper, self.integer, strict=True))

    def fixed_at(self, values):
        lower, upper = (
            tuple(np.where(self.integer, np.round(values), ends).tolist()) for ends in (self.lower, self.upper)
        )
        return replace(self, lower=lower, upper=upper, integer=(False,) * 4)


ROWS = (((2, 3, 1, 0), "<", 12.5), ((-1, 2, 0, 0), ">", 1.5), ((1, 0, 1, -2), "=", 1), ((1, 1, 1, 1), "<", 30))
MIXED = (True, False, False, False)
CASES = {
    "maximised LP": Case("optimal", True, (5, 4, 3, -1), ROWS),
    "minimised LP": Case("optimal", False, (-5, -4, -3, 1), ROWS),
    "maximised MILP": Case("optimal", True, (5, 4, 3, -1), ROWS, integer=MIXED),
    "minimised MILP": Case("optimal", False, (-5, -4, -3, 1), ROWS, integer=MIXED),
    "infeasible": Case("infeasible", False, (1, 1, 1, 1), (*ROWS, ((1, 1, 0, 0), ">", 11))),
    "unbounded": Case("unbounded", True, (5, 4, 3, -1), ROWS[1:3], upper=(np.inf,) * 4),
}


@dataclass
class Answer:
    """In the library's own words and signs. What it has no place for is None."""

    status: object
    objective: object = None
    values: object = None
    duals: object = None
    slacks: object = None
    reduced_costs: object = None


def in_highspy(case):
    highs = highspy.Highs()
    highs.silent()
    kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
    x = [
        highs.addVariable(*ends, type=kinds[whole])
        for *ends, whole in zip(case.lower, case.upper, case.integer, strict=True)
    ]
    highs.addConstrs(case.constraints(x))
    highs.setObjective(case.objective(x), highspy.ObjSense.kMaximize if case.maximize else highspy.ObjSense.kMinimize)
    return highs


def by_highspy(case):
    highs = in_highspy(case)
    highs.run()
    status, found = highs.modelStatusToString(highs.getModelStatus()).lower(), highs.getSolution()
    if status != "optimal":
        return Answer(status)
    slacks = [abs(side - activity) for (_, _, side), activity in zip(case.rows, found.row_value, strict=True)]
    return Answer(status, highs.getObjectiveValue(), found.col_value, found.row_dual, slacks, found.col_dual)


def by_command(case, ours, folder):
    if not ours:
        return by_highspy(case)
    in_highspy(case).writeModel(str(folder / "model.mps"))
    line = "slblr solve model.mps --json --duals rows.csv --reduced-costs columns.csv"
    result = json.loads(subprocess.run(line.split(), cwd=folder, capture_output=True, check=True).stdout)
    if result["status"] != "optimal":
        return Answer(result["status"])

    def column(name, heading):
        return [float(line[heading]) for line in csv.DictReader((folder / name).read_text().splitlines())]

    of_rows = column("rows.csv", "dual"), column("rows.csv", "slack")
    return Answer(
        "optimal", result["objective"], column("columns.csv", "value"), *of_rows, column("columns.csv", "reduced_cost")
    )


def by_arrays(case, ours, _):
    if not ours:
        return by_highspy(case)
    matrix, signs, sides = map(np.array, zip(*case.rows, strict=True))
    ends = np.where(signs == "<", -np.inf, sides), np.where(signs == ">", np.inf, sides)
    model = slblr.Model(
        case.cost, matrix, *ends, lower=case.lower, upper=case.upper, integer=case.integer, maximize=case.maximize
    )
    result = slblr.solve(model, duals=True)
    if result.x is None:
        return Answer(result.status)
    lists = (list(part.values()) for part in (result.duals, result.slacks, result.reduced_costs))
    return Answer(result.status, result.objective, result.x, *lists)


def in_pyomo(case):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(
        range(4),
        bounds=lambda _, j: case.columns()[j][:2],
        domain=lambda _, j: pyo.Integers if case.integer[j] else pyo.Reals,
    )
    x = list(model.x.values())
    model.rows = pyo.Constraint(range(len(case.rows)), rule=dict(enumerate(case.constraints(x))))
    model.cost = pyo.Objective(expr=case.objective(x), sense=pyo.maximize if case.maximize else pyo.minimize)
    return model, x, list(model.rows.values())


def by_pyomo(case, ours, _, name="slblr", suffixes=("dual", "slack", "rc")):
    model, x, rows = in_pyomo(case)
    has_duals = ours or not any(case.integer)
    for suffix in suffixes if has_duals else ():
        model.add_component(suffix, pyo.Suffix(direction=pyo.Suffix.IMPORT))
    solver = pyo.SolverFactory(name if ours else "appsi_highs")
    status = str(solver.solve(model, load_solutions=case.status == "optimal").solver.termination_condition)
    if status != "optimal":
        return Answer(status)
    owners = {"dual": rows, "slack": rows, "rc": x}
    if not ours and has_duals and "slack" in suffixes:
        # That route gives the activities. Pyomo's other solvers give each side less its activity.
        model.slack.update((row, (row.lb if row.ub is None else row.ub) - pyo.value(row.body)) for row in rows)
    lists = ([model.component(suffix)[owner] for owner in owners[suffix]] for suffix in suffixes if has_duals)
    return Answer(status, model.cost(), [column.value for column in x], *lists)


def by_ampls_protocol(case, ours, folder):
    return by_pyomo(case, ours, folder, "asl:slblr", ["dual"])


def by_pyomos_new_interface(case, ours, _):
    model, x, rows = in_pyomo(case)
    results = NewFactory("slblr" if ours else "highs").solve(
        model, load_solutions=False, raise_exception_on_nonoptimal_result=False
    )
    status, loader = results.termination_condition.name, results.solution_loader
    if results.solution_status.name != "optimal":
        return Answer(status)
    loader.load_vars()
    answer = Answer(status, results.incumbent_objective, [column.value for column in x])
    if ours or not any(case.integer):
        answer.duals, answer.reduced_costs = (
            list(loader.get_duals(rows).values()),
            list(loader.get_reduced_costs(x).values()),
        )
    return answer


def by_pyomos_kernel(case, ours, folder):
    if not ours:
        return by_pyomo(case, ours, folder, suffixes=["dual"])
    model = pk.block()
    kinds = pk.RealSet, pk.IntegerSet
    model.x = pk.variable_list(pk.variable(kinds[whole], lb=lower, ub=upper) for lower, upper, whole in case.columns())
    model.rows = pk.constraint_list(map(pk.constraint, case.constraints(model.x)))
    model.cost = pk.objective(case.objective(model.x), pk.maximize if case.maximize else pk.minimize)
    model.dual = pk.suffix(direction=pk.suffix.IMPORT)
    status = str(pk.SolverFactory("slblr").solve(model).solver.termination_condition)
    if status != "optimal":
        return Answer(status)
    return Answer(status, model.cost(), [column.value for column in model.x], [model.dual[row] for row in model.rows])


def by_pulp(case, ours, _):
    problem = pulp.LpProblem("case", pulp.LpMaximize if case.maximize else pulp.LpMinimize)
    kinds = "Continuous", "Integer"
    x = [
        problem.add_variable(f"x{j}", lower, upper, kinds[whole])
        for j, (lower, upper, whole) in enumerate(case.columns())
    ]
    problem += case.objective(x)
    for number, row in enumerate(case.constraints(x)):
        problem += row, f"r{number}"
    solved = problem.solve(pulp.getSolver("SLBLR" if ours else "HiGHS", msg=False))
    status = solved.status.name if slblr.pulp.IS_PULP_4 else pulp.LpStatus[solved]
    if status != "Optimal":
        return Answer(status)
    rows = [problem.get_constraint_by_name(f"r{number}") for number in range(len(case.rows))]
    # PuLP 3 gives HiGHS the negated objective, and leaves its duals so. Its default solver, CBC, has the model's signs.
    sign = -1 if case.maximize and not ours and not slblr.pulp.IS_PULP_4 else 1
    duals, reduced_costs = [sign * row.pi for row in rows], [sign * column.dj for column in x]
    values = [column.varValue for column in x]
    return Answer(status, pulp.value(problem.objective), values, duals, [row.slack for row in rows], reduced_costs)


def add_to_linopy(case, model):
    ends = zip(case.lower, case.upper, case.integer, strict=True)
    x = [model.add_variables(lower, upper, integer=whole, name=f"x{j}") for j, (lower, upper, whole) in enumerate(ends)]
    for number, row in enumerate(case.constraints(x)):
        model.add_constraints(row, name=f"r{number}")
    model.add_objective(case.objective(x), sense="max" if case.maximize else "min", overwrite=True)


def of_linopy(case, model, status):
    if status != ("ok", "optimal"):
        return Answer(status)
    values = [float(model.variables[f"x{j}"].solution) for j in range(4)]
    duals = [float(model.constraints[f"r{number}"].dual) for number in range(len(case.rows))]
    return Answer(status, model.objective.value, values, duals)


def by_linopy(case, ours, _):
    model = linopy.Model()
    add_to_linopy(case, model)
    slblr.linopy.solve(model) if ours else model.solve("highs", output_flag=False)
    return of_linopy(case, model, (model.status, model.termination_condition))


def by_pypsa(case, ours, _):
    network = pypsa.Network()
    network.add("Bus", "town")
    network.add("Load", "homes", bus="town", p_set=1)
    network.add("Generator", "plant", bus="town", p_nom=2, marginal_cost=3)
    extra = {"extra_functionality": lambda network, _: add_to_linopy(case, network.model)}
    status = slblr.pypsa.optimize(network, **extra) if ours else network.optimize(**extra, output_flag=False)
    return of_linopy(case, network.model, tuple(status))


def by_cvxpy(case, ours, _):
    x = [cvxpy.Variable(integer=whole) for whole in case.integer]
    rows = list(case.constraints(x))
    ends = [column >= end for column, end in zip(x, case.lower, strict=True)]
    ends += [column <= end for column, end in zip(x, case.upper, strict=True) if end < np.inf]
    problem = cvxpy.Problem((cvxpy.Maximize if case.maximize else cvxpy.Minimize)(case.objective(x) + 7), rows + ends)
    problem.solve(solver=slblr.cvxpy.SLBLR() if ours else "HIGHS")
    if problem.status != "optimal":
        return Answer(problem.status, problem.value)
    return Answer("optimal", problem.solution.opt_val, [column.value for column in x], [row.dual_value for row in rows])


WAYS = [by_command, by_arrays, by_pyomo, by_pyomos_new_interface, by_pyomos_kernel, by_ampls_protocol]
WAYS += [by_pulp, by_linopy, by_pypsa, by_cvxpy]


def same(ours, theirs):
    return ours is None if theirs is None else np.array(ours, dtype=float) == pytest.approx(np.array(theirs), abs=1e-6)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("way", WAYS)
def test_each_way_in_answers_as_its_library_does_with_highs(way, name, tmp_path):
    case = CASES[name]
    ours, theirs = way(case, True, tmp_path), way(case, False, tmp_path)
    assert ours.status == theirs.status and (case.status == "optimal") == (ours.values is not None)
    assert case.status == "optimal" or case.status in str(ours.status).lower()
    assert same(ours.objective, theirs.objective) and same(ours.values, theirs.values)
    if any(case.integer):
        # HiGHS has no duals for a MILP, but it has them for the LP that the integers leave.
        theirs = way(case.fixed_at(ours.values), False, tmp_path)
    assert same(ours.duals, theirs.duals) and same(ours.slacks, theirs.slacks)
    assert same(ours.reduced_costs, theirs.reduced_costs)
    assert ours.duals is None or np.count_nonzero(ours.duals) >= 2
