"""Stands between the solver and a heuristic, a step-size rule or a start that the user gives."""

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._core import InputError
from ._model import Floats


def _floats(packed: bytes) -> Floats:
    return np.frombuffer(packed).copy()


@dataclass(frozen=True)
class Step:
    """What a rule for the step size s in λ ← project(λ + s·g) knows. A maximisation's objectives are negated.

    Its multipliers are reported in its own sense, and so move by -s·g.
    """

    #: The steps that the rule has given so far.
    count: int
    #: L, the Lagrangian at the blocks' current solutions.
    surrogate: float
    #: g, for each priced row: its side less its activity, or 0 where the multiplier cannot follow that.
    violation: Floats
    #: ‖g‖², which is above 0.
    norm_squared: float
    #: γ, the share of the blocks that one step re-solves.
    share: float
    #: The best value of the dual function so far, and the cost of the best solution.
    best_value: float
    best_cost: float | None


@dataclass(frozen=True)
class Search:
    """What a heuristic knows. Each solution has one value per column."""

    #: The best so far, as in ``Result.multipliers``.
    multipliers: Floats
    #: The blocks' latest solutions, which may break priced rows. ``None`` until every block has one.
    block_solutions: Floats | None
    #: The best solution so far.
    incumbent: Floats | None
    column_names: list[str] = field(repr=False)


def step_rule(function: Callable[[Step], float]) -> Callable[..., float]:
    def size(count: int, surrogate: float, violation: bytes, *others: Any) -> float:
        found = function(Step(count, surrogate, _floats(violation), *others))
        if not isinstance(found, numbers.Real) or not 0 <= float(found) < math.inf:
            raise InputError(f"step_size must return a finite number from 0 up, not {found!r}")
        return float(found)

    return size


class Heuristic:
    def __init__(self, function: Callable[[Search], Any]) -> None:
        self.function = function
        self.names: list[str] = []
        self.calls = 0
        self.refusals: list[str] = []

    def meet(self, names: str) -> None:
        self.names = names.split("\n") if names else []

    def refuse(self, cause: str) -> None:
        self.refusals.append("" if self.refusals else cause)

    def __call__(self, multipliers: bytes, *solutions: bytes | None) -> bytes | None:
        self.calls += 1
        of_blocks, incumbent = (None if packed is None else _floats(packed) for packed in solutions)
        found = self.function(Search(_floats(multipliers), of_blocks, incumbent, self.names))
        if found is None:
            return None
        if isinstance(found, Mapping):
            if unknown := found.keys() - self.names:
                raise InputError(f"the heuristic has a value for {unknown.pop()}, but the model has no such column")
            found = [found.get(name, 0.0) for name in self.names]
        values = np.asarray(found, dtype=np.float64)
        if values.shape != (len(self.names),):
            shape = f"the shape {values.shape}, but the model has {len(self.names)} columns"
            raise InputError(f"the heuristic's solution has {shape}")
        return values.tobytes()

    def warnings(self) -> list[str]:
        if self.refusals:
            count = f"{len(self.refusals)} of the heuristic's solutions were not feasible"
            return [f"{count}. In the first, {self.refusals[0]}."]
        return (
            [] if self.calls else ["The heuristic was never called: the model has no blocks, or the run ended first."]
        )


def start(given: Any) -> tuple[list[str] | None, bytes]:
    """The columns' names, if it has them, and the values. NaN stands for none."""
    names = [str(name) for name in given.keys()] if hasattr(given, "keys") else None
    values = np.asarray(given if names is None else [given[name] for name in given.keys()], dtype=np.float64)
    if values.ndim != 1:
        raise InputError(f"start has the shape {values.shape}, but needs one value for each column or name")
    return names, values.tobytes()
