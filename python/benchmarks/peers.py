"""Gives MPS files to slblr and to other solvers, each with the same seconds and cores, and prints a table.

usage: python peers.py SECONDS FILE... [--solver NAME=PROGRAM]... [--threads N]

The program of `slblr` is its command line. Those of `highs`, `gcg` and `cp-sat` are Pythons that have highspy,
PyGCGOpt and ortools. Each needs an environment of its own, since they bring different copies of the same libraries.
The last column names the solver that is clearly ahead, if one is.
"""

import argparse
import gzip
import json
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path

#: A solver that overruns its limit by this factor is ended.
PATIENCE = 2
#: A solver is clearly ahead with a gap this many times smaller, or with a proof this many times and a second sooner.
GAP_FACTOR = 1.25
TIME_FACTOR = 1.5
#: Solvers write "none" as numbers beyond this.
LARGEST = 1e19


@dataclass
class Result:
    cost: float | None = None
    bound: float | None = None
    is_proved: bool = False
    #: With reading, but without starting Python.
    seconds: float = math.nan
    #: Why there is no answer, if there is none.
    failure: str = ""

    def gap(self) -> float | None:
        """Nothing without a solution."""
        if self.cost is None or abs(self.cost) > LARGEST:
            return None
        if self.bound is None or abs(self.bound) > LARGEST:
            return math.inf
        return abs(self.cost - self.bound) / max(abs(self.cost), 1e-9)

    def is_ahead_of(self, rival: "Result") -> bool:
        if self.is_proved and rival.is_proved:
            return rival.seconds >= max(TIME_FACTOR * self.seconds, self.seconds + 1)
        if self.is_proved or rival.is_proved:
            return self.is_proved
        gap, rival_gap = self.gap(), rival.gap()
        return gap is not None and (rival_gap is None or (gap < math.inf and rival_gap >= GAP_FACTOR * gap))

    def __str__(self) -> str:
        if self.failure:
            return self.failure
        if self.is_proved:
            return f"{self.cost:.6g} in {self.seconds:.2g} s"
        ends = (self.cost, self.bound)
        return " / ".join("none" if end is None or abs(end) > LARGEST else f"{end:.7g}" for end in ends)


def highs(path: str, seconds: float, threads: int) -> Result:
    import highspy

    started = time.monotonic()
    solver = highspy.Highs()
    parallel = "on" if threads > 1 else "off"
    for name, value in {"time_limit": seconds, "threads": threads, "parallel": parallel, "mip_rel_gap": 1e-6}.items():
        solver.setOptionValue(name, value)
    solver.readModel(path)
    solver.run()
    info = solver.getInfo()
    is_proved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Result(info.objective_function_value, info.mip_dual_bound, is_proved, time.monotonic() - started)


def gcg(path: str, seconds: float, _threads: int) -> Result:
    import pygcgopt

    started = time.monotonic()
    model = pygcgopt.Model()
    model.readProblem(path)
    model.setParam("limits/time", seconds)
    model.optimize()
    is_proved = model.getStatus() == "optimal"
    return Result(model.getPrimalbound(), model.getDualbound(), is_proved, time.monotonic() - started)


def cp_sat(path: str, seconds: float, threads: int) -> Result:
    from ortools.linear_solver.python import model_builder

    started = time.monotonic()
    model = model_builder.Model()
    model.import_from_mps_file(path)
    solver = model_builder.Solver("sat")
    solver.set_time_limit_in_seconds(seconds)
    solver.set_solver_specific_parameters(f"num_workers:{threads}")
    status = solver.solve(model)
    is_proved = status == model_builder.SolveStatus.OPTIMAL
    if not is_proved and status != model_builder.SolveStatus.FEASIBLE:
        return Result()
    return Result(solver.objective_value, solver.best_objective_bound, is_proved, time.monotonic() - started)


PEERS: dict[str, Callable[[str, float, int], Result]] = {"highs": highs, "gcg": gcg, "cp-sat": cp_sat}


def run(name: str, program: str, path: Path, seconds: float, threads: int) -> Result:
    if name == "slblr":
        command = [program, "solve", str(path), "--time-limit", str(seconds), "--threads", str(threads), "--json"]
    else:
        command = [program, __file__, str(seconds), str(path), "--threads", str(threads), "--as", name]
    try:
        output = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE * seconds).stdout
    except subprocess.TimeoutExpired:
        return Result(failure="overran")
    try:
        fields = json.loads(output if name == "slblr" else output.rpartition("RESULT")[2].partition("\n")[0])
    except json.JSONDecodeError:
        return Result(failure="failed")
    if name == "slblr":
        return Result(fields["objective"], fields["bound"], fields["status"] == "optimal", fields["seconds"])
    return Result(**fields)


def ahead(results: dict[str, Result]) -> str:
    """The solver that is clearly ahead of all others, if one is."""
    for name, result in results.items():
        if all(result.is_ahead_of(rival) for rival in results.values() if rival is not result):
            return name
    return ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("seconds", type=float)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--solver", action="append", default=[], metavar="NAME=PROGRAM")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--as", dest="peer", choices=PEERS, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.peer:
        result = PEERS[arguments.peer](str(arguments.files[0]), arguments.seconds, arguments.threads)
        print("RESULT", json.dumps(asdict(result)))
        return
    programs = {name: program for name, _, program in (given.partition("=") for given in arguments.solver)}
    if not programs or not programs.keys() <= {"slblr", *PEERS} or not all(programs.values()):
        sys.exit(f"Give --solver NAME=PROGRAM, where NAME is slblr, {', '.join(PEERS)}.")
    print("| Model |", " | ".join(programs), "| Ahead |\n|---|" + "--:|" * len(programs) + "---|")
    for file in arguments.files:
        with tempfile.TemporaryDirectory() as folder:
            plain = Path(folder, "model.mps")
            plain.write_bytes(gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes())
            results = {
                name: run(name, program, plain, arguments.seconds, arguments.threads)
                for name, program in programs.items()
            }
        cells = [file.name.partition(".mps")[0], *map(str, results.values()), ahead(results)]
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
