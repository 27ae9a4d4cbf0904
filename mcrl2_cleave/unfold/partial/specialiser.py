"""Evaluating a term as far as the shapes in it allow."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import count

from mcrl2_cleave.data.one_point import without_one_point
from mcrl2_cleave.lps.operators import FALSE, TRUE, negation
from mcrl2_cleave.lps.sorts import BOOL
from mcrl2_cleave.lps.terms import Apply, Binder, Term, Variable, Where
from mcrl2_cleave.lps.traversal import substitute
from mcrl2_cleave.unfold.domains import BinderDomains
from mcrl2_cleave.unfold.ground import SymbolKind
from mcrl2_cleave.unfold.partial.calls import CallInliner
from mcrl2_cleave.unfold.partial.residuals import Residuals
from mcrl2_cleave.unfold.partial.rules import UndecidedError, UserRules
from mcrl2_cleave.unfold.partial.standard import evaluate_standard, select
from mcrl2_cleave.unfold.partial.trampoline import Steps, finish
from mcrl2_cleave.unfold.tables import PointTable

# The value of the first operand at which the second does not matter, and the result then.
_DECISIVE = {"&&": (FALSE, FALSE), "||": (TRUE, TRUE), "=>": (FALSE, TRUE)}
_BRANCHES: dict[Term, int] = {TRUE: 1, FALSE: 2}


class Substitution:
    """Evaluated terms for some variables; the others stand for themselves."""

    __slots__ = ("in_equation", "results", "values")

    def __init__(self, values: Mapping[Variable, Term], in_equation: bool = False) -> None:
        self.values = values
        self.in_equation = in_equation
        self.results: dict[Term, Term] = {}

    def extended(self, values: Mapping[Variable, Term]) -> Substitution:
        return Substitution({**self.values, **values}, self.in_equation)


class Specialiser:
    """Each result has the same normal form as its term, for all values within the ranges."""

    def __init__(self, residuals: Residuals, rules: UserRules, domains: BinderDomains) -> None:
        self.residuals = residuals
        self._ground = residuals.ground
        self._rules = rules
        self._domains = domains
        self._calls = CallInliner(
            residuals, rules, lambda t, values: self._steps(t, Substitution(values, True))
        )
        self._unscoped = Substitution({})
        self._stand_ins = count()

    def evaluate(self, term: Term, scope: Substitution) -> Term:
        return self._at_hand(term, scope) or finish(self._steps(term, scope))

    def selector(self, term: Term) -> Term | None:
        """The argument by which `if` or a case function picks one of its others."""
        if not isinstance(term, Apply):
            return None
        selects = self._ground.standard_name(term) == "if" or self._rules.picks(term)
        return term.arguments[0] if selects else None

    def _at_hand(self, term: Term, scope: Substitution) -> Term | None:
        if type(term) is Variable:
            return scope.values.get(term, term)
        if not term.free:
            return self._ground.normal(term)
        if scope.values.keys().isdisjoint(term.free):
            scope = self._unscoped
        return scope.results.get(term)

    def _steps(self, term: Term, scope: Substitution) -> Steps:
        if result := self._at_hand(term, scope):
            return result
        if scope.values.keys().isdisjoint(term.free):
            scope = self._unscoped
        self._ground.effort.spend(12)
        if isinstance(term, Apply):
            result = yield from self._application(term, scope)
        elif isinstance(term, Binder):
            result = yield from self._binder(term, scope)
        else:
            parts = []
            for part in term.values if isinstance(term, Where) else term.children:
                parts.append(self._at_hand(part, scope) or (yield self._steps(part, scope)))
            if isinstance(term, Where):
                inner = scope.extended(dict(zip(term.variables, parts, strict=True)))
                result = yield self._steps(term.body, inner)
            else:
                result = self.residuals.tables.rebuilt(term, tuple(parts))
        scope.results[term] = result
        self._unscoped.results.setdefault(result, result)
        return result

    def _application(self, term: Apply, scope: Substitution) -> Steps:
        name, (first, *rest) = self._ground.standard_name(term), term.arguments
        first = self._at_hand(first, scope) or (yield self._steps(first, scope))
        if name in _DECISIVE and first is _DECISIVE[name][0]:
            return _DECISIVE[name][1]
        picks = _BRANCHES if name == "if" else self._rules.picks(term)
        if first in picks:
            return (yield self._steps(term.arguments[picks[first]], scope))
        if name == "if" and scope.in_equation and self.residuals.should_wait(first):
            raise UndecidedError(first.free)
        arguments = [first]
        for part in rest:
            arguments.append(self._at_hand(part, scope) or (yield self._steps(part, scope)))
        if name == "if":
            return self.residuals.choose(*arguments)
        if name in _DECISIVE:
            return self._connective(name, *arguments)
        head = self._at_hand(term.head, scope) or (yield self._steps(term.head, scope))
        return (yield from self._apply(head, tuple(arguments)))

    def _connective(self, name: str, left: Term, right: Term) -> Term:
        residuals = self.residuals
        if name == "=>" and left is not TRUE and not residuals.ranges.is_defined(left):
            return TRUE if right is TRUE else residuals.call(name, BOOL, left, right)
        if name == "&&":
            return residuals.both(left, right)
        return residuals.either(negation(left) if name == "=>" else left, right)

    def _apply(self, head: Term, arguments: tuple[Term, ...]) -> Steps:
        residuals, ground, term = self.residuals, self._ground, Apply(head, arguments)
        kind = ground.kind(head)
        if kind is SymbolKind.CONSTRUCTOR:
            return term
        if not term.free:
            return ground.apply(term)
        if kind is SymbolKind.STANDARD:
            return evaluate_standard(residuals, term)
        if kind is SymbolKind.SELECTOR:
            return select(residuals, term)
        if isinstance(head, PointTable):
            return (yield from self._look_up(head, term))
        if isinstance(head, Binder):
            return (yield self._calls.beta(head, term))
        if self._rules.picks(term):
            return self._selection(term)
        return (yield self._calls.inline(term))

    def _look_up(self, table: PointTable, term: Apply) -> Steps:
        residuals, (index,) = self.residuals, term.arguments
        if residuals.tables.is_point(index):
            return table.entries.get(index) or residuals.tables.default(table.base, index)
        if not residuals.deferring:
            otherwise = yield self._apply(table.base, term.arguments)
            if chain := residuals.cases(index, table.entries, otherwise):
                return chain
        return residuals.waiting(term, index.free)

    def _selection(self, term: Apply) -> Term:
        """A case function, which mcrl22lps uses to make one summand of several."""
        residuals, selector, picks = self.residuals, term.arguments[0], self._rules.picks(term)
        if not residuals.should_wait(selector):
            images = {key: term.arguments[position] for key, position in picks.items()}
            if residuals.is_composite(term) and (chain := residuals.cases(selector, images, term)):
                return chain
        return residuals.waiting(term, selector.free - residuals.leaves)

    def _binder(self, binder: Binder, scope: Substitution) -> Steps:
        residuals, plain = self.residuals, self.residuals.tables.plain
        self._ground.effort.spend(50)
        if (simpler := without_one_point(binder)) is not binder:
            return (yield self._steps(simpler, scope))
        values = {v: plain(scope.values[v]) for v in binder.free if v in scope.values}
        whole = substitute(binder, values)
        if not whole.free:
            return self._ground.normal(whole)
        if binder.kind not in ("forall", "exists") or not residuals.has_leaves(whole):
            return whole
        expanded = yield self._expand(binder, scope)
        if expanded is binder:
            return residuals.waiting(whole, whole.free - residuals.leaves)
        return expanded

    def _expand(self, binder: Binder, scope: Substitution) -> Steps:
        """A quantifier as the junction of its instances, or else the quantifier itself."""
        exists = binder.kind == "exists"
        stand_ins = {v: Variable(f"@{next(self._stand_ins)}", v.sort) for v in binder.variables}
        body: Term | None = None
        for variable, stand_in in stand_ins.items():
            values = self._domains.of(stand_in, TRUE, True)
            if values is None:
                body = body or (
                    yield self._steps(binder.body, Substitution({**scope.values, **stand_ins}))
                )
                values = self._domains.of(stand_in, body if exists else negation(body), True)
            if values is not None:
                others = tuple([other for other in binder.variables if other is not variable])
                rest = Binder(binder.kind, others, binder.body) if others else binder.body
                instances = []
                for value in values:
                    instances.append((yield self._steps(rest, scope.extended({variable: value}))))
                return self._junction(instances, exists) or binder
        return binder

    def _junction(self, instances: list[Term], exists: bool) -> Term | None:
        residuals = self.residuals
        junction = residuals.any_of(instances) if exists else residuals.all_of(instances)
        # How an undefined quantifier is spelt depends on how the rewriter enumerates.
        return junction if residuals.ranges.is_defined(junction) else None
