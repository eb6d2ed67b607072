"""Stands between the solver and a subproblem that is written in Python, and checks what that returns."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from ._core import InputError
from ._model import Floats, Model

Subproblem = Callable[[list[Any], list[Floats]], Any]
#: The checker's.
TOLERANCE = 1e-6


class Block:
    def __init__(self, model: Model, number: int) -> None:
        self.model, self.label = model, model._labels[number]
        self.rows = np.flatnonzero(model._row_blocks == number)
        rows = model._matrix[self.rows]
        self.columns = np.unique(rows.indices)
        self.matrix = rows[:, self.columns]
        self.lower, self.upper = model._lower[self.columns], model._upper[self.columns]
        self.row_lower, self.row_upper = model._row_lower[self.rows], model._row_upper[self.rows]
        self.integer = model._integer[self.columns]

    def fault(self, cause: str) -> InputError:
        return InputError(f"the subproblem's solution for block {self.label!r} {cause}")

    def checked(self, solution: Any) -> bytes | None:
        if solution is None:
            return None
        values = np.asarray(solution, dtype=np.float64)
        if values.shape != self.columns.shape:
            raise self.fault(f"has the shape {values.shape}, but the block has {len(self.columns)} columns")
        for is_wrong, cause in (
            (~np.isfinite(values), "is no finite number"),
            ((values < self.lower - TOLERANCE) | (values > self.upper + TOLERANCE), "is outside its bounds"),
        ):
            self.refuse(is_wrong, values, cause)
        self.refuse(self.integer & (np.abs(values - values.round()) > TOLERANCE), values, "is no whole number")
        values = np.where(self.integer, values.round(), values)
        sums = self.matrix @ values
        is_broken = (sums < self.row_lower - TOLERANCE) | (sums > self.row_upper + TOLERANCE)
        if is_broken.any():
            own, names = is_broken.argmax(), self.model._row_names
            name = names[self.rows[own]] if names else f"r{self.rows[own]}"
            ends = f"{self.row_lower[own]} to {self.row_upper[own]}"
            raise self.fault(f"breaks row {name}: it adds up to {sums[own]}, outside {ends}")
        return values.tobytes()

    def refuse(self, is_wrong: Any, values: Floats, cause: str) -> None:
        if is_wrong.any():
            column, names = self.columns[is_wrong.argmax()], self.model._column_names
            name = names[column] if names else f"x{column}"
            raise self.fault(f"gives column {name} the value {values[is_wrong.argmax()]}, which {cause}")


def wrapped(
    model: Model, function: Subproblem, labels: Sequence[Hashable] | None
) -> tuple[Callable[[list[int], list[bytes]], list[bytes | None]], list[int]]:
    """What the extension module calls, and the numbers of the blocks that it is for."""
    if not model._labels:
        raise InputError("a subproblem needs a Model with row_blocks or column_blocks")
    numbers = {label: number for number, label in enumerate(model._labels)}
    if unknown := [own for own in labels or () if own not in numbers]:
        raise InputError(f"the model has no block {unknown[0]!r}")
    blocks = {numbers[own]: Block(model, numbers[own]) for own in (numbers if labels is None else labels)}

    def call(asked: list[int], costs: list[bytes]) -> list[bytes | None]:
        found = function([blocks[own].label for own in asked], [np.frombuffer(own).copy() for own in costs])
        if not hasattr(found, "__len__") or len(found) != len(asked):
            given = f"{len(found)} items" if hasattr(found, "__len__") else repr(found)
            raise InputError(f"the subproblem must return a solution for each of {len(asked)} blocks, not {given}")
        return [blocks[own].checked(solution) for own, solution in zip(asked, found, strict=True)]

    return call, list(blocks)
