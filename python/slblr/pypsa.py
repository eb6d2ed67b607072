"""Optimises a network of PyPSA: ``slblr.pypsa.optimize(network, time_limit=60)``."""

import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import slblr

from ._linopy_model import Converted, Group
from ._model import NO_BLOCK, Floats, Indices
from ._warnings import warn
from .linopy import _solve

#: The constraints that tie assets, even where only one stands in them.
NETWORK_CONSTRAINTS = ("nodal_balance", "Kirchhoff", "GlobalConstraint")
#: The settings that the run for convex-hull prices shares with the run for the schedule.
SHARED_SETTINGS = ("time_limit", "threads", "seed", "verbose", "log_to_console", "backend")


class Optimized(tuple[str, str]):
    """PyPSA's pair of status and condition. It also has the attributes of its ``result``, such as ``bound``."""

    result: slblr.Result
    #: The others are ``None`` unless they were asked for. The prices go by snapshot and bus, as the marginal ones do.
    convex_hull_prices: Any = None
    #: For each generator, what it loses at those prices by following the schedule in place of its own best plan.
    uplift: Any = None
    #: The run that found them. The cost less its ``lagrangian_bound`` is the uplift of all assets together.
    pricing: slblr.Result | None = None

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "result":
            raise AttributeError(name)
        return getattr(self.result, name)


class _Assets:
    """Which of the network's generators, stores, lines and so on each column belongs to."""

    def __init__(self, converted: Converted) -> None:
        self.numbers: dict[tuple[str, str], int] = {}
        self.of_columns = np.full(len(converted.model._cost), NO_BLOCK)
        for group in converted.variables:
            component = group.name.partition("-")[0]
            if dimension := self._dimension(group, component):
                names = group.labels[dimension].values.tolist()
                numbers = [self.numbers.setdefault((component, name), len(self.numbers)) for name in names]
                self.of_columns[group.places] = group.along(dimension, numbers)
        self.of_rows = converted.model._blocks_of_rows(self.of_columns)
        # A column of the user's own, which belongs to no asset, could tie several.
        holds_other = abs(converted.model._matrix) @ (self.of_columns == NO_BLOCK) > 0
        self.of_rows[holds_other] = NO_BLOCK
        for group in converted.constraints:
            if any(part in group.name for part in NETWORK_CONSTRAINTS):
                self.of_rows[group.places] = NO_BLOCK

    @staticmethod
    def _dimension(group: Group, component: str) -> str | None:
        """Before version 1, PyPSA names it after the component, as in ``Generator-com``."""
        fitting = (name for name in group.labels.dims if name == "name" or name.partition("-")[0] == component)
        return next(fitting, None) if "-" in group.name else None


def _chosen(network: Any, snapshots: Any) -> Any:
    return network.snapshots if snapshots is None else network.snapshots[network.snapshots.isin(snapshots)]


def _convert(
    network: Any, snapshots: Any, extra_functionality: Any, relax: Any, settings: dict[str, Any]
) -> tuple[Converted, _Assets]:
    """Makes the network's model, with those of the ``settings`` that are for that. They are taken out."""
    create = network.optimize.create_model
    given = {name: settings.pop(name) for name in inspect.signature(create).parameters if name in settings}
    create(snapshots, **given, **(settings.pop("model_kwargs", None) or {}))
    if extra_functionality:
        window = getattr(network.optimize, "_window", None)
        extra_functionality(network, _chosen(network, snapshots) if window is None else window.model_index)
    converted = Converted(network.model, settings.pop("blocks", None), relax)
    assets = _Assets(converted)
    if relax is None and converted.model._row_blocks is None:
        converted.model._label_rows(assets.of_rows)
    return converted, assets


def _to_inspect(
    network: Any, snapshots: Any = None, extra_functionality: Any = None, relax: Any = None, **settings: Any
) -> tuple[slblr.Model, Any]:
    converted, _ = _convert(network, snapshots, extra_functionality, relax, settings)
    if settings:
        raise TypeError(f"inspect() got an unexpected keyword argument {next(iter(settings))!r}")
    return converted.model, converted.relaxed


def _fill(network: Any, assign_all_duals: bool) -> None:
    network.optimize.assign_solution()
    network.optimize.assign_duals(assign_all_duals)
    network.optimize.post_processing()


