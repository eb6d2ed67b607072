"""What the users of each library expect of any of its solvers."""

import inspect
import io
import itertools
import math
import os
import runpy
from pathlib import Path

import cvxpy
import linopy
import location
import numpy as np
import pandas as pd
import pulp
import pyomo.environ as pyo
import pyomo.kernel as pk
import pytest
import xarray
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.factory import SolverFactory as NewFactory
from pyomo.core.expr import EqualityExpression
from pyomo.dae import ContinuousSet, DerivativeVar
from pyomo.repn import generate_standard_repn

import slblr
import slblr.cvxpy
import slblr.linopy
import slblr.pulp
import slblr.pyomo
from slblr._pyomo_model import Converted

DATA = location.generate(6, 20)
#: A run that ends with its start.
AT_ONCE = {"max_iterations": 0}
FAULTS = Path(os.environ.get("SLBLR_INSTANCES", "missing")) / "more-faults/python"


def van_in_pyomo():
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(3), domain=pyo.Binary)
    model.sand = pyo.Var(bounds=(0, 9))
    model.room = pyo.Constraint(expr=4 * model.take[0] + 3 * model.take[1] + 2 * model.take[2] + model.sand <= 6.5)
    gain = 9 * model.take[0] + 6 * model.take[1] + 5 * model.take[2] + model.sand
    model.gain = pyo.Objective(expr=gain, sense=pyo.maximize)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


def van_in_pulp():
    problem = pulp.LpProblem("van", pulp.LpMaximize)
    take = [problem.add_variable(f"take{item}", cat="Binary") for item in range(3)]
    sand = problem.add_variable("sand", 0, 9)
    problem += 9 * take[0] + 6 * take[1] + 5 * take[2] + sand
    problem += 4 * take[0] + 3 * take[1] + 2 * take[2] + sand <= 6.5, "room"
    return problem, take


def location_in_cvxpy():
    problem = location.in_cvxpy(DATA)
    return problem, problem.var_dict["open"], problem.constraints[0]


@pytest.mark.parametrize("script", sorted(FAULTS.glob("*.py")), ids=lambda path: path.stem)
def test_a_script_that_shows_a_fault_passes(script):
    if slblr.pulp.IS_PULP_4 and script.name.startswith("pulp"):
        pytest.skip("it is written for PuLP 3")
    assert "slblr" in runpy.run_path(str(script))


def test_relax_takes_each_librarys_constraints():
    in_pyomo, in_pulp, in_linopy = location.in_pyomo(DATA), location.in_pulp(DATA), location.in_linopy(DATA)
    in_cvxpy, _, served = location_in_cvxpy()
    rows = {customer: in_pulp.get_constraint_by_name(f"served_{customer}") for customer in range(20)}
    optimum = slblr.solve(in_pyomo, whole=True).objective
    for model, relax in [
        (in_pyomo, in_pyomo.served),
        (in_pyomo, list(in_pyomo.served.values())),
        (in_pyomo, "served"),
        (in_pulp, rows),
        (in_pulp, ["served_?", "served_1*"]),
        (in_linopy, in_linopy.constraints["served"]),
        (in_linopy, "served"),
        (in_cvxpy, [served]),
    ]:
        result, seen = slblr.solve(model, relax=relax), slblr.inspect(model, relax=relax)
        assert (result.blocks, result.coupling_rows, result.objective) == (6, 20, pytest.approx(optimum))
        assert (seen.blocks, seen.coupling_rows) == (6, 20) and "<svg" in seen._repr_html_() and "█" in repr(seen)
    # Detection would price the customers' rows.
    assert slblr.inspect(in_pyomo, relax=[in_pyomo.room, in_pyomo.link]).blocks == 20
    some = in_linopy.constraints["served"].isel(customer=[0, 1])
    assert slblr.inspect(in_linopy, relax=some).first_coupling_names == ["served[0]", "served[1]"]
    for relax in "serves*", location.in_pyomo(DATA).served, in_pyomo.open:
        with pytest.raises(slblr.InputError, match="relax"):
            slblr.solve(in_pyomo, relax=relax)


