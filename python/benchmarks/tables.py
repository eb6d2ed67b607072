"""Runs slblr and HiGHS on each set of instances, and rewrites the tables of docs/benchmarks.md.

scripts/benchmark calls it, with a Python that has highspy. Each run also gets a line in docs/benchmarks.csv.
"""

import argparse
import csv
import gzip
import json
import math
import os
import platform
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from peers import Result, run

DOCS = Path(__file__).resolve().parents[2] / "docs"
THREADS = 2

#: By the `kind` of expected.csv, or else by the folder.
KINDS = {
    "binpacking": "Bin packing",
    "cutstock": "Cutting stock",
    "coloring": "Colouring",
    "nurse": "Rosters",
    "cvrp": "Routing",
    "vrptw": "Routing",
    "sscflp": "Location",
    "cflp": "Location",
    "cpmp": "Location",
    "hub": "Hubs, networks",
    "netdesign": "Hubs, networks",
    "tardiness": "Tardiness",
    "tkp": "Temporal knapsack",
    "setcover": "Set covering",
    "smps": "Scenarios",
    "lotsizing": "Lot sizing",
    "modelled": "From Python libraries",
    "miplib": "MIPLIB",
    "uc": "Unit commitment",
    "jobshop": "Job shops",
    "plant": "Flexible shops",
}
#: These have files of their own, and HiGHS gets their exported MILPs. Every so-manyth file is run.
FAMILIES = {"uc": 3, "jobshop": 4, "plant": 4}
#: The kinds whose proofs should all be certified.
CERTIFIED = {"Assignment", "Bin packing", "Cutting stock", "Colouring", "Rosters"}
#: The cost in Bragin and Tucker's Table 5, and their seconds.
PAPER = {
    "d201600": (97825, 1195),
    "d401600": (97105, 836),
    "d801600": (97034, 3670),
    "e201600": (180645, 85),
    "e401600": (178293, 2478),
    "e801600": (176820, 1762),
}


@dataclass
class Match:
    name: str
    kind: str
    ours: Result
    highs: Result


@dataclass
class Bench:
    program: str
    data: Path
    seconds: float
    scratch: Path

    def call(self, *words: object) -> tuple[str, float]:
        """What the command line prints, and the seconds that it takes."""
        started = time.monotonic()
        done = subprocess.run([self.program, *map(str, words)], capture_output=True, text=True, check=True)
        return done.stdout, time.monotonic() - started

    def solve(self, path: Path, seconds: float, *flags: object) -> tuple[dict[str, Any], float]:
        printed, taken = self.call("solve", path, "--json", "--threads", THREADS, "--time-limit", seconds, *flags)
        return json.loads(printed), taken

    def listed(self, folder: str) -> list[dict[str, str]]:
        with (self.data / folder / "expected.csv").open(newline="") as file:
            return list(csv.DictReader(file))

    def as_mps(self, path: Path) -> Path:
        """With no .dec file beside it, so that the blocks have to be found."""
        plain = self.scratch / "model.mps"
        if path.name.endswith(".mps.gz"):
            plain.write_bytes(gzip.decompress(path.read_bytes()))
        else:
            self.call("export", path, "--to", plain)
            plain.with_suffix(".dec").unlink(missing_ok=True)
        return plain

    def highs(self, path: Path) -> Result:
        try:
            return run("highs", sys.executable, self.as_mps(path), self.seconds, THREADS)
        except subprocess.CalledProcessError:
            return Result(failure="too large")

    def match(self, folder: str, entry: dict[str, str]) -> Match:
        path = self.data / folder / entry["file"]
        ours = run("slblr", self.program, path if folder in FAMILIES else self.as_mps(path), self.seconds, THREADS)
        check(ours, entry)
        name = re.sub(r"(\.(mps|json|fjs|gz))+$", "", path.name)
        match = Match(name, KINDS[entry.get("kind") or folder], ours, self.highs(path))
        print(f"{name}: {match.ours}, HiGHS {match.highs}", file=sys.stderr)
        return match

    def certify(self, path: Path, seconds: float) -> tuple[bool | None, float, float, float]:
        """Whether an optimum is certified, if one is proved. Then the seconds to solve and to verify, and the MB."""
        certificate = self.scratch / "proof.cert"
        result, solving = self.solve(path, seconds, "--certificate", certificate)
        report, verifying = self.call("verify", certificate, "--model", path)
        is_certified = "It is optimal" in report if result["status"] == "optimal" else None
        return is_certified, solving, verifying, certificate.stat().st_size / 1e6


def check(result: Result, entry: dict[str, str]) -> None:
    """A bound that passes a known solution ends the benchmark."""
    if entry["status"] in {"optimal", "best_known"} and result.bound is not None:
        known, sign = float(entry["objective"]), -1 if entry["sense"] == "max" else 1
        if sign * (result.bound - known) > 1e-5 * max(1, abs(known)):
            sys.exit(f"{entry['file']}: the bound {result.bound} passes the known cost {known}")


def table(heading: list[str], rows: Iterable[Iterable[object]]) -> str:
    lines = [heading, ["---", *["--:"] * (len(heading) - 1)], *rows]
    return "\n".join("|" + "|".join(map(str, cells)) + "|" for cells in lines)


def figure(value: float) -> str:
    return f"{float(f'{value:.2g}'):g}"


def percent(gap: float | None) -> str:
    return "none" if gap is None or gap == math.inf else f"{figure(100 * gap)}%"


def outcome(result: Result) -> str:
    return f"{figure(result.seconds)} s" if result.is_proved else percent(result.gap())


