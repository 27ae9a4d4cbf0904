"""Finding shapes and ranges that every summand keeps.

The search starts from the initial state, as if nothing ever changed. Each round evaluates the
summands under what is assumed so far, and weakens whatever one of them breaks. A round that breaks
nothing is the inductive proof.
"""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

from mcrl2_cleave.lps.names import FreshNames, all_names
from mcrl2_cleave.lps.operators import conjunction
from mcrl2_cleave.lps.specification import LinearProcess, Summand
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lps.traversal import substitute
from mcrl2_cleave.unfold.cases import CaseSplitter, SummandCase, TooManyCasesError
from mcrl2_cleave.unfold.closure import RangeClosure
from mcrl2_cleave.unfold.controls import Controls
from mcrl2_cleave.unfold.domains import BinderDomains
from mcrl2_cleave.unfold.effort import Effort, GaveUpError
from mcrl2_cleave.unfold.ground import GroundTerms
from mcrl2_cleave.unfold.layout import ParameterLayout, Write
from mcrl2_cleave.unfold.marks import MISSHAPEN
from mcrl2_cleave.unfold.partial.residuals import Residuals
from mcrl2_cleave.unfold.partial.rules import UserRules
from mcrl2_cleave.unfold.partial.specialiser import Specialiser, Substitution
from mcrl2_cleave.unfold.ranges import ProvenRanges
from mcrl2_cleave.unfold.shapes import Shape, stems
from mcrl2_cleave.unfold.tables import PointTables

_CASES_PER_LEAF = 32
_LEAST_CASE_LIMIT = 256
_MOST_SUMMANDS = 8192


class LeafSummand(NamedTuple):
    """A summand over the leaves."""

    summand: Summand
    origin: int
    risky: bool = False