def test_pyomos_usual_keywords(tmp_path, capsys):
    model, solver = van_in_pyomo(), pyo.SolverFactory("slblr", solver_io="python")
    solver.options.seed = 5
    solver.options["mip_rel_gap"] = 0.001
    solver.set_options("presolve=off")
    results = solver.solve(model, tee=True, logfile=tmp_path / "log", suffixes=["dual"], keepfiles=False, timelimit=9)
    assert results.problem.number_of_variables == 4 and model.dual[model.room] == 1
    wanted = {"seed": 5, "gap": 0.001, "time_limit": 9, "highs_options": {"presolve": "off"}}
    assert wanted.items() <= solver.result.settings.items()
    assert capsys.readouterr().err == (tmp_path / "log").read_text() == solver.result.log
    other = van_in_pyomo()
    other.solutions.load_from(solver.solve(other, load_solutions=False))
    assert other.gain() == 14.5 and other.dual[other.room] == 1


def test_pyomos_new_interface_has_its_usual_settings_and_errors():
    model, solver, log = van_in_pyomo(), NewFactory("slblr"), io.StringIO()
    results = solver.solve(model, tee=[log], threads=1, rel_gap=0.01, time_limit=9, solver_options={"seed": 3})
    assert results.objective_bound >= model.gain() == 14.5 and model.dual[model.room] == 1
    assert log.getvalue() == results.solver_log and "1 thread, seed 3 and a time limit of 9 s" in results.solver_log
    model.take[0].value = 0
    quick = {"raise_exception_on_nonoptimal_result": False, "solver_options": {"duals": False, **AT_ONCE}}
    assert "objective 5.5" in solver.solve(model, warmstart=True, **quick).solver_log
    model.sand.setlb(7)
    with pytest.raises(util.NoOptimalSolutionError):
        solver.solve(model)


def test_pulps_usual_keywords(tmp_path):
    problem, _ = van_in_pulp()
    keywords = {"gapAbs": 0.25, "logPath": str(tmp_path / "log"), "keepFiles": False, "threads": 1, "presolve": False}
    solver = pulp.getSolverFromDict(pulp.getSolver("SLBLR", msg=False, options=["seed 4"], **keywords).toDict()).copy()
    solver.timeLimit = math.inf
    problem.solve(solver)
    wanted = {"absolute_gap": 0.25, "seed": 4, "threads": 1, "time_limit": None, "highs_options": {"presolve": "off"}}
    assert wanted.items() <= solver.result.settings.items() and pulp.value(problem.objective) == 14.5
    assert (tmp_path / "log").read_text().startswith(f"slblr {slblr.__version__}") and "SLBLR" in pulp.listSolvers()
    problem.get_constraint_by_name("room").changeRHS(6.25)
    problem.resolve()
    assert pulp.value(problem.objective) == 14.25


def test_each_library_starts_from_its_variables_values():
    model, (problem, take) = van_in_pyomo(), van_in_pulp()
    model.take[1].value = 1
    take[1].setInitialValue(1)
    starts = [
        slblr.solve(model, warmstart=True, duals=False, **AT_ONCE),
        slblr.solve(problem, warmStart=True, duals=False, **AT_ONCE),
    ]
    assert [(result.trace["phase"][0], result.trace["objective"][0]) for result in starts] == [("given", 6)] * 2

    in_linopy, (in_cvxpy, opened, _) = location.in_linopy(DATA), location_in_cvxpy()
    opened.value = np.ones(6)
    for result in slblr.solve(in_linopy, start={"open": 1}, **AT_ONCE), slblr.solve(in_cvxpy, **AT_ONCE):
        assert result.found_by == "given" and [result.values[f"open[{site}]"] for site in range(6)] == [1] * 6
    optimum = slblr.solve(in_linopy).objective
    assert slblr.solve(in_linopy, start=in_linopy.solution, **AT_ONCE).objective == pytest.approx(optimum)
    assert slblr.solve(in_linopy, warmstart=True, **AT_ONCE).objective == pytest.approx(optimum)
    with pytest.warns(slblr.SolverWarning, match=r"not feasible.*served\[\d+\].*not used") as caught:
        assert slblr.solve(in_linopy, start={"open": np.zeros(6)}).objective == pytest.approx(optimum)
    assert caught[0].filename == __file__


