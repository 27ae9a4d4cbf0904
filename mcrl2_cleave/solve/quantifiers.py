"""Finitely many values that stand for all those of a quantifier, on the labels of one system."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, product

from mcrl2_cleave.data.enumerator import UnboundedError
from mcrl2_cleave.data.vocabulary import Value, refusal
from mcrl2_cleave.errors import UnsupportedError
from mcrl2_cleave.formats.text.printer import show_sort
from mcrl2_cleave.logic.dependencies import Dependencies, free_in_steps
from mcrl2_cleave.logic.formula import (
    Complement,
    FixedPoint,
    Formula,
    Intersection,
    Junction,
    Modality,
    Quantifier,
    Recursion,
    Steps,
    parts,
)
from mcrl2_cleave.lps.operators import TRUE, call, conjunction, negation
from mcrl2_cleave.lps.sorts import BOOL, INT, NAT, POS
from mcrl2_cleave.lps.terms import Number, Term, Variable
from mcrl2_cleave.lps.traversal import free_in
from mcrl2_cleave.solve.evaluation import Environment, Evaluation
from mcrl2_cleave.solve.labels import LabelSets, first_finite, union

# A sort this small is quicker to run through than to think about.
_FEW = 8
_MOST_GUESSES = 256


class Instantiation:
    """Of one quantifier, described as if by `forall`. Any of three arguments may serve.

    The sort is finite. Or the body is true for all but a few values, as where a box names them.
    Or the body treats alike all values that no label shows and that pass the same tests.
    """

    def __init__(
        self,
        quantifier: Quantifier,
        dependencies: Dependencies,
        labels: LabelSets,
        evaluation: Evaluation,
    ) -> None:
        self._universal, self._body = quantifier.universal, quantifier.body
        self._free, self._labels, self._evaluation = dependencies.free, labels, evaluation
        self._variables = [v for v in quantifier.variables if v in self._free[quantifier.body]]
        self.rests_on_labels = False
        """Whether values were left out because no label shows them."""
        self.looks_ahead = False
        """Whether those are labels of other states than the one at hand."""

    def environments(self, outer: Environment) -> Iterator[Environment]:
        """If none of the arguments serves, it raises `UnsupportedError` after some small values.

        One of those may still decide the quantifier.
        """
        unset = [variable for variable in self._variables if variable not in outer]
        if not unset:
            yield outer
            return
        for variable in unset:
            if (values := self._values(variable, outer)) is not None:
                for value in values:
                    yield from self.environments({**outer, variable: value})
                return
        try:
            shown, tests = self._distinctions(unset, outer)
            unshown = list(self._representatives(unset, shown, tests, TRUE, outer))
        except UnsupportedError:
            for values in islice(product(*map(self._guesses, unset)), _MOST_GUESSES):
                yield {**outer, **dict(zip(unset, values, strict=True))}
            raise
        for variable in unset:
            for value in shown[variable]:
                yield from self.environments({**outer, variable: value})
        for values in unshown:
            yield {**outer, **dict(zip(unset, values, strict=True))}

    def _guesses(self, variable: Variable) -> list[Value]:
        found: list[Value] = []
        with suppress(UnboundedError):
            for (value,) in islice(self._evaluation.witnesses(TRUE, [variable], {}), 2 * _FEW):
                found.append(value)
        return found

    def _values(self, variable: Variable, outer: Environment) -> Sequence[Value] | None:
        elements, sort = self._evaluation.elements, self._evaluation.sort_of(variable)
        count = elements.count(sort)
        if count is None or count > _FEW:
            found = self._exceptions(self._body, variable, outer, {}, False)
            if found is not None or count is None:
                return found
        return elements.values(sort)

    def _exceptions(
        self,
        formula: Formula,
        variable: Variable,
        outer: Environment,
        known: dict[tuple[Formula, bool] | int, list[Value] | None],
        ahead: bool,
    ) -> list[Value] | None:
        """All values at which a formula may be false in some state, if they are finitely many.

        `known` has the answers so far, and none as the exceptions of a greatest fixed point that is
        being looked at: if its body is true where it is, then it is true.
        """
        if isinstance(formula, Recursion):
            return known.get(formula.number)
        if isinstance(formula, Term):
            condition = negation(formula) if self._universal else formula
            return self._evaluation.solutions(condition, variable, outer)
        if (formula, ahead) in known:
            return known[formula, ahead]
        if isinstance(formula, FixedPoint) and formula.greatest == self._universal:
            known[formula.number] = []
        further = ahead or isinstance(formula, Modality | FixedPoint)
        cheap_first = sorted(
            parts(formula), key=lambda p: isinstance(p, Term) - isinstance(p, Modality)
        )
        each = (self._exceptions(part, variable, outer, known, further) for part in cheap_first)
        found = None
        if isinstance(formula, Junction) and formula.universal != self._universal:
            found = first_finite(each)
        elif not isinstance(formula, Modality):
            found = union(each)
        elif formula.universal == self._universal:
            found = self._labels.values(formula.steps, variable, outer)
            if found is None:
                found = first_finite(each)
            else:
                self.rests_on_labels, self.looks_ahead = True, self.looks_ahead or ahead
        known[formula, ahead] = found
        return found

    def _distinctions(
        self, unset: list[Variable], outer: Environment
    ) -> tuple[dict[Variable, dict[Value, None]], list[Term]]:
        """The values that labels show, and the tests that the body puts all others to."""
        shown: dict[Variable, dict[Value, None]] = {variable: {} for variable in unset}
        tests: dict[Term, None] = {}

        def never_matches(steps: Steps) -> bool:
            for variable in unset:
                if (values := self._labels.values(steps, variable, outer)) is not None:
                    shown[variable].update(dict.fromkeys(values))
                    return True
            return False

        def note(steps: Steps) -> None:
            if free_in_steps(steps).isdisjoint(unset):
                return
            if isinstance(steps, Complement | Intersection):
                for part in [steps.operand] if isinstance(steps, Complement) else steps.operands:
                    note(part)
            elif isinstance(steps, Term) and steps.free <= {*unset, *outer}:
                tests[steps] = None
            elif isinstance(steps, Term) or not never_matches(steps):
                raise self._refusal(unset)

        stack, seen = [self._body], set()
        while stack:
            part = stack.pop()
            if part in seen or self._free[part].isdisjoint(unset):
                continue
            seen.add(part)
            if isinstance(part, Modality) and never_matches(part.steps):
                continue
            if isinstance(part, Term | Modality):
                note(part if isinstance(part, Term) else part.steps)
            elif isinstance(part, Recursion) or (
                isinstance(part, FixedPoint) and not free_in(part.initial).isdisjoint(unset)
            ):
                raise self._refusal(unset)
            stack += parts(part)
        return shown, list(tests)

    def _representatives(
        self,
        unset: list[Variable],
        shown: dict[Variable, dict[Value, None]],
        tests: list[Term],
        condition: Term,
        outer: Environment,
    ) -> Iterator[list[Value]]:
        """For each outcome of the tests, values with that outcome that no label shows, if any."""
        witness = self._witness(unset, shown, condition, outer)
        if witness is not None and not tests:
            yield witness
        elif witness is not None:
            for outcome in (tests[0], negation(tests[0])):
                narrower = conjunction([condition, outcome])
                yield from self._representatives(unset, shown, tests[1:], narrower, outer)

    def _witness(
        self,
        unset: list[Variable],
        shown: dict[Variable, dict[Value, None]],
        condition: Term,
        outer: Environment,
    ) -> list[Value] | None:
        def search(wanted: Term) -> list[Value] | None:
            for values in self._evaluation.witnesses(wanted, unset, outer):
                if not any(value in shown[v] for v, value in zip(unset, values, strict=True)):
                    return values
            return None

        signature = self._evaluation.signature
        if all(signature.is_free(variable.sort) or not shown[variable] for variable in unset):
            with suppress(UnboundedError):
                return search(condition)
            # The search tries only the least numbers, and the labels may show all of those.
            beyond = [
                call("<", BOOL, Number(max(shown[variable]), sort), variable)
                for variable in unset
                if (sort := self._evaluation.sort_of(variable)) in (POS, NAT, INT)
                and shown[variable]
                and all(type(value) is int for value in shown[variable])
            ]
            with suppress(UnboundedError):
                if (found := search(conjunction([condition, *beyond]))) is not None:
                    return found
        raise self._refusal(unset)

    def _refusal(self, unset: list[Variable]) -> Exception:
        sorts = " and ".join(dict.fromkeys(show_sort(variable.sort) for variable in unset))
        word = "forall" if self._universal else "exists"
        return refusal(f"find a bound for `{word}` over {sorts}")