class ShapeInvariant:
    def __init__(self, process: LinearProcess, candidates: list[Variable], effort: Effort) -> None:
        self.ground = ground = GroundTerms(process.data, effort)
        self.tables = PointTables(ground)
        self.ranges = ProvenRanges(ground, self.tables)
        self._domains = BinderDomains(ground, self.tables, self.ranges)
        self._rules = UserRules(ground)
        self._leaves: set[Variable] = set()
        self.layouts: dict[Variable, ParameterLayout] = {}
        self._start_afresh()
        self._initial = dict(zip(process.parameters, process.initial, strict=True))
        self._controls = Controls(process, self.specialiser)
        names = all_names(process)
        self._summands = [_unshadowed(s, process.parameters, names) for s in process.summands]
        self._used = [summand.reads() | summand.writes() for summand in self._summands]
        stem = stems(process.parameters)
        for parameter in candidates:
            initial = ground.normal(self._initial[parameter])
            shape = Shape(self.specialiser.residuals, names, stem[parameter], initial)
            self.layouts[parameter] = ParameterLayout(ground, shape, initial)
            self._controls.guess_start(parameter, self.layouts[parameter])

    def _start_afresh(self) -> None:
        """Forget all evaluation, which may have relied on a term being defined.

        Whatever remembers a result that rests on a claim of the ranges has to be renewed here.
        """
        deferring, self.specialiser = [
            Specialiser(
                Residuals(self.ground, self.tables, self.ranges, self._leaves, deferring),
                self._rules,
                self._domains,
            )
            for deferring in (True, False)
        ]
        self._splitter = CaseSplitter(deferring, self.specialiser, self._domains)
        self._split: dict[int, tuple[object, list[SummandCase]]] = {}
        self.closure = RangeClosure(self.ground, self.ranges, self._domains)
        for layout in self.layouts.values():
            layout.shape.start_afresh(self.specialiser.residuals)

    def establish(self) -> list[LeafSummand]:
        while True:
            self._declare()
            cases = self._all_cases()
            if cases is None or self._adapt([case for case, _ in cases]):
                continue
            steps = [
                LeafSummand(self._over_leaves(case), origin, case.risky) for case, origin in cases
            ]
            if not self.closure.close([step.summand for step in steps]):
                if self.ranges.claims_hold():
                    return steps
                self._start_afresh()

    def _declare(self) -> None:
        for layout in self.layouts.values():
            if layout.control and layout.shape.is_whole:
                layout.stop_idling()
        self.layouts = {p: it for p, it in self.layouts.items() if not it.shape.is_whole}
        if not self.layouts:
            raise GaveUpError
        self.ground.effort.allow_for(sum(len(it.shape.leaves) for it in self.layouts.values()))
        for parameter, value in self.state().items():
            self.ranges.declare(parameter, value)

    def state(self) -> dict[Variable, Term]:
        """The new parameters, with their initial values."""
        state: dict[Variable, Term] = {}
        for parameter, value in self._initial.items():
            layout = self.layouts.get(parameter)
            state |= layout.shape.leaves if layout else {parameter: value}
        return state

    def layouts_of(self, index: int) -> dict[Variable, ParameterLayout]:
        """Those that a summand may read or change."""
        used, written = self._used[index], self._summands[index].writes()
        return {p: it for p, it in self.layouts.items() if p in used or it.control in written}

    def _all_cases(self) -> list[tuple[SummandCase, int]] | None:
        """None if a summand has too many, in which case some shapes are given up."""
        found: list[tuple[SummandCase, int]] = []
        for index, summand in enumerate(self._summands):
            self.ground.effort.spend(10 + len(self._used[index]))
            layouts = self.layouts_of(index)
            try:
                found += [(case, index) for case in self._cases(index, layouts)]
            except TooManyCasesError:
                if layouts:
                    lost = summand.writes() & layouts.keys() or layouts.keys()
                    self.layouts = {p: it for p, it in self.layouts.items() if p not in lost}
                    return None
                found.append((SummandCase(summand), index))
            if len(found) > _MOST_SUMMANDS:
                raise GaveUpError
        return found

    def _cases(self, index: int, layouts: dict[Variable, ParameterLayout]) -> list[SummandCase]:
        summand = self._summands[index]
        if not layouts and not summand.variables:
            return [SummandCase(summand)]
        leaves = [leaf for layout in layouts.values() for leaf in layout.shape.leaves]
        controls = list(dict.fromkeys(it.control for it in layouts.values() if it.control))
        assumptions = (
            [layout.term() for layout in layouts.values()],
            {
                v: self.ranges.of(v)
                for v in (*leaves, *controls, *self._used[index] - layouts.keys())
            },
        )
        if index not in self._split or self._split[index][0] != assumptions:
            limit = max(_LEAST_CASE_LIMIT, _CASES_PER_LEAF * len(leaves))
            starts = self._starts(summand, layouts, controls)
            self._split[index] = (
                assumptions,
                self._splitter.cases(index, starts, self._needs, limit),
            )
        return self._split[index][1]

    def _starts(
        self, summand: Summand, layouts: dict[Variable, ParameterLayout], controls: list[Variable]
    ) -> list[tuple[SummandCase, Substitution]]:
        """The summand in each control state, which decides whether a parameter has its shape."""
        kept = [*controls, *[p for p, layout in layouts.items() if layout.control]]
        updates = [(p, p) for p in kept if p not in summand.writes()]
        summand = summand._replace(updates=(*summand.updates, *updates))
        starts = []
        for states in product(*[self._splitter.values(control) or () for control in controls]):
            self.ground.effort.spend(20)
            assumed: dict[Term, Term] = dict(zip(controls, states, strict=True))
            values = {parameter: layout.value_at(assumed) for parameter, layout in layouts.items()}
            scope = Substitution({**dict(zip(controls, states, strict=True)), **values})
            starts.append((SummandCase(summand, tuple(assumed.items())), scope))
        if not starts:
            raise TooManyCasesError
        return starts

    def _writes(self, case: SummandCase) -> dict[Variable, Write]:
        updates = dict(case.summand.updates)
        return {
            p: Write(value, {c: updates[c] for c in self._controls.of(p) if c in updates})
            for p, value in updates.items()
            if p in self.layouts
        }

    def _needs(self, case: SummandCase) -> list[Term]:
        composite, needs = self.specialiser.residuals.is_composite, []
        for parameter, write in self._writes(case).items():
            layout = self.layouts[parameter]
            if layout.control and (target := write.targets[layout.control]).free:
                needs.append(target)
            for _, shape, value in layout.pieces(write):
                if not isinstance(shape, Variable) and composite(shape):
                    needs.append(value)
        return needs

    def _adapt(self, cases: list[SummandCase]) -> bool:
        """Let each layout see the writes of the cases that can happen; whether one has changed."""
        writes: dict[Variable, list[Write]] = {parameter: [] for parameter in self.layouts}
        for case in cases:
            self.ground.effort.spend(10)
            if (own := self._writes(case)) and self.closure.is_possible(self._condition(case)):
                for parameter, write in own.items():
                    writes[parameter].append(write)
        changed, normal = False, self.ground.normal
        for parameter, layout in self.layouts.items():
            targets = {c: normal(self._initial[c]) for c in self._controls.of(parameter)}
            start = Write(normal(self._initial[parameter]), targets)
            changed |= layout.adapt(writes[parameter], start)
        return changed

    def _condition(self, case: SummandCase) -> Term:
        tests = [self.specialiser.residuals.equal(*pair) for pair in case.assumed]
        return conjunction([*tests, case.summand.condition])

    def _over_leaves(self, case: SummandCase) -> Summand:
        summand, assumed, writes = case.summand, dict(case.assumed), self._writes(case)
        condition, updates = self._condition(case), []
        for parameter, value in summand.updates:
            if parameter not in writes:
                updates.append((parameter, value))
                continue
            for _, leaf, part in self.layouts[parameter].pieces(writes[parameter]):
                if not isinstance(leaf, Variable):
                    return Summand(summand.variables, condition, (MISSHAPEN,))
                updates.append((leaf, part))
        self.ground.effort.spend(20 + len(updates))
        changes = tuple([(p, value) for p, value in updates if value not in (p, assumed.get(p))])
        return Summand(summand.variables, condition, summand.actions, changes)


def _unshadowed(summand: Summand, parameters: tuple[Variable, ...], names: FreshNames) -> Summand:
    taken = {parameter.name for parameter in parameters} if summand.variables else set()
    fresh = {v: Variable(names.fresh(v.name), v.sort) for v in summand.variables if v.name in taken}
    renamed = summand.map_terms(lambda term: substitute(term, fresh)) if fresh else summand
    return renamed._replace(variables=tuple([fresh.get(v, v) for v in summand.variables]))
