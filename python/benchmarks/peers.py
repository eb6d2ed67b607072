"""Gives MPS files to slblr and to other solvers, each with the same seconds and two cores, and prints a table.

usage: python peers.py SECONDS FILE... [--solver NAME=PROGRAM]...

The program of `slblr` is its command line. Those of `highs`, `gcg` and `cp-sat` are Pythons that have highspy,
PyGCGOpt and ortools. Each needs an environment of its own, since they bring different copies of the same libraries.
"""

import argparse
import gzip
import json
import math
import subprocess
import sys
import tempfile
import time
from dataclasses import asdict, dataclass
from pathlib import Path

CORES = 2
#: A solver that overruns its limit by this factor is ended.
PATIENCE = 2


@dataclass
class Result:
    cost: float | None = None
    bound: float | None = None
    is_proved: bool = False
    #: With reading, but without starting Python.
    seconds: float = math.nan

    def __str__(self) -> str:
        if self.is_proved:
            return f"{self.cost:.6g} in {self.seconds:.2g} s"
        return " / ".join("none" if end is None or abs(end) > 1e19 else f"{end:.6g}" for end in (self.cost, self.bound))


def highs(path: str, seconds: float) -> Result:
    import highspy

    started = time.monotonic()
    solver = highspy.Highs()
    for name, value in {"time_limit": seconds, "threads": CORES, "parallel": "on", "mip_rel_gap": 1e-6}.items():
        solver.setOptionValue(name, value)
    solver.readModel(path)
    solver.run()
    info = solver.getInfo()
    is_proved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Result(info.objective_function_value, info.mip_dual_bound, is_proved, time.monotonic() - started)


def gcg(path: str, seconds: float) -> Result:
    import pygcgopt

    started = time.monotonic()
    model = pygcgopt.Model()
    model.readProblem(path)
    model.setParam("limits/time", seconds)
    model.optimize()
    is_proved = model.getStatus() == "optimal"
    return Result(model.getPrimalbound(), model.getDualbound(), is_proved, time.monotonic() - started)


def cp_sat(path: str, seconds: float) -> Result:
    from ortools.linear_solver.python import model_builder

    started = time.monotonic()
    model = model_builder.Model()
    model.import_from_mps_file(path)
    solver = model_builder.Solver("sat")
    solver.set_time_limit_in_seconds(seconds)
    solver.set_solver_specific_parameters(f"num_workers:{CORES}")
    status = solver.solve(model)
    is_proved = status == model_builder.SolveStatus.OPTIMAL
    if not is_proved and status != model_builder.SolveStatus.FEASIBLE:
        return Result()
    return Result(solver.objective_value, solver.best_objective_bound, is_proved, time.monotonic() - started)


PEERS = {"highs": highs, "gcg": gcg, "cp-sat": cp_sat}


def run(name: str, program: str, path: Path, seconds: float) -> str:
    if name == "slblr":
        command = [program, "solve", str(path), "--time-limit", str(seconds), "--threads", str(CORES), "--json"]
    else:
        command = [program, __file__, str(seconds), str(path), "--as", name]
    try:
        output = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE * seconds).stdout
    except subprocess.TimeoutExpired:
        return "overran"
    try:
        fields = json.loads(output if name == "slblr" else output.rpartition("RESULT")[2].partition("\n")[0])
    except json.JSONDecodeError:
        return "failed"
    if name == "slblr":
        return str(Result(fields["objective"], fields["bound"], fields["status"] == "optimal", fields["seconds"]))
    return str(Result(**fields))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("seconds", type=float)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--solver", action="append", default=[], metavar="NAME=PROGRAM")
    parser.add_argument("--as", dest="peer", choices=PEERS, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.peer:
        print("RESULT", json.dumps(asdict(PEERS[arguments.peer](str(arguments.files[0]), arguments.seconds))))
        return
    programs = {name: program for name, _, program in (given.partition("=") for given in arguments.solver)}
    if not programs or not programs.keys() <= {"slblr", *PEERS} or not all(programs.values()):
        sys.exit(f"Give --solver NAME=PROGRAM, where NAME is slblr, {', '.join(PEERS)}.")
    print("| Model |", " | ".join(programs), "|\n|---|" + "--:|" * len(programs))
    for file in arguments.files:
        with tempfile.TemporaryDirectory() as folder:
            plain = Path(folder, "model.mps")
            plain.write_bytes(gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes())
            cells = [run(name, program, plain, arguments.seconds) for name, program in programs.items()]
        print("|", file.name.partition(".mps")[0], "|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
