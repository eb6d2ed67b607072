#!/usr/bin/env python3
"""Times slblr on schedules beside HiGHS on the exported MILP, and on plants also beside CP-SAT.

CP-SAT needs `pip install ortools`. Prints one line of a Markdown table for each file.
"""

import argparse
import csv
import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any


def slblr(binary: str, *arguments: object) -> str:
    return subprocess.run([binary, *map(str, arguments)], check=True, capture_output=True, text=True).stdout


def solve(binary: str, file: Path, seconds: float, *flags: object) -> dict[str, Any]:
    return json.loads(slblr(binary, "solve", file, "--json", "--quiet", "--time-limit", seconds, *flags))


def add_sequence(model: Any, visits: list[dict[str, Any]], table: dict[str, Any]) -> None:
    """Threads a circuit through a unit's visits, with the changeover on each arc."""
    arcs = [(0, 0, model.new_bool_var(""))]
    for a, first in enumerate(visits, 1):
        arcs += [(0, a, model.new_bool_var("")), (a, 0, model.new_bool_var("")), (a, a, ~first["on"])]
        for b, second in enumerate(visits, 1):
            if a != b:
                usual = 0 if first["product"] == second["product"] else table.get("default", 0)
                time = table.get("times", {}).get(first["product"], {}).get(second["product"], usual)
                arcs.append((a, b, model.new_bool_var("")))
                model.add(second["start"] >= first["end"] + time).only_enforce_if(arcs[-1][2])
    model.add_circuit(arcs)


def cp_sat(plant: dict[str, Any], seconds: float, workers: int) -> tuple[float | None, float]:
    """The cost and the bound from an interval model."""
    from ortools.sat.python import cp_model

    model, orders = cp_model.CpModel(), plant["orders"]
    horizon = max(order.get("release", 0) for order in orders) + sum(sum(order["times"].values()) for order in orders)
    visits: dict[str, list[dict[str, Any]]] = {unit: [] for stage in plant["stages"] for unit in stage["units"]}
    ends = []
    for order in orders:
        end = None
        for stage in plant["stages"]:
            units = [unit for unit in stage["units"] if unit in order["times"]]
            if not units:
                continue
            start = model.new_int_var(order.get("release", 0), horizon, "")
            if end is not None:
                model.add(start == end if plant.get("storage") == "zero_wait" else start >= end)
            end, choices = model.new_int_var(0, horizon, ""), [model.new_bool_var("") for _ in units]
            model.add_exactly_one(choices)
            model.add(end == start + sum(order["times"][unit] * on for unit, on in zip(units, choices)))
            for unit, on in zip(units, choices):
                interval = model.new_optional_fixed_size_interval_var(start, order["times"][unit], on, "")
                product = order.get("product", order["name"])
                visits[unit].append({"on": on, "start": start, "end": end, "interval": interval, "product": product})
        ends.append(end)
    for own in visits.values():
        model.add_no_overlap([visit["interval"] for visit in own])
    for table in plant.get("changeovers", []):
        for unit in table["units"]:
            add_sequence(model, visits[unit], table)
    if plant.get("objective") == "weighted_lateness":
        late = [model.new_int_var(0, horizon, "") for _ in orders]
        for order, end, own in zip(orders, ends, late):
            model.add(own >= end - order["due"])
        model.minimize(sum(order.get("weight", 1) * own for order, own in zip(orders, late)))
    else:
        makespan = model.new_int_var(0, horizon, "")
        model.add_max_equality(makespan, ends)
        model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if found else None, solver.best_objective_bound


def shown(value: float | None) -> str:
    return "none" if value is None else f"{value:.6g}"


def measure(file: Path, options: argparse.Namespace, scratch: Path) -> list[str]:
    own = solve(options.slblr, file, options.seconds, "--threads", options.threads, "--trace", scratch / "trace.csv")
    cells = [file.stem, shown(own["objective"]), shown(own["bound"]), f"{own['gap']:.1%}", "–", "–", "–"]
    if options.highs_seconds > 0:
        slblr(options.slblr, "export", file, "--to", scratch / "model.mps")
        cost = solve(options.slblr, scratch / "model.mps", options.highs_seconds, "--whole")["objective"]
        with open(scratch / "trace.csv") as trace:
            samples = [sample for sample in csv.DictReader(trace) if sample["objective"]]
        reached = [float(sample["seconds"]) for sample in samples if cost is None or float(sample["objective"]) <= cost]
        cells[4:6] = [shown(cost), f"{reached[0]:.2f}" if reached else "never"]
    instance = json.loads(file.read_text())
    if instance["problem"] == "plant" and not options.no_cp_sat:
        cells[6] = "{} ({})".format(*map(shown, cp_sat(instance, options.seconds, options.threads)))
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--slblr", default="slblr", help="the command line's binary")
    parser.add_argument("--seconds", type=float, default=60, help="for slblr and for CP-SAT")
    parser.add_argument("--highs-seconds", type=float, default=300, help="0 leaves HiGHS out")
    parser.add_argument("--no-cp-sat", action="store_true")
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    print("| File | Cost | Bound | Gap | HiGHS: cost | Our seconds to it | CP-SAT: cost (bound) |\n|---|" + "--:|" * 6)
    for file in options.files:
        with tempfile.TemporaryDirectory() as scratch:
            print("|", " | ".join(measure(file, options, Path(scratch))), "|", flush=True)


if __name__ == "__main__":
    main()
