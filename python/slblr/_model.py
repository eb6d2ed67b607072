"""A model as arrays."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._core import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
#: An entry of a list of labels that belongs to no block.
NO_BLOCK = -1


def _vector(name: str, given: ArrayLike, length: int, noun: str) -> Floats:
    values = np.array(given, dtype=np.float64)
    if values.shape not in ((), (length,)):
        raise InputError(f"{name} has the shape {values.shape}, but the matrix has {length} {noun}")
    if np.isnan(values).any():
        raise InputError(f"{name} has a NaN at position {np.isnan(values).argmax()}")
    return np.broadcast_to(values, length).copy()


def _names(name: str, given: Iterable[object] | None, length: int) -> list[str] | None:
    if given is None:
        return None
    names = [str(own) for own in given]
    if len(names) != length:
        raise InputError(f"{name} has {len(names)} entries, but {length} are needed")
    if len(set(names)) < length or "\n" in "".join(names):
        raise InputError(f"{name} must all differ, and hold no line break")
    return names


def _numbered(name: str, given: Any, length: int) -> tuple[Indices, list[Hashable]]:
    """Each entry's number among the labels, which are returned too."""
    if len(given) != length:
        raise InputError(f"{name} has {len(given)} entries, but {length} are needed")
    if isinstance(given, np.ndarray) and given.dtype.kind in "iu":
        known = np.unique(given[given != NO_BLOCK])
        return np.where(given == NO_BLOCK, NO_BLOCK, np.searchsorted(known, given)), known.tolist()
    # Only a NaN differs from itself.
    labels = [own for own in dict.fromkeys(given) if own is not None and own == own and own != NO_BLOCK]
    numbers = {label: number for number, label in enumerate(labels)}
    return np.array([numbers.get(own, NO_BLOCK) for own in given], dtype=np.int64), labels


class Model:
    """Minimise ``cost @ x + constant``, with ``row_lower <= matrix @ x <= row_upper`` and ``lower <= x <= upper``.

    ``matrix`` is a SciPy sparse array or anything that converts to one. Each bound, and ``integer``, is one value
    for all or one for each. The names are ``x0, x1, …`` and ``r0, r1, …`` unless they are given.

    Without labels, the solver looks for blocks itself. ``row_blocks`` has a label for each row, and ``None`` or -1 for
    the rows that are to be priced. ``column_blocks`` has one for each column instead. A row is then priced unless its
    labelled columns all have the same label.
    """

    def __init__(
        self,
        cost: ArrayLike,
        matrix: Any,
        row_lower: ArrayLike = -np.inf,
        row_upper: ArrayLike = np.inf,
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        integer: ArrayLike = False,
        maximize: bool = False,
        constant: float = 0.0,
        row_blocks: Sequence[Hashable] | NDArray[Any] | None = None,
        column_blocks: Sequence[Hashable] | NDArray[Any] | None = None,
        column_names: Iterable[object] | None = None,
        row_names: Iterable[object] | None = None,
    ) -> None:
        # SciPy takes a while to load, and reading a file does not need it.
        from scipy.sparse import csr_array

        self._matrix = csr_array(matrix, dtype=np.float64, copy=True)
        if self._matrix.ndim != 2:
            raise InputError(f"the matrix has the shape {self._matrix.shape}, but needs two dimensions")
        self._matrix.check_format()
        self._matrix.sum_duplicates()
        self._matrix.eliminate_zeros()
        rows, columns = self._matrix.shape
        self._cost = _vector("cost", cost, columns, "columns")
        self._lower = _vector("lower", lower, columns, "columns")
        self._upper = _vector("upper", upper, columns, "columns")
        self._integer = _vector("integer", integer, columns, "columns") != 0
        self._row_lower = _vector("row_lower", row_lower, rows, "rows")
        self._row_upper = _vector("row_upper", row_upper, rows, "rows")
        self._maximize, self._constant = bool(maximize), float(constant)
        self._column_names = _names("column_names", column_names, columns)
        self._row_names = _names("row_names", row_names, rows)
        self._row_blocks: Indices | None = None
        self._labels: list[Hashable] = []
        if row_blocks is not None and column_blocks is not None:
            raise InputError("give row_blocks or column_blocks, and not both")
        if row_blocks is not None:
            self._row_blocks, self._labels = _numbered("row_blocks", row_blocks, rows)
        elif column_blocks is not None:
            numbers, labels = _numbered("column_blocks", column_blocks, columns)
            self._row_blocks, used = _numbered("rows", self._blocks_of_rows(numbers), rows)
            self._labels = [labels[own] for own in used if isinstance(own, int)]

    def _blocks_of_rows(self, column_blocks: Indices) -> Indices:
        count, blocks = self._matrix.shape[0], column_blocks[self._matrix.indices]
        rows = np.repeat(np.arange(count), np.diff(self._matrix.indptr))[blocks != NO_BLOCK]
        least, most = np.full(count, np.iinfo(np.int64).max), np.full(count, NO_BLOCK)
        np.minimum.at(least, rows, blocks[blocks != NO_BLOCK])
        np.maximum.at(most, rows, blocks[blocks != NO_BLOCK])
        return np.where(least == most, most, NO_BLOCK)

    def _arrays(self) -> dict[str, Any]:
        return {
            "maximize": self._maximize,
            "constant": self._constant,
            "cost": self._cost.tobytes(),
            "lower": self._lower.tobytes(),
            "upper": self._upper.tobytes(),
            "integer": self._integer.tobytes(),
            "row_lower": self._row_lower.tobytes(),
            "row_upper": self._row_upper.tobytes(),
            "starts": self._matrix.indptr.astype(np.int64).tobytes(),
            "indices": self._matrix.indices.astype(np.int64).tobytes(),
            "values": self._matrix.data.tobytes(),
            "row_blocks": None if self._row_blocks is None else self._row_blocks.astype(np.int64).tobytes(),
            "column_names": self._column_names,
            "row_names": self._row_names,
        }

    def __repr__(self) -> str:
        rows, columns = self._matrix.shape
        return f"<slblr.Model: {rows} rows, {columns} columns, {self._matrix.nnz} entries>"
