"""What ``solve`` and ``inspect`` share: from a model and keywords to a call of the extension module."""

import importlib
import os
from collections.abc import Mapping
from types import ModuleType
from typing import Any

import numpy as np

from ._model import Model
from ._relax import relaxed_rows

LIBRARIES = ("pyomo", "pulp", "linopy", "pypsa", "cvxpy")
FILE_SETTINGS = ("data", "dec", "format", "instance", "stoch", "time")


def adapter_of(model: Any) -> ModuleType | None:
    """Nothing for a path or a ``Model``."""
    packages = (kind.__module__.partition(".")[0] for kind in type(model).__mro__)
    if library := next((package for package in packages if package in LIBRARIES), None):
        return importlib.import_module(f"slblr.{library}")
    if not isinstance(model, Model | str | os.PathLike):
        libraries = "Pyomo, PuLP, linopy, PyPSA or CVXPY"
        raise TypeError(f"expected a path, a slblr.Model or a model of {libraries}, not {type(model).__name__}")
    return None


def _texts(settings: Mapping[str, Any]) -> list[tuple[str, str]]:
    texts = []
    for name, value in settings.items():
        if name == "highs_options":
            texts += _texts(value or {})
        elif isinstance(value, bool | np.bool_):
            texts.append((name, str(value).lower()))
        elif name == "data" and isinstance(value, list | tuple):
            texts += [(name, os.fspath(path)) for path in value]
        elif isinstance(value, list | tuple | np.ndarray):
            texts.append((name, ",".join(str(item) for item in value)))
        elif value is not None:
            texts.append((name, str(value)))
    return texts


def arguments(model: Any, relax: Any, settings: Mapping[str, Any]) -> tuple[str, list[tuple[str, str]], Any]:
    """The file's name, the settings as texts, and the arrays of a ``Model``."""
    if not isinstance(model, Model):
        patterns = [] if relax is None else [relax] if isinstance(relax, str) else list(relax)
        if not all(isinstance(pattern, str) for pattern in patterns):
            raise TypeError("for a file, relax takes the rows' names or patterns")
        return os.fspath(model), _texts(settings) + [("relax", pattern) for pattern in patterns], None
    if unfit := [name for name in FILE_SETTINGS if settings.get(name) is not None]:
        raise TypeError(f"{unfit[0]} is for files, and not for a slblr.Model")
    arrays = model._arrays()
    if (relaxed := relaxed_rows(model, relax)) is not None:
        arrays["relaxed"] = relaxed.tobytes()
    return "the model", _texts(settings), arrays
