import linopy
import location
import pulp
import pyomo.environ as pyo
import pytest

import slblr
import slblr.linopy
from slblr.pulp import IS_PULP_4, SLBLR

DATA = location.generate(8, 30)


@pytest.fixture(scope="module")
def optimum(tmp_path_factory):
    path = tmp_path_factory.mktemp("location") / "location.mps"
    location.in_pulp(DATA).writeMPS(str(path))
    return pytest.approx(slblr.solve(path, whole=True).objective, rel=1e-6)


def test_pyomo_gets_its_values_and_its_status(optimum):
    model, solver = location.in_pyomo(DATA), pyo.SolverFactory("slblr")
    results = solver.solve(model, timelimit=100, options={"seed": 1})
    assert pyo.check_optimal_termination(results) and pyo.value(model.cost) == optimum
    assert results.problem.lower_bound == optimum and "served[3]" in solver.result.prices
    other = location.in_pyomo(DATA)
    results = solver.solve(other, load_solutions=False)
    assert other.open[0].value is None
    other.solutions.load_from(results)
    assert pyo.value(other.cost) == optimum
    assert solver.solve(model, timelimit=0).solver.termination_condition == pyo.TerminationCondition.maxTimeLimit
    model.open.fix(0)
    assert solver.solve(model).solver.termination_condition == pyo.TerminationCondition.infeasible


def test_pyomos_blocks_are_the_blocks():
    def workshop(block, number):
        block.x = pyo.Var([0, 1], domain=pyo.NonNegativeIntegers)
        block.inner = pyo.Block()
        block.inner.room = pyo.Constraint(expr=(1, 2 * block.x[0] + 3 * block.x[1] + 1, 7 + number))

    model = pyo.ConcreteModel()
    model.shop = pyo.Block(range(3), rule=workshop)
    model.shared = pyo.Constraint(expr=sum(own.x[1] for own in model.shop.values()) <= 2)
    model.gain = pyo.Objective(expr=sum(own.x[0] + 5 * own.x[1] for own in model.shop.values()) + 7, sense=pyo.maximize)
    result = slblr.solve(model)
    # Of the room of 6, 7 and 8, the two large items take 3 each from the second, or all of the first.
    assert (result.blocks, list(result.prices), result.objective, pyo.value(model.gain)) == (3, ["shared"], 24, 24)


def test_pulp_gets_its_values_and_its_status(optimum):
    problem, solver = location.in_pulp(DATA), SLBLR(msg=False, timeLimit=100)

    def status(solver):
        solved = problem.solve(solver)
        return solved.status.name if IS_PULP_4 else (pulp.LpStatus[solved], pulp.LpSolution[problem.sol_status])

    assert status(solver) in ("Optimal", ("Optimal", "Optimal Solution Found"))
    assert pulp.value(problem.objective) == optimum and problem.valid(1e-6)
    result = slblr.solve(problem, blocks=lambda name: None if name.startswith("served") else name.split("_")[1])
    assert (result.blocks, result.coupling_rows, result.objective) == (8, 30, optimum)
    assert status(SLBLR(msg=False, timeLimit=0)) in ("TimeLimit", ("Not Solved", "No Solution Found"))
    problem += pulp.lpSum(problem.variables()) <= 1
    assert status(solver) in ("Infeasible", ("Infeasible", "No Solution Exists"))


def test_linopy_gets_its_values_and_its_status(optimum):
    model = location.in_linopy(DATA)
    result = slblr.linopy.solve(model, blocks="site")
    assert (model.status, model.termination_condition, model.objective.value) == ("ok", "optimal", optimum)
    assert (result.blocks, result.coupling_rows, result.values["open[2]"]) == (8, 30, model.solution["open"][2])
    assert (DATA.opening * model.solution["open"]).sum() + (DATA.serving * model.solution["share"]).sum() == optimum
    with pytest.raises(slblr.InputError, match="'city'"):
        slblr.solve(model, blocks="city")
    model.add_constraints(model.variables["open"].sum() <= 0, name="closed")
    assert "closed" in slblr.solve(model).conflict
    assert (model.status, model.termination_condition) == ("warning", "infeasible")


def test_linopys_masks_leave_gaps():
    import xarray

    model, mask = linopy.Model(), xarray.DataArray([True, False, True], {"t": [5, 6, 7]})
    x = model.add_variables(0, 9, coords=mask.coords, mask=mask, integer=True, name="x")
    model.add_constraints(
        2 * x.to_linexpr().fillna(0) <= xarray.DataArray([5, 0, 7], mask.coords), mask=mask, name="half"
    )
    model.add_objective(x.sum(), sense="max")
    assert slblr.solve(model).values == {"x[5]": 2, "x[7]": 3} and x.solution.fillna(-1).values.tolist() == [2, -1, 3]


def test_what_is_not_linear_is_refused_by_name():
    squared, ordered, problem, quadratic = (
        location.in_pyomo(DATA),
        location.in_pyomo(DATA),
        location.in_pulp(DATA),
        location.in_linopy(DATA),
    )
    squared.circle = pyo.Constraint(expr=squared.open[0] ** 2 <= 1)
    ordered.one = pyo.SOSConstraint(var=ordered.open, sos=1)
    if IS_PULP_4:
        problem.add_sos_group(pulp._rustcore.SosKind.Sos1, "few", dict.fromkeys(problem.variables()[:2], 1))
    else:
        problem.sos1["few"] = dict.fromkeys(problem.variables()[:2], 1)
    quadratic.add_objective((quadratic.variables["open"] ** 2).sum(), overwrite=True)
    for model, words in (squared, "circle"), (ordered, "one is a SOS"), (problem, "SOS"), (quadratic, "quadratic"):
        with pytest.raises(slblr.InputError, match=words):
            slblr.solve(model)


def test_a_row_of_fixed_variables_may_hold_only_up_to_rounding():
    model = pyo.ConcreteModel()
    model.take = pyo.Var(domain=pyo.Binary)
    model.gain = pyo.Objective(expr=3 * model.take, sense=pyo.maximize)
    model.share = pyo.Var([1, 2])
    model.share[1].fix(0.1)
    model.share[2].fix(0.2)
    model.total = pyo.Constraint(expr=model.share[1] + model.share[2] == 0.3)
    assert pyo.check_optimal_termination(pyo.SolverFactory("slblr").solve(model)) and pyo.value(model.gain) == 3
    model.share[2].fix(0.201)
    assert slblr.solve(model).status == "infeasible"
