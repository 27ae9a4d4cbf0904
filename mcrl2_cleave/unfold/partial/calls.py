"""Replacing a call of the user's mapping, or of a lambda, by its evaluated body."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import combinations

from mcrl2_cleave.lps.operators import FALSE, TRUE, negation
from mcrl2_cleave.lps.sorts import NUMERIC
from mcrl2_cleave.lps.terms import Apply, Binder, Term, Variable
from mcrl2_cleave.lps.traversal import fold, free_in
from mcrl2_cleave.unfold.effort import LONG_ATTEMPT, TooHardError
from mcrl2_cleave.unfold.partial.residuals import Residuals
from mcrl2_cleave.unfold.partial.rules import UndecidedError, UserRules
from mcrl2_cleave.unfold.partial.trampoline import Steps

# Files, and mCRL2's rewriter, see a term as a tree, however much of it is shared.
_LARGEST_BODY = 20_000


class CallInliner:
    def __init__(
        self,
        residuals: Residuals,
        rules: UserRules,
        evaluate: Callable[[Term, Mapping[Variable, Term]], Steps],
    ) -> None:
        self._residuals = residuals
        self._ground = residuals.ground
        self._rules = rules
        self._evaluate = evaluate
        self._results: dict[Term, Term] = {}
        self._active: dict[Term, Apply] = {}
        self._too_hard: set[Term] = set()
        self._sizes: dict[Term, int] = {}

    def inline(self, call: Apply) -> Steps:
        """A call stays as it is unless a structure goes in or may come out."""
        residuals = self._residuals
        if not self._rules.may_inline(call):
            return call
        if not residuals.is_composite(call) and not any(map(residuals.is_structure, call.children)):
            return call
        return (yield from self._remembered(call, self._rewrite(call)))

    def beta(self, function: Binder, call: Apply) -> Steps:
        values = dict(zip(function.variables, call.arguments, strict=True))
        return (yield from self._remembered(call, self._evaluate(function.body, values)))

    def _remembered(self, call: Apply, body: Steps) -> Steps:
        if call not in self._results:
            outer = self._active.get(call.head)
            if outer and (unknown := self._runs_away(outer, call)) is not None:
                return self._residuals.waiting(call, unknown)
            self._active[call.head] = call
            try:
                self._results[call] = yield self._bounded(call, body)
            except UndecidedError as error:
                self._results[call] = self._residuals.waiting(call, error.variables)
            finally:
                if outer:
                    self._active[call.head] = outer
                else:
                    del self._active[call.head]
        return self._results[call]

    def _runs_away(self, outer: Apply, call: Apply) -> frozenset[Variable] | None:
        """The variables that steer a recursion, if it should not go on without their values."""
        residuals = self._residuals
        pairs = [p for p in zip(outer.arguments, call.arguments, strict=True) if p[0] is not p[1]]
        if all(new.free and not residuals.is_structure(new) for _, new in pairs):
            return free_in(new for _, new in pairs)
        if any(new in self._ground.undefined and residuals.is_composite(new) for _, new in pairs):
            return frozenset()
        counters = [new for old, new in pairs if old.free == new.free and new.sort in NUMERIC]
        return (residuals.deferring and free_in(counters)) or None

    def _bounded(self, call: Apply, body: Steps) -> Steps:
        effort = self._ground.effort
        if effort.attempting:
            return (yield body)
        unknown = call.free - self._residuals.leaves
        if call.head in self._too_hard:
            raise UndecidedError
        try:
            with effort.attempt(LONG_ATTEMPT):
                result = yield body
                if tree_size(result, self._sizes) <= _LARGEST_BODY:
                    return result
        except TooHardError:
            pass
        if not unknown and not self._residuals.is_composite(call):
            self._too_hard.add(call.head)
        raise UndecidedError(unknown)

    def _rewrite(self, call: Apply) -> Steps:
        residuals = self._residuals
        self._ground.effort.spend(25)
        fitting = []
        for equation in self._rules.of(call):
            if match := self._rules.match(residuals, equation, call):
                condition = yield self._evaluate(equation.condition, match.values)
                if (guard := residuals.both(match.test, condition)) is not FALSE:
                    fitting.append((guard, equation.right, match.values))
        guards = [guard for guard, _, _ in fitting]
        if not guards:
            self._ground.undefined.add(call)
            return call
        self._require_cover(guards)
        cases: dict[Term, Term] = {}
        for guard, right, values in fitting:
            result = yield self._evaluate(right, values)
            cases[result] = residuals.either(cases.get(result, FALSE), guard)
        return self._chain(cases)

    def _require_cover(self, guards: list[Term]) -> None:
        """Some equation must be known to apply, or else the call may stay as it is."""
        residuals, ranges = self._residuals, self._residuals.ranges
        if awaited := [guard for guard in guards if residuals.should_wait(guard)]:
            raise UndecidedError(free_in(awaited))
        if guards != [TRUE] and not (
            all(map(ranges.is_defined, guards))
            and (
                any(guard is TRUE or negation(guard) in guards for guard in guards)
                or ranges.always(residuals.any_of(guards))
            )
        ):
            raise UndecidedError(self._indices(guards))

    def _chain(self, cases: dict[Term, Term]) -> Term:
        """Which of two equations mCRL2 applies is not fixed, so no two results may compete."""
        residuals = self._residuals
        for one, other in combinations(cases.values(), 2):
            overlap = residuals.both(one, other)
            if negation(one) is not other and not residuals.ranges.always(negation(overlap)):
                raise UndecidedError(self._indices([overlap]))
        *firsts, (chain, _) = cases.items()
        for result, guard in reversed(firsts):
            chain = residuals.choose(guard, result, chain)
        return chain

    def _indices(self, guards: list[Term]) -> frozenset[Variable]:
        """Of the leaves, only numbers are worth a summand for each value."""
        leaves, sort = self._residuals.leaves, self._ground.sort
        return frozenset([v for v in free_in(guards) if v not in leaves or sort(v) in NUMERIC])


def tree_size(term: Term, memo: dict[Term, int]) -> int:
    return memo.get(term) or fold(term, lambda _, sizes: 1 + sum(sizes), memo=memo)
