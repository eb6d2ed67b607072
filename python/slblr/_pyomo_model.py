"""A model of Pyomo as arrays, and the way back."""

import functools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from pyomo.core.base.component import ActiveComponent
from pyomo.core.base.component_namer import name_repr
from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.core.kernel.base import ICategorizedObject
from pyomo.core.kernel.suffix import import_suffix_generator
from pyomo.core.staleflag import StaleFlagManager
from pyomo.environ import Block, Constraint, Objective, maximize

import slblr

from ._model import distinct, without_collector
from ._pyomo_terms import Terms
from ._relax import refuse_both, relaxed_rows

#: The components that can be switched off, and yet ask for nothing beyond linear constraints. Kernel's come second.
UNDERSTOOD = {"Block", "Constraint", "Objective", "Suffix"}
UNDERSTOOD |= {"IBlock", "IConstraint", "IObjective", "ISuffix", "IVariable", "IExpression", "IParameter"}
#: Discretising turns them into variables and expressions.
UNDISCRETISED = {"DerivativeVar", "Integral"}


def is_kernel(model: Any) -> bool:
    return isinstance(model, ICategorizedObject)


def _refuse_other_components(model: Any) -> None:
    if is_kernel(model):
        components = [(component, component.ctype.__name__) for component in model.components(active=True)]
    elif not model.parent_component().is_constructed():
        raise slblr.InputError("the model is not constructed: solve what its create_instance() returns")
    else:
        components = []
        for component in model.component_objects(active=True, descend_into=True):
            kind = component.ctype.__name__
            if kind in UNDISCRETISED:
                raise slblr.InputError(f"{component.name} is a {kind}, so the model must first be discretised")
            if kind not in UNDERSTOOD and isinstance(component, ActiveComponent) and not component.is_reference():
                components += [(component, kind) for data in component.values() if data.active][:1]
    for component, kind in components:
        if kind not in UNDERSTOOD:
            raise slblr.InputError(f"{component.name} is a {kind}, but only linear models can be solved")


def _once(components: Iterator[Any]) -> list[Any]:
    """A ``Reference`` shows a component a second time."""
    return list({id(component): component for component in components}.values())


def _top_block(component: Any, model: Any) -> int | None:
    """The model's own Block that holds it, at any depth."""
    inner, outer = None, component.parent if is_kernel(model) else component.parent_block()
    while outer is not None and outer is not model:
        inner = outer if not is_kernel(model) or outer._is_heterogeneous_container else inner
        outer = outer.parent if is_kernel(model) else outer.parent_block()
    return None if outer is None or inner is None else id(inner)


def _names(model: Any, components: list[Any]) -> list[str]:
    """As their ``name`` has them. That would spell out the stem and each index anew, which is four times as slow."""
    if is_kernel(model):
        return distinct(component.name for component in components)
    spelt = functools.lru_cache(maxsize=None, typed=True)(name_repr)
    names, owner, stem = [], None, ""
    for component in components:
        parent = component.parent_component()
        if parent is None or parent is component:
            names.append(component.name)
            continue
        if parent is not owner:
            owner, stem = parent, parent.name
        index = component.index()
        is_several = type(index) is tuple and len(index) > 1
        names.append(f"{stem}[{','.join(map(spelt, index)) if is_several else spelt(index)}]")
    return distinct(names)


