"""Stands between the solver and a subproblem that is written in Python, and checks what that returns."""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from ._core import InputError
from ._model import NO_BLOCK, Floats, Indices, Model

Subproblem = Callable[[list[Any], list[Floats]], Any]
Check = Callable[[Any, Floats], object]
#: The checker's.
TOLERANCE = 1e-6
#: As a bound, it stands for the cost of a solution that is optimal.
OPTIMAL = math.inf


class Bypassed(Exception):
    """A solution keeps a block's rows, but is none that the subproblem knows."""


class Block:
    def __init__(self, model: Model, label: Hashable, rows: Indices, columns: Indices | None) -> None:
        """Without ``columns``, it has those of its rows."""
        self.model, self.label, self.rows = model, label, rows
        matrix = model._matrix[rows]
        self.columns = np.unique(matrix.indices) if columns is None else columns
        self.matrix = matrix[:, self.columns]
        self.lower, self.upper = model._lower[self.columns], model._upper[self.columns]
        self.row_lower, self.row_upper = model._row_lower[rows], model._row_upper[rows]
        self.integer = model._integer[self.columns]
        #: The hashes of the solutions that the subproblem has given.
        self.known: set[int] = set()
        #: The latest costs at which it has proved a bound, and that bound.
        self.claim: tuple[Floats, float] | None = None

    def fault(self, cause: str) -> InputError:
        return InputError(f"the subproblem's solution for block {self.label!r} {cause}")

    def checked(self, solution: Any) -> Floats:
        values = np.asarray(solution, dtype=np.float64)
        if values.shape != self.columns.shape:
            raise self.fault(f"has the shape {values.shape}, but the block has {len(self.columns)} columns")
        for is_wrong, cause in (
            (~np.isfinite(values), "is no finite number"),
            ((values < self.lower - TOLERANCE) | (values > self.upper + TOLERANCE), "is outside its bounds"),
        ):
            self.refuse(is_wrong, values, cause)
        self.refuse(self.integer & (np.abs(values - values.round()) > TOLERANCE), values, "is no whole number")
        values = np.where(self.integer, values.round(), values) + 0.0
        if len(self.rows):
            self.check_rows(self.matrix @ values)
        return values

    def check_rows(self, sums: Floats) -> None:
        is_broken = (sums < self.row_lower - TOLERANCE) | (sums > self.row_upper + TOLERANCE)
        if is_broken.any():
            row = is_broken.argmax()
            name, ends = self.model._row_name(self.rows[row]), f"{self.row_lower[row]} to {self.row_upper[row]}"
            raise self.fault(f"breaks row {name}: it adds up to {sums[row]}, outside {ends}")

    def refuse(self, is_wrong: Any, values: Floats, cause: str) -> None:
        if is_wrong.any():
            name = self.model._column_name(self.columns[is_wrong.argmax()])
            raise self.fault(f"gives column {name} the value {values[is_wrong.argmax()]}, which {cause}")

    def holding_costs(self, values: Floats) -> Floats:
        """Costs that favour the ends at which these values are. Of binary solutions, no other is as cheap."""
        return np.asarray((values <= self.lower).astype(np.float64) - (values >= self.upper))


def _room(costs: Floats, values: Floats) -> float:
    return TOLERANCE * float(np.abs(costs) @ np.maximum(np.abs(values), 1))


