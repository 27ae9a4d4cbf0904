"""Whether a label matches an action formula, as a condition on the formula's data variables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import permutations

from mcrl2_cleave.data.evaluator import Evaluator
from mcrl2_cleave.data.meter import Meter
from mcrl2_cleave.data.values import INEXACT, UNSURE, flags_of
from mcrl2_cleave.errors import BudgetExceededError, UnsupportedError
from mcrl2_cleave.logic.formula import Complement, Exactly, ForSome, Intersection, Involving, Steps
from mcrl2_cleave.lps.operators import (
    FALSE,
    TRUE,
    conjunction,
    conjuncts,
    disjunction,
    disjuncts,
    equality,
    negation,
    operands,
)
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.sorts import INT, NAT, NUMERIC, POS
from mcrl2_cleave.lps.specification import Action, DataSpecification, MultiAction
from mcrl2_cleave.lps.terms import Apply, Binder, Number, Symbol, Term, Variable
from mcrl2_cleave.lps.traversal import free_in, substitute

# What is not evaluated within this much work stays as it is, for pbessolve to decide.
_WORK_PER_TERM = 20_000


class Matcher:
    """Every condition that it gives is exact, and is `TRUE` or `FALSE` wherever it can tell.

    Without `evaluating`, it compares constructors and applies none of the model's equations.
    """

    def __init__(self, data: DataSpecification, *, evaluating: bool = True) -> None:
        self.signature = signature_of(data)
        self._evaluator: Evaluator | None = None
        if evaluating:
            with suppress(UnsupportedError):
                self._evaluator = Evaluator(data, Meter())
        self._values: dict[Term, Term] = {}
        self._conditions: dict[tuple[Steps, MultiAction], Term] = {}

    def condition(self, steps: Steps, label: MultiAction) -> Term:
        """The label's arguments may have variables too."""
        known = self._conditions.get((steps, label))
        if known is None:
            known = self._conditions[steps, label] = self._match(steps, label)
        return known

    def _match(self, steps: Steps, label: MultiAction) -> Term:
        match steps:
            case Exactly(actions):
                return self._same_bag(actions, label)
            case Involving(names):
                return TRUE if any(action.label.name in names for action in label) else FALSE
            case Complement(operand):
                return negation(self._match(operand, label))
            case Intersection(members):
                return conjunction([self._match(member, label) for member in members])
            case ForSome(variables, body):
                return self.exists(variables, self._match(body, label))
        return self.settled(steps)

    def _same_bag(self, pattern: MultiAction, label: MultiAction) -> Term:
        names = sorted(action.label.name for action in pattern)
        if names != sorted(action.label.name for action in label):
            return FALSE
        conditions = []
        for name in dict.fromkeys(names):
            ours, theirs = ([a for a in bag if a.label.name == name] for bag in (pattern, label))
            pairings = (map(self._same_action, ours, order) for order in permutations(theirs))
            conditions.append(disjunction(map(conjunction, pairings)))
        return conjunction(conditions)

    def _same_action(self, pattern: Action, action: Action) -> Term:
        if pattern.label.sorts != tuple(map(self.signature.normalise, action.label.sorts)):
            return FALSE
        return conjunction(map(self._same_value, pattern.arguments, action.arguments))

    def _same_value(self, pattern: Term, value: Term) -> Term:
        """The toolset puts the label's side first, which matters to a user's equations for `==`."""
        free = self.signature.is_free(value.sort)
        return self._equal(pattern, value) if free else self._equal(value, pattern)

    def _equal(self, left: Term, right: Term) -> Term:
        """Taken apart as far as both sides start with a constructor of a free sort."""
        equations = []
        stack = [(self.value(left), self.value(right))]
        while stack:
            one, other = stack.pop()
            head, rival = self._constructor(one), self._constructor(other)
            if isinstance(other, Number) and (narrow := _uncast(one)):
                if other.value < (1 if narrow.sort is POS else 0):
                    return FALSE
                stack.append((narrow, Number(other.value, narrow.sort)))
            elif head is None or rival is None:
                equations.append(self.value(equality(one, other)))
            elif head is not rival:
                return FALSE
            else:
                pairs = zip(one.children[1:], other.children[1:], strict=True)
                stack += ((self.value(a) if left.free else a, b) for a, b in pairs)
        return conjunction(equations)

    def _constructor(self, term: Term) -> Term | None:
        """What a term starts with, if terms that start otherwise are never equal to it."""
        signature = self.signature
        if not signature.is_free(term.sort):
            return None
        if isinstance(term, Number):
            return Number(term.value, INT)
        head = term.head if isinstance(term, Apply) else term
        if isinstance(head, Symbol) and signature.is_constructor(head):
            sort = signature.normalise(head.sort)
            return None if signature.normalise(term.sort) in NUMERIC else Symbol(head.name, sort)
        return None

    def value(self, term: Term) -> Term:
        """The normal form of a closed term, if that is to be had, and otherwise the term."""
        if term.free or self._evaluator is None:
            return term
        if term not in self._values:
            self._values[term] = term
            self._evaluator.meter.start(_WORK_PER_TERM, None, None)
            with suppress(BudgetExceededError, UnsupportedError, RecursionError):
                value, sort = self._evaluator.value(term), self.signature.normalise(term.sort)
                if not flags_of(value) & (INEXACT | UNSURE):
                    self._values[term] = self._evaluator.speller.term(value, sort)
        return self._values[term]

    def settled(self, condition: Term, values: Mapping[Variable, Term] | None = None) -> Term:
        """A condition with these values filled in, and its closed parts decided."""
        condition = substitute(condition, values) if values else condition
        if len(members := conjuncts(condition)) != 1 or members[0] is not condition:
            return conjunction([self.settled(member) for member in members])
        if len(members := disjuncts(condition)) != 1 or members[0] is not condition:
            return disjunction([self.settled(member) for member in members])
        if negated := operands(condition, "!"):
            return negation(self.settled(negated[0]))
        if sides := operands(condition, "=="):
            return self._equal(*sides)
        return self.value(condition)

    def exists(self, variables: Sequence[Variable], condition: Term) -> Term:
        """No sort is empty, so a variable that the condition lacks can go."""
        return disjunction([self._solved(variables, case) for case in disjuncts(condition)])

    def _solved(self, variables: Sequence[Variable], condition: Term) -> Term:
        members = conjuncts(condition)
        for member in members:
            variable, value = operands(member, "==") or (None, None)
            if value in variables and variable is not None and not variable.free:
                variable, value = value, variable
            if isinstance(variable, Variable) and variable in variables and value is not None:
                rest = [other for other in members if other is not member]
                unique = self.signature.is_free(value.sort) and self.signature.is_value(value)
                if unique or not (value.free or variable in free_in(rest)):
                    remainder = self.settled(conjunction(rest), {variable: value})
                    return self.exists(variables, remainder)
        used = tuple(variable for variable in variables if variable in condition.free)
        return self.value(Binder("exists", used, condition)) if used else condition


def _uncast(term: Term) -> Term | None:
    """The Pos or Nat that the reader has widened to this number."""
    inner = operands(term, "@cInt") or operands(term, "Pos2Nat")
    return inner[0] if inner and inner[0].sort in (POS, NAT) else None