def test_nothing_of_an_earlier_solve_is_left():
    model, (problem, take), in_linopy = van_in_pyomo(), van_in_pulp(), location.in_linopy(DATA)
    room, served = problem.get_constraint_by_name("room"), in_linopy.constraints["served"]
    for each in model, problem, in_linopy:
        slblr.solve(each)
    assert model.dual[model.room] == room.pi == 1 and served.dual.min() > 0 and not model.sand.stale
    model.sand.setlb(7)
    room.changeRHS(-1)
    in_linopy.add_constraints(in_linopy.variables["open"].sum() <= 0)
    assert [slblr.solve(each).status for each in (model, problem, in_linopy)] == ["infeasible"] * 3
    assert not model.dual and model.sand.stale and pulp.value(problem.objective) is None
    assert np.isnan(np.array([room.pi, room.slack, take[0].dj, in_linopy.objective.value], dtype=float)).all()
    assert not hasattr(in_linopy.constraints["served"], "dual")


@pytest.mark.skipif("scaling" not in inspect.signature(linopy.Model.add_variables).parameters, reason="linopy is older")
def test_linopys_scaling_does_not_show():
    model = linopy.Model()
    x = model.add_variables(0, 9, name="x", scaling=1000)
    need = model.add_constraints(2 * x >= 6, scaling=0.01)
    model.add_objective(5 * x, scaling=100)
    assert slblr.solve(model).objective == model.objective.value == 15 and (x.solution, need.dual) == (3, 2.5)


def test_linopys_empty_and_repeated_coordinates():
    model = linopy.Model()
    x = model.add_variables(0, 9, coords=[pd.Index(["a", "a", "b"], name="site")], name="x", integer=True)
    level = model.add_variables(0, 1, coords=[pd.Index([], name="store", dtype=object)], name="level")
    model.add_constraints(level <= 1)
    need = model.add_constraints(2 * x >= xarray.DataArray([1, 3, 5], x.labels.coords))
    model.add_objective(x.sum())
    assert slblr.solve(model).values == {"x[a]": 1, "x[a]#2": 2, "x[b]": 3}
    assert x.solution.values.tolist() == [1, 2, 3] and level.solution.size == 0 and need.dual.shape == (3,)


def test_pyomos_references_show_nothing_twice():
    outside, model = pyo.ConcreteModel(), pyo.ConcreteModel()
    model.shop = pyo.Block(range(2))
    for shop in model.shop.values():
        shop.x = pyo.Var(domain=pyo.NonNegativeIntegers)
        shop.room = pyo.Constraint(expr=2 * shop.x <= 7)
    model.x, model.rooms = pyo.Reference(model.shop[:].x), pyo.Reference(model.shop[:].room)
    model.mixed = pyo.Reference([model.shop[0].x, model.shop[1].room], ctype=None)
    outside.limit = pyo.Constraint(expr=model.x[0] <= 1)
    model.limit, model.shops = pyo.Reference(outside.limit), pyo.Reference(model.shop)
    model.gain = pyo.Objective(expr=sum(model.x.values()), sense=pyo.maximize)
    result = slblr.solve(model, duals=True)
    assert (result.objective, len(result.duals), result.blocks) == (4, 3, 2)


def test_pyomos_models_must_be_constructed_and_discretised():
    abstract, model = pyo.AbstractModel(), pyo.ConcreteModel()
    abstract.x = pyo.Var(bounds=(1, 2))
    abstract.cost = pyo.Objective(rule=lambda abstract: abstract.x)
    model.time = ContinuousSet(bounds=(0, 4))
    model.level, model.pump = pyo.Var(model.time, bounds=(0, 9)), pyo.Var(model.time, domain=pyo.Binary)
    model.rise = DerivativeVar(model.level)
    model.flow = pyo.Constraint(model.time, rule=lambda model, time: model.rise[time] == 3 * model.pump[time] - 1)
    model.level[0].fix(1)
    for unfinished, words in (abstract, "create_instance"), (model, "rise is a DerivativeVar"):
        with pytest.raises(slblr.InputError, match=words):
            slblr.solve(unfinished)
    pyo.TransformationFactory("dae.finite_difference").apply_to(model, nfe=4)
    model.cost = pyo.Objective(expr=sum(model.pump.values()))
    assert slblr.solve(model).objective == slblr.solve(abstract.create_instance()).objective == 1