class Converted:
    @without_collector()
    def __init__(self, source: Any, blocks: bool | None = None, relax: Any = None) -> None:
        refuse_both(blocks, relax)
        _refuse_other_components(source)
        self.source = source
        objectives = _once(source.component_data_objects(Objective, active=True))
        if len(objectives) > 1:
            raise slblr.InputError(f"{objectives[0].name} and {objectives[1].name} are both active objectives")
        self.has_objective = bool(objectives)
        self.constraints = _once(source.component_data_objects(Constraint, active=True))
        terms = Terms()
        costs, constant = terms.of_objective(objectives[0]) if objectives else ({}, 0.0)
        ends = [terms.add_row(constraint) for constraint in self.constraints]
        self.variables = variables = terms.variables
        integer = [variable.is_integer() for variable in variables]
        for variable, is_integer in zip(variables, integer, strict=True):
            if not is_integer and not variable.is_continuous():
                raise slblr.InputError(f"{variable.name} is neither continuous nor an integer")
        bounds = np.array([variable.bounds for variable in variables], dtype=np.float64).reshape(-1, 2)
        self.model = slblr.Model(
            [*costs.values(), *[0.0] * (len(variables) - len(costs))],
            terms.matrix(),
            *np.array(ends, dtype=np.float64).reshape(-1, 2).T,
            lower=np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0]),
            upper=np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1]),
            integer=integer,
            maximize=bool(objectives) and objectives[0].sense == maximize,
            constant=constant,
            row_blocks=None if relax is not None else self._labels(blocks),
            column_names=_names(source, variables),
            row_names=_names(source, self.constraints),
        )
        self._row_of = {} if relax is None else {id(row): place for place, row in enumerate(self.constraints)}
        self.relaxed = relaxed_rows(self.model, relax, self._rows_of)

    def _labels(self, blocks: bool | None) -> list[int | None] | None:
        labels = []
        if blocks is not False and next(iter(self.source.component_data_objects(Block, active=True)), None) is not None:
            labels = [_top_block(constraint, self.source) for constraint in self.constraints]
        has_blocks = len(set(labels) - {None}) > 1
        if blocks and not has_blocks:
            raise slblr.InputError("blocks=True needs two or more Blocks that hold constraints")
        return labels if has_blocks else None

    def _rows_of(self, given: Any) -> list[int] | None:
        """Takes a constraint, with or without indices, or a Block for all of its constraints."""
        if id(given) in self._row_of:
            return [self._row_of[id(given)]]
        if not hasattr(type(given), "ctype"):
            return None
        if hasattr(given, "component_data_objects"):
            members = list(given.component_data_objects(Constraint, active=True))
        elif is_kernel(given):
            members = list(given.components()) if given._is_container else []
        else:
            members = list(given.values()) if given.is_indexed() else []
        if given.ctype is Block and given.is_indexed():
            return [row for block in members for row in self._rows_of(block) or ()]
        rows = [self._row_of[id(member)] for member in members if id(member) in self._row_of]
        if not rows and (members or given.ctype is not Constraint or not given.is_indexed()):
            raise slblr.InputError(f"relax has {given.name}, which is no active constraint of the model")
        return rows

    def start(self) -> list[float] | None:
        """The values that the variables have, if any has one."""
        values = [variable.value for variable in self.variables]
        if all(value is None for value in values):
            return None
        return [math.nan if value is None else value for value in values]

    def import_suffixes(self) -> list[tuple[str, Any]]:
        if is_kernel(self.source):
            return [(suffix.storage_key, suffix) for suffix in import_suffix_generator(self.source)]
        blocks = self.source.block_data_objects(active=True)
        return [pair for block in blocks for pair in active_import_suffix_generator(block)]

    def suffix_values(self, name: str, result: slblr.Result) -> list[tuple[Any, float]]:
        """Nothing for another name than ``dual``, ``slack`` and ``rc``, or if the run has no duals."""
        if result._duals is None or result._reduced_costs is None or name not in ("dual", "slack", "rc"):
            return []
        if name == "rc":
            return list(zip(self.variables, result._reduced_costs.tolist(), strict=True))
        values = result._duals
        if name == "slack":
            # Pyomo's solvers give the nearer side less the activity.
            activity = self.model._matrix @ result.x
            below, above = self.model._row_lower - activity, self.model._row_upper - activity
            values = np.where(np.abs(below) < np.abs(above), below, above)
        return list(zip(self.constraints, values.tolist(), strict=True))

    def load_suffixes(self, result: slblr.Result) -> None:
        """An earlier solve's values go in any case."""
        for name, suffix in self.import_suffixes():
            suffix.clear()
            for component, value in self.suffix_values(name, result):
                suffix[component] = value

    def load(self, result: slblr.Result) -> None:
        self.load_suffixes(result)
        StaleFlagManager.mark_all_as_stale()
        if result.x is not None:
            for variable, value in zip(self.variables, result.x.tolist(), strict=True):
                variable.set_value(value, skip_validation=True)
            StaleFlagManager.mark_all_as_stale(delayed=True)
