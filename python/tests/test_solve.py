import itertools
import json
import os
import re
import signal
import subprocess
import sys
import threading
import traceback
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

import slblr

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "tests/samples"
COMMAND = str(Path(sys.executable).with_name("slblr"))
MACHINES, JOBS, CAPACITY = 12, 7, 11
random = np.random.default_rng(1)
COSTS, SIZES = random.integers(5, 40, (MACHINES, JOBS)), random.integers(3, 10, (MACHINES, JOBS))
CHOICES = np.array(list(itertools.product((0, 1), repeat=JOBS)))
#: A run that only ends when it is told to.
ENDLESS = {"prices_only": True, "time_limit": None}


def assignment(times=3, **more):
    """Each job is done so many times."""
    matrix = sparse.vstack([sparse.hstack([sparse.eye(JOBS)] * MACHINES), sparse.block_diag(SIZES[:, None])])
    lower, upper = [times] * JOBS + [-np.inf] * MACHINES, [times] * JOBS + [CAPACITY] * MACHINES
    return slblr.Model(COSTS.ravel(), matrix, lower, upper, upper=1, integer=True, **more)


def labelled():
    return assignment(2, row_blocks=[None] * JOBS + [f"m{own}" for own in range(MACHINES)])


def knapsacks(labels, costs):
    fitting = (CHOICES[CHOICES @ SIZES[int(label[1:])] <= CAPACITY] for label in labels)
    return [choices[(choices @ own).argmin()] for choices, own in zip(fitting, costs, strict=True)]


def test_a_file_gives_what_the_command_gives():
    path, flags = SAMPLES / "assignment.txt", ["--max-iterations=500", "--threads=1", "--json"]
    printed = json.loads(subprocess.run([COMMAND, "solve", path, *flags], capture_output=True, check=True).stdout)
    result = slblr.solve(path, max_iterations=500, threads=1)
    assert printed.keys() == result.to_dict().keys() <= slblr.Result.__annotations__.keys()
    assert all(getattr(result, name) == value for name, value in printed.items() if "seconds" not in name)
    assert list(result.values.values()) == result.x.tolist() and len(result.prices) == result.coupling_rows
    assert result.trace["objective"][-1] == result.objective and result.plot._repr_svg_().startswith("<svg")
    assert "assignment" in result.reader_notes[0] and repr(result).startswith("Status")


def test_a_model_in_algebra_takes_its_data_and_prints(tmp_path):
    model, data = (SAMPLES / "depots.mod").read_text().split("data;")
    (tmp_path / "a.mod").write_text(model)
    (tmp_path / "a, b.dat").write_text(data)
    for given in (tmp_path / "a, b.dat", [tmp_path / "a, b.dat"]):
        result = slblr.solve(tmp_path / "a.mod", data=given, relax="serve")
        assert result.printed.startswith("Spent: 36.0") and result.values["x[North,2]"] == 1
        assert result.coupling_rows == 3


def test_families_bring_their_charts_and_files_are_written(tmp_path):
    result = slblr.solve(SAMPLES / "smps/news.cor", value_of_information=True, solution=tmp_path / "s.sol")
    assert result.first_stage == {"ORDER": 5} and result.value_of["stochastic_solution"] == pytest.approx(0.5)
    assert "scenario" in result.chart.svg and (tmp_path / "s.sol").read_text().startswith("=obj= -9")


@pytest.mark.parametrize(
    ("call", "kind", "words"),
    [
        (lambda: slblr.solve("nothing.mps"), slblr.InputError, "nothing.mps: cannot be read"),
        (lambda: slblr.solve(assignment(), time_limt=3), TypeError, "time_limt.*time_limit"),
        (lambda: slblr.solve(assignment(), method="best"), ValueError, "possible values: slblr"),
        (lambda: slblr.solve(assignment(), gap=-1), ValueError, "gap must be"),
        (lambda: slblr.solve([1, 2]), TypeError, "not list"),
        (lambda: slblr.Model([1, 2], np.eye(3)), slblr.InputError, "3 columns"),
        (lambda: slblr.Model([1, np.nan], np.eye(2)), slblr.InputError, "NaN at position 1"),
        (lambda: slblr.solve(slblr.Model([1], [[np.inf]])), slblr.InputError, "x0"),
        (lambda: assignment(row_blocks=[0]), slblr.InputError, "row_blocks has 1 entries"),
        (lambda: slblr.solve(assignment(), subproblem=knapsacks), slblr.InputError, "row_blocks"),
    ],
)
def test_bad_input_is_named(call, kind, words):
    with pytest.raises(kind, match=words):
        call()


def test_labels_of_rows_and_of_columns_give_the_same_blocks():
    optimum = slblr.solve(assignment(2), whole=True).objective
    for model in labelled(), assignment(2, column_blocks=np.repeat(np.arange(MACHINES), JOBS)):
        result = slblr.solve(model, max_iterations=100_000)
        assert (result.status, result.objective, result.blocks) == ("optimal", optimum, MACHINES)
        assert list(result.prices) == [f"r{job}" for job in range(JOBS)] and COSTS.ravel() @ result.x == optimum
    assert slblr.solve(assignment(2, maximize=True, constant=0.5)).objective > optimum + 1
    assert slblr.solve(assignment(13)).conflict


