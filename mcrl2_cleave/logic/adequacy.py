"""The coarsest equivalence that is known to preserve a formula; docs/method.md has the proof.

A modality over *strong* labels is preserved wherever it stands. Any other must be in a *loop*: a
fixed point that comes back to itself, with the same arguments, after each `tau`, so that it makes
no difference how many inert steps come first.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from mcrl2_cleave.logic.formula import (
    FixedPoint,
    Formula,
    Junction,
    Modality,
    Quantifier,
    Recursion,
    modalities,
    parts,
    subformulas,
)
from mcrl2_cleave.logic.matching import Matcher
from mcrl2_cleave.lps.operators import FALSE, TRUE
from mcrl2_cleave.lps.terms import Term
from mcrl2_cleave.lts.equivalence import Equivalence


class Adequacy(NamedTuple):
    """An equivalence that preserves a formula."""

    equivalence: Equivalence
    strong: tuple[Modality, ...]
    """The modalities whose labels must be matched at once; none under strong bisimilarity."""
    reason: str
    """Which part of the formula rules out a coarser equivalence."""
    assumes_progress: bool = False
    """Whether this holds only if the process has no deadlock."""


class _Needs(NamedTuple):
    """The modalities of a subformula that ask for more than branching bisimilarity."""

    strong: frozenset[Modality] = frozenset()
    counting: frozenset[Modality] = frozenset()
    """Those that can count `tau` steps."""
    diverging: frozenset[Modality] = frozenset()
    """Those that can tell an endless run of `tau` from a deadlock."""
    progressing: frozenset[Modality] = frozenset()
    """Those that ask only whether there is any step at all."""

    def cost(self) -> tuple[int, ...]:
        kinds = len({modality.steps for modality in self.strong})
        return len(self.counting), len(self.progressing), kinds, len(self.diverging)


def _all(needs: Iterable[_Needs]) -> _Needs:
    return _Needs(*(frozenset().union(*column) for column in zip(*needs, strict=True)))


def adequacy(formula: Formula, matcher: Matcher, *, deadlocks: bool = True) -> Adequacy:
    """Unless `deadlocks`, the answer may count on there being none, and then says so."""
    needs = _Analysis(formula, matcher).preserved[formula]
    order = modalities(formula)

    def origins(culprits: frozenset[Modality]) -> str:
        first, *more = dict.fromkeys(m.origin for m in order if m in culprits)
        return f"{first} (and {len(more)} more)" if more else first

    if counting := needs.counting | (needs.progressing if deadlocks else frozenset()):
        return Adequacy("bisim", (), f"{origins(counting)} can count hidden steps")
    reasons = []
    if needs.strong:
        reasons.append(f"{origins(needs.strong)} asks what can happen at once")
    if diverging := needs.diverging | needs.progressing:
        reasons.append(f"{origins(diverging)} is sensitive to endless hidden steps")
    return Adequacy(
        "dpbranching-bisim" if diverging else "branching-bisim",
        tuple(modality for modality in order if modality in needs.strong),
        "; ".join(reasons),
        bool(needs.progressing),
    )


class _Analysis:
    def __init__(self, formula: Formula, matcher: Matcher) -> None:
        self._matcher = matcher
        self.preserved: dict[Formula, _Needs] = {}
        """What makes each subformula preserved, given that the variables in it are."""
        for part in subformulas(formula):
            self.preserved[part] = self._needs(part)

    def on_tau(self, modality: Modality) -> Term:
        return self._matcher.condition(modality.steps, ())

    def _needs(self, formula: Formula) -> _Needs:
        inner = _all([_Needs(), *(self.preserved[part] for part in parts(formula))])
        if isinstance(formula, FixedPoint):
            loops = (_Loop(self, formula, universal) for universal in (True, False))
            return min([inner, *(loop.needs(formula.body) for loop in loops)], key=_Needs.cost)
        if not isinstance(formula, Modality):
            return inner
        alone = frozenset({formula})
        if self.on_tau(formula) is FALSE:
            return _all([inner, _Needs(strong=alone)])
        if formula.steps is TRUE and _asks_for_a_step(formula):
            return _Needs(progressing=alone)
        return _all([inner, _Needs(counting=alone)])


def _asks_for_a_step(modality: Modality) -> bool:
    return modality.body is (FALSE if modality.universal else TRUE)


class _Loop:
    """A fixed point as a loop of boxes, in which words it is described, or dually of diamonds."""

    def __init__(self, analysis: _Analysis, fixed_point: FixedPoint, universal: bool) -> None:
        self._on_tau = analysis.on_tau
        self._preserved = analysis.preserved
        self._fixed_point = fixed_point
        self._universal = universal
        self._known: dict[tuple[Formula, bool], _Needs] = {}

    def needs(self, formula: Formula, looping: bool = False) -> _Needs:
        """`looping` says that wherever this part is required, it is again after any `tau`."""
        if (formula, looping) not in self._known:
            self._known[formula, looping] = self._needs(formula, looping)
        return self._known[formula, looping]

    def _needs(self, formula: Formula, looping: bool) -> _Needs:
        if isinstance(formula, Junction | Quantifier) and formula.universal == self._universal:
            looping = looping or self._loops(formula)
            return _all([self.needs(part, looping) for part in parts(formula)])
        if isinstance(formula, Junction):
            return self._disjunction(formula.operands, looping)
        if isinstance(formula, Modality):
            if self._returns(formula) and (looping or self._loops(formula)):
                ignores_divergence = self._fixed_point.greatest == self._universal
                return _Needs(diverging=frozenset(() if ignores_divergence else (formula,)))
            if looping and formula.universal == self._universal and self._on_tau(formula) is FALSE:
                return self._preserved[formula.body]
            if looping and self._holds_unless_stable(formula):
                return _Needs(diverging=frozenset({formula}))
        return self._preserved[formula]

    def _disjunction(self, operands: tuple[Formula, ...], looping: bool) -> _Needs:
        """One operand may lean on the loop; the others must be preserved by themselves."""
        if looping and (tests := [part for part in operands if self._holds_unless_stable(part)]):
            return _all([self.needs(tests[0], looping), *map(self._when_stable, operands)])
        choices = [
            _all(self.needs(p, looping) if p is free else self._preserved[p] for p in operands)
            for free in reversed(operands)
            if not isinstance(free, Term)
        ]
        return min(choices, key=_Needs.cost, default=_Needs())

    def _when_stable(self, formula: Formula) -> _Needs:
        """Two equivalent states without `tau` steps match each other's steps at once."""
        if isinstance(formula, Junction | Quantifier):
            return _all(map(self._when_stable, parts(formula)))
        return self._preserved[formula.body if isinstance(formula, Modality) else formula]

    def _returns(self, modality: Modality) -> bool:
        body, fixed_point = modality.body, self._fixed_point
        return (
            modality.universal == self._universal
            and isinstance(body, Recursion)
            and (body.number, body.arguments) == (fixed_point.number, fixed_point.parameters)
            and self._on_tau(modality) is not FALSE
        )

    def _loops(self, formula: Formula) -> bool:
        """Whether it requires the fixed point again after every `tau`."""
        if isinstance(formula, Junction | Quantifier) and formula.universal == self._universal:
            return any(map(self._loops, parts(formula)))
        if isinstance(formula, Modality) and self._returns(formula):
            return self._on_tau(formula) is TRUE
        return False

    def _holds_unless_stable(self, formula: Formula) -> bool:
        return (
            isinstance(formula, Modality)
            and formula.universal != self._universal
            and _asks_for_a_step(formula)
            and self._on_tau(formula) is TRUE
        )
