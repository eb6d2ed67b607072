"""``relax=``: from names, patterns and a library's own objects to the rows that are priced."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._core import InputError
from ._model import Model

#: Gives the rows of one of a library's objects, or ``None`` for anything else.
RowsOf = Callable[[Any], Iterable[int] | None]


def _matching(model: Model, pattern: str) -> list[int]:
    """As ``--relax`` does. A name without its indices stands for all of them."""
    wildcards = re.escape(pattern).replace(r"\*", ".*").replace(r"\?", ".")
    matches = re.compile(wildcards + r"(\[.*\])?").fullmatch
    rows = [row for row in range(len(model._row_lower)) if matches(model._row_name(row))]
    if not rows:
        raise InputError(f"relax={pattern!r} matches no constraint")
    return rows


def _rows(model: Model, relax: Any, rows_of: RowsOf) -> Iterator[int]:
    count = len(model._row_lower)
    if isinstance(relax, str):
        yield from _matching(model, relax)
    elif (rows := rows_of(relax)) is not None:
        yield from rows
    elif isinstance(relax, int | np.integer) and not isinstance(relax, bool):
        if not 0 <= relax < count:
            raise InputError(f"relax has the row {relax}, but the model has {count} rows")
        yield int(relax)
    elif isinstance(relax, np.ndarray) and relax.dtype == bool and relax.shape == (count,):
        yield from np.flatnonzero(relax).tolist()
    elif isinstance(relax, Iterable):
        for item in relax.values() if isinstance(relax, Mapping) else relax:
            yield from _rows(model, item, rows_of)
    else:
        raise TypeError(f"relax takes constraints, their names or patterns, not {type(relax).__name__}")


def relaxed_rows(model: Model, relax: Any, rows_of: RowsOf = lambda _: None) -> NDArray[np.bool_] | None:
    """For each row, whether it is priced."""
    if relax is None or (
        isinstance(relax, np.ndarray) and relax.dtype == bool and relax.shape == model._row_lower.shape
    ):
        return relax
    is_relaxed = np.zeros(len(model._row_lower), dtype=bool)
    is_relaxed[list(_rows(model, relax, rows_of))] = True
    return is_relaxed


def refuse_both(blocks: object, relax: object) -> None:
    if blocks not in (None, False) and relax is not None:
        raise TypeError("give blocks or relax, and not both")
