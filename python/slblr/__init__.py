"""Solves mixed-integer programs that are made of many small blocks tied by a few rows.

``slblr.solve`` takes a file, a ``slblr.Model``, or a model of Pyomo, PuLP or linopy.
"""

import atexit
import importlib
import sys

from . import _core
from ._core import InputError, __version__
from ._model import Model
from ._result import Chart, Progress, Result
from ._solve import solve

__all__ = ["Chart", "InputError", "Model", "Progress", "Result", "__version__", "solve"]

atexit.register(_core.wait_for_back_ends)

# That registers SolverFactory("slblr"). Importing Pyomo takes a second, so it is not done for those who do not use it.
if "pyomo.environ" in sys.modules:
    importlib.import_module("slblr.pyomo")
