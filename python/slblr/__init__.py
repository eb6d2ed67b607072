"""Solves mixed-integer programs that are made of many small blocks tied by a few rows.

``slblr.solve`` takes a file, a ``slblr.Model``, or a model of Pyomo, PuLP, linopy, PyPSA or CVXPY.
"""

import atexit
import importlib
import sys

from . import _core
from ._core import InputError, __version__
from ._inspect import Inspection, inspect
from ._model import Model
from ._pieces import Search, Step
from ._result import Chart, Progress, Result
from ._solve import solve
from ._warnings import SolverWarning

__all__ = [
    "Chart",
    "InputError",
    "Inspection",
    "Model",
    "Progress",
    "Result",
    "Search",
    "SolverWarning",
    "Step",
    "__version__",
    "inspect",
    "solve",
]

atexit.register(_core.wait_for_back_ends)

# That registers the solver by its name. It is left out for those who do not use the library, which is slow to load.
if "pyomo.environ" in sys.modules:
    importlib.import_module("slblr.pyomo")
if "pulp" in sys.modules:
    importlib.import_module("slblr.pulp")
