"""What a run returns."""

import json
import os
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._model import Floats
from ._warnings import warn


@dataclass(frozen=True)
class Chart:
    """A figure. It shows in a notebook."""

    svg: str

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it as an SVG file."""
        Path(path).write_text(self.svg, encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return "<slblr.Chart>"


@dataclass(frozen=True)
class Progress:
    """Where a run stands."""

    seconds: float
    iteration: int
    phase: str
    objective: float | None
    bound: float | None
    lagrangian_bound: float | None

    @classmethod
    def _of(cls, text: str) -> "Progress":
        known = json.loads(text)
        return cls(*(known[field.name] for field in fields(cls)))


class Result:
    """The fields of the command line's JSON, with the solution, the prices, the trace and the charts."""

    #: ``optimal``, ``feasible``, ``infeasible``, ``unbounded`` or ``unknown``. All but the last are proved.
    status: str
    #: ``proved``, ``gap``, ``target``, ``time_limit``, ``iteration_limit``, ``interrupted`` or ``exhausted``.
    stop: str
    sense: str
    objective: float | None
    bound: float | None
    gap: float | None
    lagrangian_bound: float | None
    lp_bound: float | None
    #: The bound that the checker has accepted, if ``certificate=`` has named a file.
    certified_bound: float | None
    seconds: float
    seconds_to_best: float | None
    iterations: int
    blocks: int
    coupling_rows: int
    ranks: int
    found_by: str | None
    bound_by: str | None
    subsolves: dict[str, int]
    notes: list[str]
    #: Those of the notes that were also given as a ``SolverWarning``.
    warnings: list[str]
    #: What the run has used that the papers do not have.
    additions: list[str]
    prices_converged: bool | None
    version: str
    #: As keywords of ``solve``, with the seed and the threads.
    settings: dict[str, Any]
    conflict: list[str] | None
    why_infeasible: list[str]
    uplift: float | None
    least_uplift: float | None
    #: What a MathProg model's ``display`` and ``printf`` statements print, if it has any and there is a solution.
    printed: str | None
    #: These three are ``None`` unless the model is a stochastic program.
    scenarios: int | None = None
    first_stage: dict[str, float] | None = None
    value_of: dict[str, Any] | None = None

    def __init__(self, report: dict[str, Any], log: str = "") -> None:
        self._report = report
        vars(self).update(self.to_dict())
        #: The choices that the file's reader made.
        self.reader_notes: list[str] = report["reader_notes"]
        #: The best solution in the order of the columns, if there is one.
        self.x: Floats | None = None if report["values"] is None else np.frombuffer(report["values"]).copy()
        #: What ``verbose`` shows.
        self.log = log
        duals = report["duals"] or {}
        #: In the order of the rows or columns, if there are duals.
        self._duals, self._slacks, self._reduced_costs = (
            np.frombuffer(duals[name]) if duals else None for name in ("rows", "slacks", "reduced_costs")
        )
        #: How the run converged.
        self.plot = Chart(report["plot"])
        #: The schedule, the dispatch or the scenarios, for the kinds of problem that have such a chart.
        self.chart: Chart | None = None if report["chart"] is None else Chart(report["chart"])

    def to_dict(self) -> dict[str, Any]:
        """What ``slblr solve --json`` prints."""
        return dict(json.loads(self._report["json"]))

    @cached_property
    def column_names(self) -> list[str]:
        """In the order of ``x``."""
        return list(self._report["column_names"].split("\n")) if self._report["column_names"] else []

    @cached_property
    def values(self) -> dict[str, float]:
        """The best solution by name. It is empty if there is none."""
        return {} if self.x is None else dict(zip(self.column_names, self.x.tolist(), strict=True))

    def _warn_of_prices(self) -> None:
        if self.prices_converged is False:
            warn("The prices have not been shown to have converged. best_prices=True goes on until they have.")

    @cached_property
    def prices(self) -> dict[str, float]:
        """For each priced row by name, what one more unit on its right-hand side adds to the Lagrangian bound."""
        self._warn_of_prices()
        return dict(self._report["prices"])

    @cached_property
    def multipliers(self) -> Floats:
        """The ``prices`` as an array."""
        self._warn_of_prices()
        return np.array([price for _, price in self._report["prices"]], dtype=np.float64)

    def _by_name(self, kind: str, values: Floats | None) -> dict[str, float]:
        if values is None or not len(values):
            return {}
        return dict(zip(self._report["duals"][kind].split("\n"), values.tolist(), strict=True))

    @cached_property
    def duals(self) -> dict[str, float]:
        """With ``duals=True``, each row's dual value: an LP's own, or that with the integers fixed."""
        return self._by_name("row_names", self._duals)

    @cached_property
    def slacks(self) -> dict[str, float]:
        """With ``duals=True``, how far each row is from its nearer side."""
        return self._by_name("row_names", self._slacks)

    @cached_property
    def reduced_costs(self) -> dict[str, float]:
        """With ``duals=True``, each column's cost less what its coefficients earn at the duals."""
        return self._by_name("column_names", self._reduced_costs)

    @cached_property
    def multiplier_trace(self) -> Floats:
        """With ``trace_detail="multipliers"``, a line for each line of ``trace``. It is NaN where that is no step."""
        steps = [np.frombuffer(packed) for packed in self._report["multipliers"]]
        lines = np.full((len(self.trace.get("iteration", ())), len(steps[-1]) if steps else 0), np.nan)
        for line, step in zip(lines, steps, strict=False):
            line[: len(step)] = step
        return lines

    @cached_property
    def trace(self) -> dict[str, NDArray[Any]]:
        """The columns of ``--trace``, with NaN for what was not known. ``pandas.DataFrame`` takes it as it is."""
        samples = json.loads(self._report["trace"])
        kinds = {"phase": str, "iteration": np.int64}
        names = samples[0] if samples else ()
        return {name: np.array([own[name] for own in samples], dtype=kinds.get(name, np.float64)) for name in names}

    def __repr__(self) -> str:
        return str(self._report["summary"]).rstrip()
