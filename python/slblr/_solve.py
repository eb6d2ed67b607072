"""The one entry point."""

import importlib
import os
import re
import warnings
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from . import _core
from ._model import Model
from ._result import Progress, Result
from ._subproblem import Subproblem, wrapped

LIBRARIES = ("pyomo", "pulp", "linopy")
FILE_SETTINGS = ("dec", "format", "instance", "stoch", "time")


def _words(settings: dict[str, Any]) -> list[str]:
    words = []
    for name, value in settings.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, bool | np.bool_):
            words += [flag] if value else []
        elif isinstance(value, list | tuple | np.ndarray):
            words.append(f"{flag}={','.join(str(own) for own in value)}")
        elif value is not None:
            words.append(f"{flag}={value}")
    return words


def _in_pythons_words(error: ValueError) -> Exception:
    """The command line's complaint about a flag, as one about a keyword."""
    text = re.sub(r"--([a-z-]+)( <[^>]*>)?", lambda flag: flag[1].replace("-", "_"), str(error))
    lines = [line.strip() for line in re.split(r"\nUsage:|\nFor more", text)[0].splitlines() if line.strip()]
    text = "; ".join(line for line in lines if "to pass" not in line).removeprefix("error: ")
    return TypeError(text) if text.startswith("unexpected argument") else ValueError(text)


def solve(
    model: Any,
    *,
    time_limit: float | None = 60.0,
    callback: Callable[[Progress], object] | None = None,
    subproblem: Subproblem | None = None,
    subproblem_blocks: Sequence[Hashable] | None = None,
    verbose: bool = False,
    **settings: Any,
) -> Result:
    """Finds a checked solution and a proved bound.

    ``model`` is the path of a file in any format of the command line, or a ``Model``. A model of Pyomo, PuLP or linopy
    gets its values loaded back, and may take ``blocks`` as its adapter does.

    ``settings`` are the flags of ``slblr solve``, with underscores: ``gap=0.01``, ``threads=4``, ``whole=True``,
    ``solution="out.sol"``. A ``time_limit`` of ``None`` is no limit. ``verbose`` shows progress on standard error.

    ``callback`` gets a ``Progress`` up to ten times a second, and stops the run by returning true. So does Ctrl-C.
    Either way the best result so far is returned. Other Python threads run meanwhile.

    ``subproblem(labels, costs)`` solves the blocks of a ``Model``, or those in ``subproblem_blocks``. For each label it
    gets the priced costs of the columns in that block's rows, in the model's order. It returns for each a solution of
    least cost, or ``None`` if the block has none. Always minimise, even if the model maximises. The bound relies on
    those solutions being optimal, which cannot be checked.

    Raises ``InputError`` for a model or file that cannot be used.
    """
    packages = (kind.__module__.partition(".")[0] for kind in type(model).__mro__)
    if library := next((own for own in packages if own in LIBRARIES), None):
        if subproblem is not None:
            raise TypeError("a subproblem needs a slblr.Model")
        adapter = importlib.import_module(f"slblr.{library}")
        result: Result = adapter.solve(model, time_limit=time_limit, callback=callback, verbose=verbose, **settings)
        return result
    if not isinstance(model, Model | str | os.PathLike):
        raise TypeError(
            f"expected a path, a slblr.Model or a model of Pyomo, PuLP or linopy, not {type(model).__name__}"
        )
    of_arrays = model if isinstance(model, Model) else None
    if of_arrays is None and subproblem is not None:
        raise TypeError("a subproblem needs a slblr.Model")
    if of_arrays and (unfit := [name for name in FILE_SETTINGS if settings.get(name) is not None]):
        raise TypeError(f"{unfit[0]} is for files, and not for a slblr.Model")
    limit = "inf" if time_limit is None else time_limit
    words = _words({"time_limit": limit, "quiet": not verbose, **settings})
    try:
        report = _core.solve(
            [*words, "--", "the model" if isinstance(model, Model) else os.fspath(model)],
            of_arrays._arrays() if of_arrays else None,
            wrapped(of_arrays, subproblem, subproblem_blocks) if of_arrays and subproblem else None,
            (lambda text: callback(Progress._of(text))) if callback else None,
        )
    except ValueError as error:
        # An exception of the caller's own code has that code in its traceback, and passes as it is.
        if isinstance(error, _core.InputError) or (error.__traceback__ and error.__traceback__.tb_next):
            raise
        raise _in_pythons_words(error) from None
    if report["unwritten"]:
        warnings.warn(report["unwritten"], stacklevel=2)
    return Result(report)