def _lost_gain(model: slblr.Model, columns: Indices, rows: Indices, costs: Floats, values: Floats) -> float:
    """How much less than ``values`` the best plan of one asset costs."""
    alone = slblr.Model(
        costs[columns],
        model._matrix[rows][:, columns],
        model._row_lower[rows],
        model._row_upper[rows],
        lower=model._lower[columns],
        upper=model._upper[columns],
        integer=model._integer[columns],
    )
    best = slblr.solve(alone, whole=True, threads=1, gap=0)
    if best.objective is None:
        return math.inf if best.status == "unbounded" else math.nan
    return max(float(costs[columns] @ values[columns]) - best.objective, 0.0)


def _add_prices(
    network: Any, snapshots: Any, converted: Converted, assets: _Assets, found: Optimized, settings: dict[str, Any]
) -> None:
    """Leaves the convex-hull prices in the linopy model, as its duals."""
    model, is_priced, values = converted.model, assets.of_rows == NO_BLOCK, found.result.x
    assert values is not None
    multipliers = np.zeros(len(is_priced))
    if model._integer.any() or found.result._duals is None:
        shared = {name: settings[name] for name in SHARED_SETTINGS if name in settings}
        pricing = found.pricing = slblr.solve(model, relax=is_priced, best_prices=True, **shared)
        if pricing.lagrangian_bound is None:
            return warn("There are no convex-hull prices, since their run has found no bound in its time.")
        if not pricing.prices_converged:
            warn("The convex-hull prices have not been shown to have converged. A longer time_limit would help.")
        multipliers[is_priced] = [price for _, price in pricing._report["prices"][: is_priced.sum()]]
    else:
        multipliers[is_priced] = found.result._duals[is_priced]

    costs = model._cost - model._matrix.T @ multipliers
    uplifts = {}
    for (component, name), number in assets.numbers.items():
        if component == "Generator":
            columns, rows = np.flatnonzero(assets.of_columns == number), np.flatnonzero(assets.of_rows == number)
            uplifts[name] = _lost_gain(model, columns, rows, costs, values)
    found.uplift = pd.Series(uplifts, name="uplift", dtype=np.float64).rename_axis(network.generators.index.name)
    # PyPSA itself then turns them into prices per MWh, by bus and snapshot.
    converted.load_duals(multipliers)
    _fill(network, assign_all_duals=False)
    found.convex_hull_prices = network.buses_t.marginal_price.loc[_chosen(network, snapshots)].copy()


def optimize(
    network: Any,
    snapshots: Any = None,
    *,
    extra_functionality: Callable[[Any, Any], object] | None = None,
    convex_hull_prices: bool = False,
    assign_all_duals: bool = False,
    solver_options: dict[str, Any] | None = None,
    relax: Any = None,
    **settings: Any,
) -> Optimized:
    """As ``network.optimize``: it builds the model, solves it and fills the network's results.

    Each asset is a block, and the nodal balances and whatever else holds several assets are priced. The marginal prices
    are the duals with the commitments fixed. ``convex_hull_prices`` adds a second run with the same time limit, for
    the prices that leave the least uplift. Without a solution the network stays as it was.

    ``settings`` are the keywords of ``network.optimize.create_model`` and of ``slblr.linopy.solve``.
    """
    settings = {**(solver_options or {}), **settings}
    converted, assets = _convert(network, snapshots, extra_functionality, relax, settings)
    result = _solve(converted, **settings)
    found = Optimized((network.model.status, network.model.termination_condition))
    found.result = result
    if result.x is None:
        return found
    if convex_hull_prices:
        _add_prices(network, snapshots, converted, assets, found, settings)
        converted.load(result)
    if result._duals is None:
        # Those of an earlier solve must not pass for this one's.
        converted.load_duals(np.full(len(assets.of_rows), math.nan))
    _fill(network, assign_all_duals)
    if result._duals is None:
        # PyPSA has turned them into zeros.
        network.buses_t.marginal_price.loc[_chosen(network, snapshots)] = math.nan
    return found


def solve(network: Any, **settings: Any) -> slblr.Result:
    """As ``optimize``, but it returns only slblr's result."""
    return optimize(network, **settings).result
