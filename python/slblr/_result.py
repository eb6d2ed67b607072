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
    conflict: list[str] | None
    why_infeasible: list[str]
    uplift: float | None
    least_uplift: float | None
    #: These three are ``None`` unless the model is a stochastic program.
    scenarios: int | None = None
    first_stage: dict[str, float] | None = None
    value_of: dict[str, Any] | None = None

    def __init__(self, report: dict[str, Any]) -> None:
        self._report = report
        vars(self).update(self.to_dict())
        #: The choices that the file's reader made.
        self.reader_notes: list[str] = report["reader_notes"]
        #: The best solution in the order of the columns, if there is one.
        self.x: Floats | None = None if report["values"] is None else np.frombuffer(report["values"]).copy()
        #: For each priced row by name, what one more unit on its right-hand side adds to the objective.
        self.prices: dict[str, float] = dict(report["prices"])
        #: The same as an array.
        self.multipliers: Floats = np.array([price for _, price in report["prices"]], dtype=np.float64)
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

    @cached_property
    def trace(self) -> dict[str, NDArray[Any]]:
        """The columns of ``--trace``, with NaN for what was not known. ``pandas.DataFrame`` takes it as it is."""
        samples = json.loads(self._report["trace"])
        kinds = {"phase": str, "iteration": np.int64}
        names = samples[0] if samples else ()
        return {name: np.array([own[name] for own in samples], dtype=kinds.get(name, np.float64)) for name in names}

    def __repr__(self) -> str:
        return str(self._report["summary"]).rstrip()
