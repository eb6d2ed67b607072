"""From Pyomo's expressions to the rows of a matrix."""

import math
from typing import Any

import numpy as np
from pyomo.core.base.var import VarData
from pyomo.core.expr import EqualityExpression, InequalityExpression, LinearExpression, MonomialTermExpression
from pyomo.repn.linear import LinearRepnVisitor
from scipy.sparse import csr_array

import slblr

NUMBERS = (float, int, np.float64, np.int64)


class Terms:
    def __init__(self) -> None:
        #: In the order in which they were met, which is that of the columns.
        self.variables: list[Any] = []
        self._places: dict[int, int] = {}
        self._visitor = LinearRepnVisitor({})
        self._starts = [0]
        self._columns: list[int] = []
        self._values: list[float] = []

    def _place(self, variable: Any) -> int:
        place = self._places[id(variable)] = len(self.variables)
        self.variables.append(variable)
        return place

    def _linear(self, expression: Any, owner: Any) -> tuple[dict[int, float], float]:
        """The coefficients by column, and the constant."""
        found = self._visitor.walk_expression(expression)
        if found.nonlinear is not None:
            raise slblr.InputError(f"{owner.name} is not linear, but only linear models can be solved")
        places, known = self._places, self._visitor.var_map
        terms = {
            places[key] if key in places else self._place(known[key]): value for key, value in found.linear.items()
        }
        return terms, found.constant

    def of_objective(self, objective: Any) -> tuple[dict[int, float], float]:
        """It comes before the rows, so that its terms are the first columns."""
        return self._linear(objective.expr, objective)

    def _add_plain(self, side: Any, sign: int) -> float | None:
        """Adds a sum of numbers and their products with free variables, and returns its constant.

        It gives up at anything else. Most constraints are such sums, and Pyomo's visitor takes twice as long for them.
        """
        constant, places, columns, values = 0.0, self._places, self._columns, self._values
        for term in side.args if type(side) is LinearExpression else (side,):
            if type(term) in NUMBERS:
                constant += sign * term
                continue
            value, variable = term.args if type(term) is MonomialTermExpression else (1, term)
            if type(variable) is not VarData or variable.fixed or type(value) not in NUMBERS:
                return None
            if value:
                place = places.get(id(variable))
                columns.append(self._place(variable) if place is None else place)
                values.append(sign * value)
        return constant

    def _add_plain_row(self, relation: Any) -> tuple[float, float] | None:
        if type(relation) not in (EqualityExpression, InequalityExpression):
            return None
        left, right = relation.args
        # A dual's sign goes by the body, which to Pyomo is the left less the right unless the left is a number.
        sign = -1 if type(left) in NUMBERS and type(right) not in NUMBERS else 1
        of_left = self._add_plain(left, sign)
        of_right = None if of_left is None else self._add_plain(right, -sign)
        if of_left is None or of_right is None:
            return None
        side = 0.0 - of_left - of_right
        if type(relation) is EqualityExpression:
            return side, side
        return (-math.inf, side) if sign == 1 else (side, math.inf)

    def add_row(self, constraint: Any) -> tuple[float, float]:
        """Returns its lower and upper side."""
        ends = self._add_plain_row(constraint.expr)
        if ends is None:
            del self._columns[self._starts[-1] :], self._values[self._starts[-1] :]
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            terms, constant = self._linear(body, constraint)
            self._columns += terms
            self._values += terms.values()
            ends = -math.inf if lower is None else lower - constant, math.inf if upper is None else upper - constant
        self._starts.append(len(self._columns))
        return ends

    def matrix(self) -> Any:
        shape = len(self._starts) - 1, len(self.variables)
        return csr_array((self._values, self._columns, self._starts), shape=shape, dtype=np.float64)
