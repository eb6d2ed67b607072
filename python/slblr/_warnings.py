"""Warnings that point at the user's own line."""

import sys
import warnings

#: The packages between that line and this one.
PASSED_OVER = ("slblr", "pyomo", "pulp", "cvxpy", "functools")


class SolverWarning(UserWarning):
    """Something about a run that calls for attention, such as a start that could not be used."""


def warn(text: str) -> None:
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in PASSED_OVER:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, SolverWarning, stacklevel=level)
