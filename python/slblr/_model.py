"""A model as arrays."""

import contextlib
import gc
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._core import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
#: An entry of a list of labels that belongs to no block.
NO_BLOCK = -1


def _vector(name: str, given: ArrayLike, length: int, noun: str, names: list[str] | None) -> Floats:
    values = np.array(given, dtype=np.float64)
    if values.shape not in ((), (length,)):
        raise InputError(f"{name} has the shape {values.shape}, but the matrix has {length} {noun}")
    values = np.broadcast_to(values, length).copy()
    if np.isnan(values).any():
        place = int(np.isnan(values).argmax())
        raise InputError(f"{name} has a NaN at position {place}" + (f", which is {names[place]}" if names else ""))
    return values


@contextlib.contextmanager
def without_collector() -> Iterator[None]:
    """While many small objects are made, the garbage collector would walk a large model again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def distinct(names: Iterable[object]) -> list[str]:
    """Names that a ``Model`` takes, from a library's. One that comes again gets a number."""
    texts = list(map(str, names))
    if "\n" in "".join(texts):
        texts = [text.replace("\n", " ") for text in texts]
    taken = set(texts)
    if len(taken) == len(texts):
        return texts
    counts: dict[str, int] = {}
    for place, text in enumerate(texts):
        counts[text] = counts.get(text, 0) + 1
        if counts[text] > 1:
            while f"{text}#{counts[text]}" in taken:
                counts[text] += 1
            texts[place] = f"{text}#{counts[text]}"
    return texts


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
        self._column_names = _names("column_names", column_names, columns)
        self._row_names = _names("row_names", row_names, rows)
        of_columns, of_rows = (columns, "columns", self._column_names), (rows, "rows", self._row_names)
        self._cost = _vector("cost", cost, *of_columns)
        self._lower = _vector("lower", lower, *of_columns)
        self._upper = _vector("upper", upper, *of_columns)
        self._integer = _vector("integer", integer, *of_columns) != 0
        self._row_lower = _vector("row_lower", row_lower, *of_rows)
        self._row_upper = _vector("row_upper", row_upper, *of_rows)
        self._maximize, self._constant = bool(maximize), float(constant)
        #: Each column's number among the labels of columns, and those.
        self._column_blocks: tuple[Indices, list[Hashable]] | None = None
        # The labels here are those that have rows.
        self._row_blocks: Indices | None = None
        self._labels: list[Hashable] = []
        if row_blocks is not None and column_blocks is not None:
            raise InputError("give row_blocks or column_blocks, and not both")
        if row_blocks is not None:
            self._label_rows(row_blocks)
        elif column_blocks is not None:
            numbers, labels = self._column_blocks = _numbered("column_blocks", column_blocks, columns)
            self._row_blocks, used = _numbered("rows", self._blocks_of_rows(numbers), rows)
            self._labels = [labels[own] for own in used if isinstance(own, int)]

    def _label_rows(self, labels: Sequence[Hashable] | NDArray[Any]) -> None:
        self._row_blocks, self._labels = _numbered("row_blocks", labels, len(self._row_lower))

    def _blocks_of_rows(self, column_blocks: Indices) -> Indices:
        count, blocks = self._matrix.shape[0], column_blocks[self._matrix.indices]
        rows = np.repeat(np.arange(count), np.diff(self._matrix.indptr))[blocks != NO_BLOCK]
        least, most = np.full(count, np.iinfo(np.int64).max), np.full(count, NO_BLOCK)
        np.minimum.at(least, rows, blocks[blocks != NO_BLOCK])
        np.maximum.at(most, rows, blocks[blocks != NO_BLOCK])
        return np.where(least == most, most, NO_BLOCK)

    def _column_name(self, column: int) -> str:
        return self._column_names[column] if self._column_names else f"x{column}"

    def _row_name(self, row: int) -> str:
        return self._row_names[row] if self._row_names else f"r{row}"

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
            "relaxed": None,
            "column_names": self._column_names,
            "row_names": self._row_names,
        }

    def __repr__(self) -> str:
        rows, columns = self._matrix.shape
        return f"<slblr.Model: {rows} rows, {columns} columns, {self._matrix.nnz} entries>"
