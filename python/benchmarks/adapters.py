"""What each adapter adds to a solve, beside the solver's own seconds.

usage: python adapters.py [SITES CUSTOMERS SECONDS]
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import location
import pyomo.environ as pyo

import slblr


def with_duals(data: location.Data) -> Any:
    model = location.in_pyomo(data)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


def network(_: location.Data) -> Any:
    """70 generators over 48 hours."""
    sys.path.append(str(Path(__file__).parents[1] / "notebooks"))
    return __import__("pypsa_uc").network(1, 70, 48)


def main(sites: int = 100, customers: int = 1000, limit: int = 10) -> None:
    builders: dict[str, Callable[[location.Data], Any]] = {
        "Pyomo": location.in_pyomo,
        "Pyomo, with duals": with_duals,
        "PuLP": location.in_pulp,
        "linopy": location.in_linopy,
        "CVXPY": location.in_cvxpy,
        "PyPSA": network,
    }
    print("| Library | Solver: seconds | Whole call | Of that the library's own |\n|---|--:|--:|--:|")
    for name, build in builders.items():
        model = build(location.generate(sites, customers))
        started = time.perf_counter()
        result = slblr.solve(model, time_limit=limit)
        whole = time.perf_counter() - started
        print(f"| {name} | {result.seconds:.2f} | {whole:.2f} | {librarys_own(name, model):.2f} |", flush=True)


def librarys_own(name: str, model: Any) -> float:
    """The seconds that it takes with any solver, to build its model and to fill in its results."""
    if name == "CVXPY":
        return float(model.compilation_time)
    started = time.perf_counter()
    if name == "PyPSA":
        model.optimize.assign_solution()
        model.optimize.assign_duals()
        model.optimize.post_processing()
        model.optimize.create_model()
    return time.perf_counter() - started


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