def test_pyomos_kernel_has_blocks_and_refusals():
    model = pk.block()
    model.shops = pk.block_list(pk.block() for _ in range(3))
    for shop in model.shops:
        shop.x = pk.variable(domain=pk.NonNegativeIntegers)
        shop.room = pk.linear_constraint([shop.x], [2], ub=7)
    model.shared = pk.constraint(sum(shop.x for shop in model.shops) <= 8)
    model.gain = pk.objective(sum(shop.x for shop in model.shops), pk.maximize)
    model.load_solution(pk.SolverFactory("slblr").solve(model, load_solutions=False).solution(0))
    assert model.gain() == 8 and slblr.inspect(model).blocks == slblr.inspect(model, relax=model.shared).blocks == 3
    model.few = pk.sos1([shop.x for shop in model.shops])
    with pytest.raises(slblr.InputError, match="few"):
        slblr.solve(model)


def test_a_nan_is_refused_with_its_constraints_name():
    problem, _ = van_in_pulp()
    with pytest.raises((slblr.InputError, pulp.PulpError, ValueError), match="room|finite"):
        problem.get_constraint_by_name("room").changeRHS(math.nan)
        slblr.solve(problem)


def test_cvxpy_solves_again_when_a_parameter_changes(recwarn):
    x, room = cvxpy.Variable(3, boolean=True), cvxpy.Parameter(value=6)
    problem = cvxpy.Problem(
        cvxpy.Maximize(np.array([9, 6, 5]) @ x - cvxpy.abs(x[1] - 1)), [np.array([4, 3, 2]) @ x <= room]
    )
    solver = slblr.cvxpy.SLBLR(seed=2)
    assert problem.solve(solver=solver, time_limit=9) == 13
    assert {"seed": 2, "time_limit": 9}.items() <= problem.solver_stats.extra_stats.settings.items()
    room.value = 5
    assert problem.solve(solver=solver) == 11 and not [told for told in recwarn if told.category is slblr.SolverWarning]
    with pytest.raises(cvxpy.SolverError):
        cvxpy.Problem(cvxpy.Minimize(cvxpy.norm(x - 0.3, 2))).solve(solver=solver)


def test_ampls_protocol_takes_options_a_start_and_blocks(capsys):
    model, solver = location.in_pyomo(DATA), pyo.SolverFactory("asl:slblr")
    optimum = slblr.solve(model).objective
    model.block = pyo.Suffix(direction=pyo.Suffix.EXPORT, datatype=pyo.Suffix.INT)
    model.block.update((row, customer + 1) for customer, row in model.served.items())
    results = solver.solve(model, tee=True, options={"max_iterations": 0, "seed": 7})
    log = capsys.readouterr().out
    assert "seed 7" in log and "Blocks: 20," in log and "found by given" in log and solver.version()[:2] == (0, 1)
    assert results.solver.termination_condition == "maxIterations" and model.cost() == pytest.approx(optimum)
    results = solver.solve(model, tee=True, symbolic_solver_labels=True, options={"relax": "served*", "warmstart": 0})
    log = capsys.readouterr().out
    assert pyo.check_optimal_termination(results) and "Blocks: 6," in log and "start" not in log


def test_pyomos_plain_constraints_are_read_as_pyomo_reads_them():
    model = pyo.ConcreteModel()
    model.x, model.p = pyo.Var(["a,b", "1", 2.0, "held"], [0], bounds=(0, 9)), pyo.Param(initialize=3, mutable=True)
    a, b, c, held = model.x.values()
    held.fix(2)
    sides = [4, 0.5, a, 2 * b, a + b + 1, a - 3 * c + a, b + held, model.p, model.p * c, 2 * (a + c), np.float64(2) * c]
    model.rows = pyo.ConstraintList()
    for left, right in itertools.permutations(sides, 2):
        if not all(side is model.p or isinstance(side, int | float) for side in (left, right)):
            for relation in left <= right, left == right, EqualityExpression((left, right)):
                model.rows.add(relation)
    converted = Converted(model)
    rows = converted.model._matrix.toarray()
    assert converted.model._column_names == [column.name for column in converted.variables]
    for row, lower, upper, constraint in zip(
        rows, converted.model._row_lower, converted.model._row_upper, model.rows.values(), strict=True
    ):
        body = generate_standard_repn(constraint.body)
        terms = {column.name: value for column, value in zip(body.linear_vars, body.linear_coefs, strict=True)}
        assert row.tolist() == [terms.get(name, 0) for name in converted.model._column_names]
        assert lower + body.constant == (-np.inf if constraint.lb is None else constraint.lb)
        assert upper + body.constant == (np.inf if constraint.ub is None else constraint.ub)
