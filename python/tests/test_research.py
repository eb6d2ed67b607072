"""The user's own blocks, heuristics and step sizes, and the trace."""

import numpy as np
import pytest
from scipy import sparse
from test_solve import CAPACITY, COSTS, JOBS, MACHINES, SIZES, assignment, knapsacks, labelled

import slblr

LABELS = np.repeat([f"m{machine}" for machine in range(MACHINES)], JOBS)
JOB_ROWS = sparse.hstack([sparse.eye(JOBS)] * MACHINES)
BOUNDED = {"max_iterations": 20_000, "time_limit": None}


@pytest.fixture(scope="module")
def optimum():
    return slblr.solve(assignment(2), whole=True).objective


def without_rows():
    return slblr.Model(COSTS.ravel(), JOB_ROWS, 2, 2, upper=1, integer=True, column_blocks=LABELS)


def with_bounds(labels, costs):
    return [(found, part @ found) for found, part in zip(knapsacks(labels, costs), costs, strict=True)]


def greedy(labels, costs):
    """It often misses the optimum, since it goes by the costs alone."""
    answers = []
    for label, part in zip(labels, costs, strict=True):
        found, sizes = np.zeros(JOBS), SIZES[int(label[1:])]
        for job in np.argsort(part):
            found[job] = part[job] < 0 and sizes @ found + sizes[job] <= CAPACITY
        answers.append(found)
    return answers


def fits(result):
    return (np.sum(SIZES * result.x.reshape(MACHINES, JOBS), axis=1) <= CAPACITY).all()


def is_within_capacity(label, values):
    return SIZES[int(label[1:])] @ values <= CAPACITY


@pytest.mark.parametrize("check", [None, is_within_capacity])
def test_a_block_needs_no_rows(optimum, check):
    result = slblr.solve(without_rows(), subproblem=with_bounds, subproblem_check=check, **BOUNDED)
    assert (result.status, result.objective, result.blocks) == ("optimal", optimum, MACHINES) and fits(result)
    # Without the capacities it would be less.
    assert optimum > np.sort(COSTS, axis=0)[:2].sum()


def test_no_bound_is_claimed_from_a_function_that_gives_none(optimum):
    with pytest.warns(slblr.SolverWarning, match="gives no bounds"):
        result = slblr.solve(without_rows(), subproblem=greedy, max_iterations=2000)
    assert result.lagrangian_bound is None and fits(result) and result.objective >= optimum
    assert result.bound is None or result.bound <= optimum

    def loosely(labels, costs):
        return [(found, np.minimum(part, 0).sum()) for found, part in zip(greedy(labels, costs), costs, strict=True)]

    result = slblr.solve(without_rows(), subproblem=loosely, prices_only=True, max_iterations=500)
    assert 0 < result.lagrangian_bound <= np.sort(COSTS, axis=0)[:2].sum() + 1e-6
    with pytest.raises(slblr.InputError, match="its bound cannot be"):
        slblr.solve(without_rows(), subproblem=lambda *asked: [(found, 1e9) for found in greedy(*asked)])


def test_a_solution_that_the_function_never_gives_is_not_ruled_out():
    model = slblr.Model([-1, -1], [[1, 1]], row_upper=1, upper=1, integer=True, column_blocks=["a", "b"])
    result = slblr.solve(model, subproblem=lambda labels, _: [([0], None)] * len(labels), **BOUNDED)
    assert (result.status, result.objective) == ("feasible", 0) and (result.bound is None or result.bound <= -1)


def test_a_dummy_row_does_not_let_the_back_end_bypass_the_function(optimum, tmp_path):
    matrix = sparse.vstack([JOB_ROWS, sparse.block_diag(np.ones((MACHINES, 1, JOBS)))])
    ends = [2] * JOBS + [0] * MACHINES, [2] * JOBS + [JOBS] * MACHINES
    model = slblr.Model(COSTS.ravel(), matrix, *ends, upper=1, integer=True, column_blocks=LABELS)
    with pytest.warns(slblr.SolverWarning, match="do not describe"):
        result = slblr.solve(model, subproblem=with_bounds, solution=tmp_path / "found.sol")
    assert (result.status, result.objective) == ("optimal", optimum) and fits(result)
    assert (tmp_path / "found.sol").read_text().startswith(f"=obj= {optimum:g}")


