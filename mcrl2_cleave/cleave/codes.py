"""Numbers that stand in for values in the sync actions.

Participants must agree on the very term in a slot. `comm` compares by `==`, which a model may make
coarser than that, and which is undefined on `head([])` and on a sort without equations for it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import permutations

from mcrl2_cleave.cleave.functions import may_lose_update
from mcrl2_cleave.cleave.rules import sorts_inside
from mcrl2_cleave.data.evaluator import Evaluator
from mcrl2_cleave.data.meter import Meter
from mcrl2_cleave.errors import BudgetExceededError, UndefinedConditionError, UnsupportedError
from mcrl2_cleave.lps.names import all_names
from mcrl2_cleave.lps.operators import conjunction, equality, operands
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.sorts import POS, ContainerSort, FunctionSort, Sort
from mcrl2_cleave.lps.specification import DataSpecification, Equation, LinearProcess
from mcrl2_cleave.lps.terms import Apply, Binder, Number, Symbol, Term, Variable
from mcrl2_cleave.lps.traversal import fold, rebuild, subterms
from mcrl2_cleave.lts.pulse import Pulse, no_pulse

# The rewriter tries the equations of a code one by one, for every step that sends it.
_MOST_VALUES = 256
_WORK_PER_COMPARISON = 100_000


class Codes:
    """For some slots, a mapping that gives each value in the slot a number of its own.

    It has one equation for each value. That matches the constructors of sorts with an `==` of their
    own, and compares what is below them by a condition, which is true of identical terms.
    """

    def __init__(self, process: LinearProcess, pulse: Pulse = no_pulse) -> None:
        self.of_slot: dict[tuple[int, int], Symbol] = {}
        """By summand and slot."""
        self._process, self._pulse = process, pulse
        self._signature = signature_of(process.data)
        self._names = all_names(process)
        self._mappings: dict[tuple[Sort, frozenset[Term]], Symbol] = {}
        self._equations: list[Equation] = []
        self._variables: dict[tuple[int, Sort], Variable] = {}

    def admit(self, summand: int, slot: int, sort: Sort, values: Sequence[Term]) -> bool:
        """See to it that `comm` tells these values apart, and say whether that is possible."""
        if all(map(self._is_plain, values)):
            return True
        key = sort, frozenset(values)
        if key not in self._mappings:
            if not self._are_distinguishable(sort, values):
                return False
            self._mappings[key] = self._define(sort, values)
        self.of_slot[summand, slot] = self._mappings[key]
        return True

    def declared_in(self, data: DataSpecification) -> DataSpecification:
        return data._replace(
            mappings=(*data.mappings, *self._mappings.values()),
            equations=(*data.equations, *self._equations),
        )

    def _is_plain(self, value: Term) -> bool:
        """Whether `==` decides between it and any other such value, by their identity."""
        finite = operands(value, "@set")
        if finite and isinstance(finite[0], Symbol) and finite[0].name == "@false_":
            return self._is_plain(finite[1]) and not self._has_own_equality(value.sort)
        return self._signature.is_canonical(value.sort) and self._signature.is_value(value)

    def _has_own_equality(self, sort: Sort) -> bool:
        compared = (operands(equation.left, "==") for equation in self._process.data.equations)
        normalise = self._signature.normalise
        return any(sides and normalise(sides[0].sort) is normalise(sort) for sides in compared)

    def _are_distinguishable(self, sort: Sort, values: Sequence[Term]) -> bool:
        if len(values) > _MOST_VALUES:
            return False
        # The toolset renames bound variables, after which `==` has to enumerate their sorts.
        bound = [v for t in subterms(*values) if isinstance(t, Binder) for v in t.variables]
        if not all(self._signature.elements(variable.sort) for variable in bound):
            return False
        # So it does for functions and sets, and on an unknown one it goes on up to its limit.
        if not all(map(self._signature.elements, self._searched(sort))):
            return False
        # The values are listed in equations, where nothing can keep such an update.
        if any(may_lose_update(term, self._evaluator) for term in subterms(*values)):
            return False
        return self._signature.is_free(sort) or not any(
            self._may_match(one, other) for one, other in permutations(values, 2)
        )

    def _searched(self, sort: Sort) -> Iterator[Sort]:
        """The sorts that `==` enumerates to find a difference between two values of this one."""
        for inner in sorts_inside([sort], self._signature):
            if isinstance(inner, FunctionSort):
                yield from inner.domain
            elif isinstance(inner, ContainerSort) and inner.kind in ("Set", "Bag"):
                yield inner.element

    def _is_matched(self, value: Term) -> bool:
        """Whether the top of this value goes into a pattern, rather than into a condition."""
        head, sort = value.head if isinstance(value, Apply) else value, value.sort
        return (
            isinstance(head, Symbol)
            and not self._signature.is_free(sort)
            and self._signature.is_constructor(head)
            and (head.name == "|>" or not isinstance(sort, ContainerSort | FunctionSort))
        )

    def _may_match(self, value: Term, other: Term) -> bool:
        """Whether the equation for one value might apply to another."""
        pending = [(value, other)]
        while pending:
            expected, given = pending.pop()
            if expected is given:
                continue
            if not self._is_matched(expected):
                if self._signature.is_free(expected.sort) or not self._may_equal(given, expected):
                    return False
            elif expected.children and expected.children[:1] == given.children[:1]:
                pending += zip(expected.children[1:], given.children[1:], strict=True)
            else:
                return False
        return True

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self._process.data, Meter())

    def _may_equal(self, left: Term, right: Term) -> bool:
        self._evaluator.meter.start(_WORK_PER_COMPARISON, None, self._pulse)
        try:
            verdict = self._evaluator.value(equality(left, right))
        except (BudgetExceededError, UndefinedConditionError, UnsupportedError):
            return True
        # On functions and sets the toolset would search for a difference, up to its limit.
        searches = any(
            isinstance(sort, FunctionSort)
            or (isinstance(sort, ContainerSort) and sort.kind != "List")
            for sort in sorts_inside([left.sort], self._signature)
        )
        return verdict is True or (searches and verdict is not False)

    def _define(self, sort: Sort, values: Sequence[Term]) -> Symbol:
        mapping = Symbol(self._names.fresh("code"), FunctionSort((sort,), POS))
        for number, value in enumerate(values, start=1):
            pattern, tests = self._pattern(value)
            condition = conjunction(equality(variable, leaf) for variable, leaf in tests.items())
            left = Apply(mapping, (pattern,))
            self._equations.append(Equation(tuple(tests), condition, left, Number(number, POS)))
        return mapping

    def _pattern(self, value: Term) -> tuple[Term, dict[Variable, Term]]:
        """The value with variables for what is not matched, and what each must be equal to."""
        tests: dict[Variable, Term] = {}
        heads = {t.head for t in subterms(value) if isinstance(t, Apply) and self._is_matched(t)}

        def leaf(term: Term) -> Term | None:
            if term in heads or self._is_matched(term):
                return None
            key = len(tests), term.sort
            if key not in self._variables:
                self._variables[key] = Variable(self._names.fresh("part"), term.sort)
            tests[self._variables[key]] = term
            return self._variables[key]

        return fold(value, rebuild, leaf), tests
