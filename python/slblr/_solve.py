"""The one entry point."""

import os
import sys
from collections.abc import Callable, Hashable, Sequence
from typing import Any, TextIO

from . import _core, _pieces
from ._call import adapter_of, arguments
from ._model import Model
from ._pieces import Search, Step
from ._result import Progress, Result
from ._subproblem import Blocks, Bypassed, Check, Subproblem
from ._warnings import warn


class _Default(float):
    """Tells the default time limit from the same number as the user's choice."""


DEFAULT_TIME_LIMIT = _Default(60)
#: HiGHS's names for ``verbose``.
SHOWING = ("output_flag", "log_to_console")


def _run(
    model: Any,
    settings: dict[str, Any],
    relax: Any,
    pieces: dict[str, Any],
    callback: Callable[[Progress], object] | None,
    stream: TextIO | None,
    wants_duals: bool,
) -> Result:
    lines: list[str] = []

    def log(line: str) -> None:
        lines.append(line + "\n")
        if stream is not None:
            stream.write(lines[-1])
            stream.flush()

    file, texts, arrays = arguments(model, relax, settings)
    blocks: Blocks | None = pieces["blocks"]
    if blocks and (numbers := blocks.row_blocks()) is not None:
        arrays["row_blocks"] = numbers.astype("int64").tobytes()
    watchers = {
        "log": log,
        "callback": (lambda text: callback(Progress._of(text))) if callback else None,
        "approve": blocks.approve if blocks else None,
    }
    return Result(_core.solve(file, texts, arrays, pieces, watchers, wants_duals), "".join(lines))


def solve(
    model: Any,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    callback: Callable[[Progress], object] | None = None,
    subproblem: Subproblem | None = None,
    subproblem_blocks: Sequence[Hashable] | None = None,
    subproblem_check: Check | None = None,
    heuristic: Callable[[Search], Any] | None = None,
    step_size: Callable[[Step], float] | None = None,
    relax: Any = None,
    start: Any = None,
    verbose: bool | TextIO = False,
    **settings: Any,
) -> Result:
    """Finds a checked solution and a proved bound.

    ``model`` is the path of a file in any format of the command line, or a ``Model``. A model of Pyomo, PuLP, linopy,
    PyPSA or CVXPY gets its results loaded back, and takes what its adapter does.

    ``settings`` are the flags of ``slblr solve``, with underscores: ``gap=0.01``, ``threads=4``, ``whole=True``,
    ``solution="out.sol"``. Any other is taken for an option of HiGHS. A ``time_limit`` of ``None`` is no limit.
    ``data`` takes the path of a MathProg model's data, or a list of paths.
    ``duals=True`` finds duals, slacks and reduced costs. ``verbose`` shows the log on standard error, or on a stream.

    ``relax`` has the rows to price, as names, patterns or numbers. ``start`` has values for some or all columns: a
    solution file, a dictionary by name, or an array with NaN for those that are to be completed. For a model
    that is no file, ``relax="balance"`` stands for ``balance[…]`` with all its indices.

    ``callback`` gets a ``Progress`` up to ten times a second, and stops the run by returning true. So does Ctrl-C.
    Either way the best result so far is returned. Other Python threads run meanwhile. A run that overruns its limit
    finishes its piece of work in the background, unless it has pieces in Python: then ``solve`` waits.

    ``subproblem(labels, costs)`` solves the blocks of a ``Model``, or those in ``subproblem_blocks``. For each label it
    gets the priced costs of the block's columns, in the model's order. Always minimise, even if the model maximises.
    For each it returns ``(solution, bound)``, in which the bound may be ``None``, or else ``None`` if the block has no
    solution. A solution alone counts as optimal if the block has rows, and otherwise gives no bound.
    ``subproblem_check(label, values)`` says whether values are a solution of a block that rows do not describe.
    Without it, values are tested by a call with costs that favour them, which is sure only for binaries and an exact
    function. HiGHS sees only the priced rows of such a model, and it has no duals. A row that holds the columns of just
    one block is taken for that block's, and the function must keep it. For a block with rows, the function sees the
    columns in those rows, and its solutions are checked against them, unless ``subproblem_check`` is given.

    ``heuristic`` gets a ``Search``, and returns a solution or ``None``. ``step_size`` gets a ``Step``, and returns s.
    These functions are called one at a time. An exception in one ends the run, and reaches the caller.

    Raises ``InputError`` for a model or file that cannot be used.
    """
    if subproblem is not None and (not isinstance(model, Model) or relax is not None):
        raise TypeError("a subproblem needs a slblr.Model, with its labels and without relax")
    if subproblem is None and subproblem_check is not None:
        raise TypeError("subproblem_check needs a subproblem")
    if time_limit is not DEFAULT_TIME_LIMIT:
        settings["time_limit"] = time_limit
    if adapter := adapter_of(model):
        given = {"callback": callback, "heuristic": heuristic, "step_size": step_size, "relax": relax, "start": start}
        result: Result = adapter.solve(model, verbose=verbose, **given, **settings)
        return result

    if time_limit is None:
        settings["time_limit"] = "inf"
    settings = {**(settings.pop("highs_options", None) or {}), **settings}
    if switches := [settings.pop(name) for name in SHOWING if name in settings]:
        verbose = all(switches) and (verbose or True)
    verbose = verbose or settings.pop("quiet", None) is False
    stream: Any = (verbose if hasattr(verbose, "write") else sys.stderr) if verbose else None
    wants_duals = isinstance(settings.get("duals"), bool) and settings.pop("duals")
    if isinstance(start, str | os.PathLike):
        settings["start"], start = start, None

    blocks = Blocks(model, subproblem, subproblem_blocks, subproblem_check) if subproblem else None
    searcher = _pieces.Heuristic(heuristic) if heuristic else None
    pieces = {
        "start": None if start is None else _pieces.start(start),
        "blocks": blocks,
        "heuristic": searcher,
        "step_size": _pieces.step_rule(step_size) if step_size else None,
    }
    try:
        result = _run(model, settings, relax, pieces, callback, stream, wants_duals)
    except Bypassed as label:
        assert blocks is not None
        warn(
            f"The rows of block {label} allow a solution that beats the subproblem's, so they do not describe it or "
            "the subproblem is not exact. The run starts anew, and takes only the subproblem's solutions."
        )
        blocks.distrust_rows()
        result = _run(model, settings, relax, pieces, callback, stream, wants_duals)
    further = [*(blocks.warnings if blocks else ()), *(searcher.warnings() if searcher else ())]
    for text in filter(None, [*result.warnings, *further, result._report["unwritten"]]):
        warn(text)
    return result