class Blocks:
    """The extension module reads ``numbers``, ``columns`` and ``is_decisive``, and calls ``solve`` and ``accepts``."""

    def __init__(
        self, model: Model, function: Subproblem, labels: Sequence[Hashable] | None, check: Check | None
    ) -> None:
        self.model, self.function, self.check = model, function, check
        self.is_decisive = check is not None
        self.warnings: list[str] = []
        with_rows = {label: number for number, label in enumerate(model._labels)}
        of_columns, all_labels = model._column_blocks or (None, model._labels)
        if not all_labels:
            raise InputError("a subproblem needs a Model with row_blocks or column_blocks")
        if labels is None:
            labels = self._default_labels(all_labels)
        numbers = {label: number for number, label in enumerate(all_labels)}
        if unknown := [label for label in labels if label not in numbers]:
            raise InputError(f"the model has no block {unknown[0]!r}")
        has_rows = check is None and all(label in with_rows for label in labels)

        def block(label: Hashable) -> Block:
            rows = np.flatnonzero(model._row_blocks == with_rows.get(label, len(with_rows)))
            columns = None if has_rows or of_columns is None else np.flatnonzero(of_columns == numbers[label])
            return Block(model, label, rows, columns)

        self.blocks = {(with_rows if has_rows else numbers)[label]: block(label) for label in labels}
        self.numbers = list(self.blocks)
        #: Given if the function alone knows the blocks' solutions.
        self.columns: list[list[int]] | None = None
        if not has_rows:
            self.distrust_rows()

    def _default_labels(self, labels: list[Hashable]) -> list[Hashable]:
        """Where most labels have rows, the others are taken for columns in no block, such as slacks."""
        with_rows = self.model._labels
        if self.check is not None or 2 * len(with_rows) <= len(labels):
            return labels
        if len(with_rows) < len(labels):
            first = next(iter(set(labels) - set(with_rows)))
            advice = "Name every block in subproblem_blocks to have it asked."
            self.warnings.append(f"The subproblem is not asked about block {first!r}, which has no rows. {advice}")
        return with_rows

    def distrust_rows(self) -> None:
        self.columns = [block.columns.tolist() for block in self.blocks.values()]

    def row_blocks(self) -> Indices | None:
        """The rows of blocks that they do not describe are priced."""
        numbers = self.model._row_blocks
        if self.columns is None or numbers is None:
            return numbers
        numbers = numbers.copy()
        for block in self.blocks.values():
            numbers[block.rows] = NO_BLOCK
        used = np.unique(numbers[numbers != NO_BLOCK])
        return np.where(numbers == NO_BLOCK, NO_BLOCK, np.searchsorted(used, numbers)).astype(np.int64)

    def _answer(self, block: Block, costs: Floats, given: Any) -> tuple[bytes, float] | None:
        if given is None:
            return None
        has_bound = isinstance(given, tuple | list) and len(given) == 2 and np.ndim(given[0]) == 1
        values = block.checked(given[0] if has_bound else given)
        if self.check is not None and not self.check(block.label, values.copy()):
            raise block.fault("does not pass subproblem_check")
        cost = float(costs @ values)
        if has_bound:
            bound = -math.inf if given[1] is None else float(given[1])
        elif self.columns is None:
            bound = cost
        else:
            bound = -math.inf
            advice = "Return (solution, bound) to give one, or (solution, None) to say that there is none."
            self.warnings = self.warnings or [f"The subproblem gives no bounds, so none is claimed from it. {advice}"]
        if not bound <= cost + _room(costs, values):
            raise block.fault(f"costs {cost}, so its bound cannot be {bound}")
        packed = values.tobytes()
        if self.columns is not None and self.check is None:
            block.known.add(hash(packed))
        if math.isfinite(bound):
            block.claim = costs, min(bound, cost)
        return packed, OPTIMAL if bound >= cost - 1e-6 * _room(costs, values) else bound

    def solve(self, asked: list[int], packed: list[bytes]) -> list[tuple[bytes, float] | None]:
        blocks, costs = [self.blocks[number] for number in asked], [np.frombuffer(part) for part in packed]
        found = self.function([block.label for block in blocks], [part.copy() for part in costs])
        if not hasattr(found, "__len__") or len(found) != len(asked):
            given = f"{len(found)} items" if hasattr(found, "__len__") else repr(found)
            raise InputError(f"the subproblem must return a solution for each of {len(asked)} blocks, not {given}")
        return [self._answer(*parts) for parts in zip(blocks, costs, found, strict=True)]

    def accepts(self, number: int, packed: bytes) -> bool:
        """Without a check, only what the subproblem itself gives is a solution."""
        block, values = self.blocks[number], np.frombuffer(packed) + 0.0
        if self.check is not None:
            return bool(self.check(block.label, values))
        if hash(values.tobytes()) not in block.known:
            self.solve([number], [block.holding_costs(values).tobytes()])
        return hash(values.tobytes()) in block.known

    def approve(self, packed: bytes) -> None:
        """Raises ``Bypassed`` if a part of a solution that was found from the rows beats the subproblem's bound."""
        if self.columns is not None:
            return
        parts = [np.frombuffer(packed)[block.columns] for block in self.blocks.values()]
        earlier = [block.claim for block in self.blocks.values()]
        costs = [block.holding_costs(part).tobytes() for block, part in zip(self.blocks.values(), parts, strict=True)]
        answers = self.solve(self.numbers, costs)
        for block, part, claim, answer in zip(self.blocks.values(), parts, earlier, answers, strict=True):
            claims = [claim for claim in (claim, block.claim) if claim is not None]
            if answer is None or any(at @ part < bound - _room(at, part) for at, bound in claims):
                raise Bypassed(block.label)