@pytest.mark.parametrize("settings", [{}, {"no_fast_oracles": True}])
def test_a_python_subproblem_gets_batches_and_gives_the_bound(settings):
    sizes = []

    def counted(labels, costs):
        sizes.append(len(labels))
        return knapsacks(labels, costs)

    settings = {"prices_only": True, "max_iterations": 1500, **settings}
    own = slblr.solve(labelled(), subproblem=counted, **settings)
    assert own.lagrangian_bound == pytest.approx(slblr.solve(labelled(), **settings).lagrangian_bound, rel=2e-3)
    assert max(sizes) == MACHINES and len(sizes) < 0.6 * sum(sizes) and own.subsolves["for_bounds"] == 0
    assert slblr.solve(labelled(), subproblem=counted, subproblem_blocks=["m3"]).status == "optimal"


@pytest.mark.parametrize(
    ("solution", "words"),
    [
        ([0] * 3, r"block 'm\d+' has the shape \(3,\), but the block has 7 columns"),
        ([np.nan] * JOBS, "nan, which is no finite number"),
        ([0.5] + [0] * 6, "no whole number"),
        ([2] + [0] * 6, "outside its bounds"),
        ([1] * JOBS, r"breaks row r\d+"),
    ],
)
def test_a_wrong_solution_of_a_subproblem_is_refused(solution, words):
    with pytest.raises(slblr.InputError, match=words):
        slblr.solve(labelled(), subproblem=lambda labels, _: [solution] * len(labels))


@pytest.mark.parametrize("role", ["subproblem", "callback"])
def test_an_exception_arrives_with_its_traceback(role):
    def faulty(*_):
        raise ValueError("--mine")

    with pytest.raises(ValueError, match="--mine") as caught:
        slblr.solve(labelled(), **{role: faulty}, **ENDLESS)
    assert traceback.extract_tb(caught.tb)[-1].name == "faulty"


def test_other_threads_run_and_a_callback_or_ctrl_c_stops_the_run():
    has_started, has_run = threading.Event(), threading.Event()
    threading.Thread(target=lambda: has_started.wait() and has_run.set()).start()
    result = slblr.solve(labelled(), callback=lambda progress: has_started.set() or has_run.is_set(), **ENDLESS)
    assert result.stop == "interrupted"
    # A job in the background starts with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
    result = slblr.solve(labelled(), **ENDLESS)
    assert result.stop == "interrupted" and result.bound is not None


def test_the_time_limit_ends_a_run_that_is_still_reading(tmp_path):
    path = tmp_path / "model"
    os.mkfifo(path)
    result = slblr.solve(path, time_limit=0.1)
    path.write_text("")
    assert (result.status, result.stop, result.objective) == ("unknown", "time_limit", None)
    assert "still being read" in result.notes[0] and not result.values


def test_it_works_after_highspy_has_used_several_threads():
    script = f"""
import highspy, slblr
for _ in range(2):
    other = highspy.Highs()
    other.setOptionValue("threads", 4)
    other.readModel({str(SAMPLES / "plant.mps")!r})
    assert other.run() == highspy.HighsStatus.kOk
    own = slblr.solve({str(SAMPLES / "plant.mps")!r}, whole=True)
    assert own.status == "optimal" and abs(own.objective - other.getObjectiveValue()) < 1e-6, own
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_both_project_files_describe_one_package():
    inner, outer = ((ROOT / folder / "pyproject.toml").read_text() for folder in ("python", "."))
    assert inner.partition("\n[tool.ruff]")[0] in outer


@pytest.mark.parametrize("path", sorted((ROOT / "python/notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs(path):
    cells, names = json.loads(path.read_text())["cells"], {}
    for cell in cells:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["result"].status == "optimal" or names["result"].stop == "gap"
    if "found" in names:
        assert names["found"].pricing.prices_converged and 0 < names["found"].uplift.sum() <= names["total"] + 1


@pytest.mark.parametrize("page", ["python", "libraries", "research"])
def test_the_manuals_examples_run(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    blocks, names = re.findall(r"```python\n(.*?)```", (ROOT / f"docs/{page}.md").read_text(), re.DOTALL), {}
    for block in blocks:
        exec(block, names)
    assert names["result"].status == "optimal"


def test_the_tutorial_ends_in_python(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.DOTALL))
    (tmp_path / "presses.mod").write_text(blocks["ampl"])
    exec(blocks["python"], {})
    assert capsys.readouterr().out.splitlines()[-1].startswith("optimal 5050")
    assert slblr.solve("presses.mod", certificate="plan.cert").certified_bound == 5050


def test_the_citation_names_this_version():
    assert f"\nversion: {slblr.__version__}\n" in (ROOT / "CITATION.cff").read_text()