def test_a_heuristic_is_told_the_run_and_its_solutions_are_checked(optimum):
    best, seen = slblr.solve(labelled()), []

    def heuristic(search):
        seen.append(search)
        return np.ones_like(best.x) if len(seen) == 1 else best.values

    with pytest.warns(slblr.SolverWarning, match="1 of the heuristic's.*row r0 adds up to 12"):
        result = slblr.solve(labelled(), heuristic=lambda search: heuristic(search), max_iterations=20_000)
    assert result.objective == optimum and seen[0].column_names == best.column_names
    assert seen[0].multipliers.shape == (JOBS,) and seen[0].block_solutions.shape == best.x.shape
    assert slblr.solve(labelled(), heuristic=lambda _: best.x).found_by == "custom"


@pytest.mark.parametrize("units", [np.ones(JOBS), 10.0 ** np.arange(JOBS)])
def test_a_step_rule_moves_the_multipliers_as_it_says(units):
    matrix = sparse.vstack([sparse.diags(units) @ JOB_ROWS, sparse.block_diag(SIZES[:, None])])
    ends = [*2 * units, *[0] * MACHINES], [*2 * units, *[CAPACITY] * MACHINES]
    model = slblr.Model(
        COSTS.ravel(), matrix, *ends, upper=1, integer=True, row_blocks=[None] * JOBS + list(range(MACHINES))
    )
    steps = []

    def rule(step):
        steps.append(step)
        return 1 / (1 + step.count) / step.norm_squared**0.5

    settings = {"prices_only": True, "max_iterations": 300, "first_multipliers": 0, "trace_detail": "multipliers"}
    result = slblr.solve(model, step_size=rule, **settings)
    is_step = ~np.isnan(result.trace["step"])
    assert result.trace["iteration"][is_step].tolist() == list(range(1, 301)) and "custom_steps" in result.additions
    path, sizes = result.multiplier_trace[is_step], result.trace["step"][is_step]
    moves = [size * step.violation for size, step in zip(sizes[:50], steps, strict=False)]
    np.testing.assert_allclose(np.diff(path[:51], axis=0), moves, rtol=1e-6, atol=1e-12)
    assert steps[9].norm_squared == pytest.approx(steps[9].violation @ steps[9].violation) and not path[0].any()
    with pytest.raises(slblr.InputError, match="step_size must return"):
        slblr.solve(model, step_size=lambda _: None, **settings)


def test_prices_that_have_not_converged_come_with_a_warning(recwarn):
    early, best = slblr.solve(labelled(), prices_only=True, max_iterations=3), slblr.solve(labelled(), best_prices=True)
    assert best.prices_converged and len(best.prices) == JOBS
    assert not [told for told in recwarn if told.category is slblr.SolverWarning]
    with pytest.warns(slblr.SolverWarning, match="converged"):
        assert len(early.prices) == JOBS


def test_the_settings_of_a_result_repeat_its_run():
    first = slblr.solve(
        labelled(), seed=3, threads=1, max_iterations=400, method="slr", presolve="off", time_limit=None
    )
    again = slblr.solve(labelled(), **first.settings)
    assert again.settings == first.settings and first.settings["seed"] == 3 and first.version == slblr.__version__
    assert (again.lagrangian_bound, again.iterations) == (first.lagrangian_bound, first.iterations)


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("has_check", [False, True])
def test_general_integers_without_rows_never_give_a_false_proof(has_check, whole):
    points = np.array(list(np.ndindex(3, 3)))
    for seed in range(60):
        random = np.random.default_rng(seed)
        costs, row = random.integers(-5, 6, 4), random.integers(1, 4, 4)
        blocks = [points[points @ random.integers(1, 4, 2) <= random.integers(2, 8)] for _ in range(2)]
        every = np.array([[*first, *second] for first in blocks[0] for second in blocks[1]])
        side = row @ every[random.integers(len(every))]
        best = (every[every @ row == side] @ costs).min()

        def exact(labels, priced, blocks=blocks):
            found = [blocks[label][(blocks[label] @ part).argmin()] for label, part in zip(labels, priced, strict=True)]
            return [[solution, solution @ part] for solution, part in zip(found, priced, strict=True)]

        def check(label, values, blocks=blocks):
            return (blocks[label] == values).all(axis=1).any()

        model = slblr.Model(costs, [row], side, side, upper=2, integer=True, column_blocks=[0, 0, 1, 1])
        limit = {"max_iterations": 20_000 if has_check else 1000, "time_limit": None, "whole": whole}
        result = slblr.solve(model, subproblem=exact, subproblem_check=check if has_check else None, **limit)
        assert result.status != "infeasible" and (result.bound is None or result.bound <= best + 1e-6), seed
        assert not has_check or (result.status, result.objective) == ("optimal", best), seed