def median_gap(results: list[Result]) -> str:
    gaps = (0.0 if result.is_proved else result.gap() for result in results)
    return percent(statistics.median_high(math.inf if gap is None else gap for gap in gaps))


def summary(kind: str, matches: list[Match]) -> list[object]:
    ours, highs = [match.ours for match in matches], [match.highs for match in matches]
    proved = [sum(result.is_proved for result in results) for results in (ours, highs)]
    ahead = [sum(map(Result.is_ahead_of, first, second)) for first, second in ((ours, highs), (highs, ours))]
    return [kind, len(matches), *proved, median_gap(ours), median_gap(highs), *ahead]


def by_kind(matches: list[Match]) -> str:
    kinds = {kind: [match for match in matches if match.kind == kind] for kind in KINDS.values()}
    rows = [summary(kind, of_kind) for kind, of_kind in kinds.items() if of_kind]
    heading = ["Kind", "Models", "Proved", "By HiGHS", "Median gap", "HiGHS's", "Wins", "Losses"]
    return table(heading, [*rows, summary("All", matches)])


def losses(matches: list[Match]) -> str:
    lost = [match for match in matches if match.highs.is_ahead_of(match.ours)]
    rows = ([match.name, match.kind, outcome(match.ours), outcome(match.highs)] for match in lost)
    return table(["Model", "Kind", "slblr", "HiGHS"], rows)


def paper(bench: Bench) -> str:
    rows = []
    limit = 6 * bench.seconds
    for name, (cost, seconds) in PAPER.items():
        path = bench.data / "gap" / name
        _, reaching = bench.solve(path, limit, "--target", cost)
        result, proving = bench.solve(path, limit)
        is_certified, *figures = bench.certify(path, limit)
        proof = [result["objective"], figure(proving)] if result["status"] == "optimal" else ["open", ""]
        certificate = map(figure, figures) if is_certified else ["none", "", ""]
        gap = outcome(bench.highs(path))
        rows.append([name, cost, seconds, figure(reaching), *proof, *certificate, gap])
    heading = ["File", "Paper's cost", "Its time", "Ours", "Optimum", "Proof", "Certified", "Verify", "MB", "HiGHS"]
    return table(heading, [[f"{cell:g}" if isinstance(cell, float) else cell for cell in row] for row in rows])


def certificates(bench: Bench, proved: list[tuple[str, Path]]) -> str:
    others = [bench.data / "gap" / entry["file"] for entry in bench.listed("gap") if entry["file"] not in PAPER]
    is_proved = [path for path in others if bench.solve(path, bench.seconds)[0]["status"] == "optimal"]
    paths = [("Assignment", path) for path in is_proved] + proved
    rows = []
    for kind in dict.fromkeys(kind for kind, _ in paths):
        runs = [bench.certify(path, 6 * bench.seconds) for of_path, path in paths if of_path == kind]
        certified, _, seconds, sizes = zip(*runs, strict=True)
        rows.append([kind, len(runs), certified.count(True), figure(max(seconds)), figure(max(sizes))])
    return table(["Kind", "Proved", "Certified optimal", "Slowest check", "Largest MB"], rows)


def setting(bench: Bench) -> str:
    git = ["git", "-C", str(DOCS), "rev-parse", "--short", "HEAD"]
    commit = subprocess.run(git, capture_output=True, text=True).stdout.strip()
    about = Path("/proc/cpuinfo")
    names = re.findall(r"model name\s*: (.*)", about.read_text()) if about.exists() else []
    processor = names[0] if names else platform.processor()
    return (
        f"These are of {bench.call('--version')[0].strip()} at commit {commit}, beside highspy {version('highspy')}. "
        f"Each solver has {bench.seconds:g} s and the same {THREADS} cores ({processor})."
    )


def write_runs(matches: list[Match]) -> None:
    with (DOCS / "benchmarks.csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["model", "kind", "solver", "cost", "bound", "proved", "seconds", "failure"])
        for match in matches:
            for solver, result in (("slblr", match.ours), ("highs", match.highs)):
                figures = [result.cost, result.bound, result.is_proved, round(result.seconds, 2), result.failure]
                writer.writerow([match.name, match.kind, solver, *figures])


def rewrite(name: str, text: str) -> None:
    """Replaces what stands between the page's marks for it."""
    page = DOCS / "benchmarks.md"
    before, start, rest = page.read_text().partition(f"<!--{name}-->")
    if not start:
        sys.exit(f"{page} has no mark for {name}")
    page.write_text(f"{before}{start}\n\n{text}\n\n{rest[rest.index('<!--end-->') :]}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program")
    parser.add_argument("data", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    arguments = parser.parse_args()
    if sys.platform == "linux":
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:THREADS])
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.program, arguments.data, arguments.seconds, Path(scratch))
        described = setting(bench)
        matches, proved = [], []
        for folder in ["field", "classic", "modelled", "miplib", *FAMILIES]:
            for entry in bench.listed(folder)[:: FAMILIES.get(folder, 1)]:
                match = bench.match(folder, entry)
                matches.append(match)
                if match.kind in CERTIFIED and match.ours.is_proved:
                    proved.append((match.kind, bench.data / folder / entry["file"]))
        write_runs(matches)
        rewrite("setting", described)
        rewrite("kinds", by_kind(matches))
        rewrite("losses", losses(matches))
        rewrite("paper", paper(bench))
        rewrite("certificates", certificates(bench, proved))


if __name__ == "__main__":
    main()
