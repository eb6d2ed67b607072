"""The solver for Pyomo's new interface, ``pyomo.contrib.solver``."""

import datetime
import io
import time
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.common.config import Bool, ConfigValue
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import SolutionLoader

import slblr

from ._pyomo_model import Converted

#: By status, or else by the reason to stop.
CONDITIONS = {
    "optimal": TerminationCondition.convergenceCriteriaSatisfied,
    "infeasible": TerminationCondition.provenInfeasible,
    "unbounded": TerminationCondition.unbounded,
    "gap": TerminationCondition.convergenceCriteriaSatisfied,
    "target": TerminationCondition.objectiveLimit,
    "time_limit": TerminationCondition.maxTimeLimit,
    "iteration_limit": TerminationCondition.iterationLimit,
    "interrupted": TerminationCondition.interrupted,
}


class Config(BranchAndBoundConfig):
    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.declare("warmstart", ConfigValue(False, Bool, "Start from the values that the variables have."))
        self.declare("relax", ConfigValue(None, lambda given: given, "The constraints to price."))


class Streams(io.StringIO):
    """Writes to each of the streams in ``tee``."""

    def __init__(self, streams: list[Any]) -> None:
        super().__init__()
        self.streams = streams

    def write(self, text: str) -> int:
        for stream in self.streams:
            stream.write(text)
            stream.flush()
        return len(text)


class Loader(SolutionLoader):
    def __init__(self, converted: Converted, result: slblr.Result) -> None:
        self._converted, self._result = converted, result

    def _chosen(self, pairs: Any, components: Any) -> Any:
        if self._result.x is None:
            raise util.NoSolutionError()
        values = ComponentMap(pairs)
        return values if components is None else ComponentMap((key, values[key]) for key in components if key in values)

    def get_number_of_solutions(self) -> int:
        return int(self._result.x is not None)

    def get_vars(self, vars_to_load: Any = None) -> Any:
        values = [] if self._result.x is None else self._result.x.tolist()
        return self._chosen(zip(self._converted.variables, values, strict=False), vars_to_load)

    def get_duals(self, cons_to_load: Any = None) -> dict[Any, float]:
        if self._result._duals is None:
            raise util.NoDualsError()
        return dict(self._chosen(self._converted.suffix_values("dual", self._result), cons_to_load).items())

    def get_reduced_costs(self, vars_to_load: Any = None) -> Any:
        if self._result._duals is None:
            raise util.NoReducedCostsError()
        return self._chosen(self._converted.suffix_values("rc", self._result), vars_to_load)

    def load_import_suffixes(self) -> None:
        self._converted.load_suffixes(self._result)


class Slblr(SolverBase):
    """``solver_options`` are the settings of ``slblr.solve``. ``extra_info.result`` has slblr's own result."""

    CONFIG = Config()

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in slblr.__version__.split("."))

    def solve(self, model: Any, **keywords: Any) -> Any:
        started, timestamp = time.perf_counter(), datetime.datetime.now(datetime.timezone.utc)
        config = self.config(value=keywords, preserve_implicit=True)
        usual = {"time_limit": config.time_limit, "threads": config.threads}
        usual |= {"gap": config.rel_gap, "absolute_gap": config.abs_gap}
        settings = {"duals": True, **{name: value for name, value in usual.items() if value is not None}}
        settings |= config.solver_options.value()
        converted = Converted(model, settings.pop("blocks", None), settings.pop("relax", config.relax))
        settings.setdefault("start", converted.start() if config.warmstart else None)
        result = slblr.solve(converted.model, relax=converted.relaxed, verbose=Streams(config.tee), **settings)

        results = Results()
        condition = CONDITIONS.get(result.status) or CONDITIONS.get(result.stop, TerminationCondition.unknown)
        is_solved = condition == TerminationCondition.convergenceCriteriaSatisfied
        results.termination_condition = condition
        if result.x is not None:
            results.solution_status = SolutionStatus.optimal if is_solved else SolutionStatus.feasible
        if converted.has_objective:
            results.incumbent_objective, results.objective_bound = result.objective, result.bound
        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config, results.solver_log = config, result.log
        results.solution_loader, results.extra_info.result = Loader(converted, result), result
        results.timing_info.start_timestamp = timestamp
        results.timing_info.wall_time = time.perf_counter() - started
        if config.raise_exception_on_nonoptimal_result and not is_solved:
            raise util.NoOptimalSolutionError()
        if config.load_solutions:
            converted.load(result)
            if result.x is None:
                raise util.NoFeasibleSolutionError()
        return results


SolverFactory.register("slblr", legacy_name="slblr_v2", doc="Lagrangian relaxation for models with blocks")(Slblr)
