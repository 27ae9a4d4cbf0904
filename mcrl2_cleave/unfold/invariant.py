"""Finding shapes and ranges that every summand keeps.

The search starts from the initial state, as if nothing ever changed. Each round evaluates the
summands under what is assumed so far, and weakens whatever one of them breaks. A round that breaks
nothing is the inductive proof.
"""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

from mcrl2_cleave.lps.names import all_names, short_names
from mcrl2_cleave.lps.operators import conjunction
from mcrl2_cleave.lps.specification import LinearProcess, Summand
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lps.traversal import substitute, subterms
from mcrl2_cleave.unfold.cases import Case, Splitter, TooManyCasesError
from mcrl2_cleave.unfold.domains import Domains
from mcrl2_cleave.unfold.effort import Effort, GaveUpError
from mcrl2_cleave.unfold.ground import Ground
from mcrl2_cleave.unfold.marks import MISSHAPEN
from mcrl2_cleave.unfold.partial.residuals import Residuals
from mcrl2_cleave.unfold.partial.rules import Rules
from mcrl2_cleave.unfold.partial.specialiser import Scope, Specialiser
from mcrl2_cleave.unfold.ranges import Range, Ranges
from mcrl2_cleave.unfold.shapes import Piece, Shape
from mcrl2_cleave.unfold.tables import Tables

_CASES_PER_LEAF = 32
_LEAST_CASE_LIMIT = 256
_MOST_SUMMANDS = 8192


class Step(NamedTuple):
    """A summand over the leaves."""

    summand: Summand
    origin: int
    risky: bool = False


class Invariant:
    def __init__(self, process: LinearProcess, candidates: list[Variable], effort: Effort) -> None:
        self.ground = ground = Ground(process.data, effort)
        self.tables = Tables(ground)
        self.ranges = Ranges(ground, self.tables)
        self._domains = Domains(ground, self.tables, self.ranges)
        self._rules = Rules(ground)
        self._leaves: set[Variable] = set()
        self._start_afresh()
        self._process = process
        self._names = all_names(process)
        self._summands = [self._unshadowed(summand) for summand in process.summands]
        self._initial = dict(zip(process.parameters, process.initial, strict=True))
        stems = {parameter: name for name, parameter in short_names(process.parameters).items()}
        residuals = self.specialiser.residuals
        self.shapes = {
            p: Shape(residuals, self._names, stems.get(p, p.name), ground.normal(self._initial[p]))
            for p in candidates
        }
        self._pieces: dict[tuple[Term, Term], list[Piece]] = {}
        self._followed: set[Summand] = set()

    def _start_afresh(self) -> None:
        """Forget all evaluation, which may have relied on a term being defined."""
        patient, self.specialiser = [
            Specialiser(
                Residuals(self.ground, self.tables, self.ranges, self._leaves, patient),
                self._rules,
                self._domains,
            )
            for patient in (True, False)
        ]
        self._splitter = Splitter(patient, self.specialiser, self._domains)

    def _unshadowed(self, summand: Summand) -> Summand:
        taken = {parameter.name for parameter in self._process.parameters}
        fresh: dict[Variable, Term] = {}
        variables = []
        for variable in summand.variables:
            if variable.name in taken:
                fresh[variable] = variable = Variable(
                    self._names.fresh(variable.name), variable.sort
                )
            variables.append(variable)
        renamed = summand.map_terms(lambda term: substitute(term, fresh)) if fresh else summand
        return renamed._replace(variables=tuple(variables))

    def establish(self) -> list[Step]:
        while True:
            self._declare()
            cases = self._cases()
            if cases is None or self._reshape([case for case, _ in cases]):
                continue
            steps = [Step(self._over_leaves(case), origin, case.risky) for case, origin in cases]
            if self._widen([step.summand for step in steps]):
                continue
            if self.ranges.claims_hold():
                return steps
            self._start_afresh()

    def _declare(self) -> None:
        self.shapes = {p: shape for p, shape in self.shapes.items() if not shape.is_whole}
        if not self.shapes:
            raise GaveUpError
        for parameter, value in self.state().items():
            self.ranges.declare(parameter, value)

    def state(self) -> dict[Variable, Term]:
        """The new parameters, with their initial values."""
        state: dict[Variable, Term] = {}
        for parameter, value in self._initial.items():
            state |= (
                self.shapes[parameter].leaves if parameter in self.shapes else {parameter: value}
            )
        return state

    def touches(self, summand: Summand) -> bool:
        return not self.shapes.keys().isdisjoint(summand.reads() | summand.writes())

    def _cases(self) -> list[tuple[Case, int]] | None:
        """None if a summand has too many, in which case some shapes are given up."""
        scope = Scope({parameter: shape.term for parameter, shape in self.shapes.items()})
        leaves = sum(len(shape.leaves) for shape in self.shapes.values())
        limit = max(_LEAST_CASE_LIMIT, _CASES_PER_LEAF * leaves)
        found: list[tuple[Case, int]] = []
        for index, summand in enumerate(self._summands):
            try:
                cases = self._splitter.cases(index, summand, scope, self._misfits, limit)
            except TooManyCasesError:
                if self.touches(summand):
                    used = summand.writes() & self.shapes.keys() or summand.reads()
                    self.shapes = {p: shape for p, shape in self.shapes.items() if p not in used}
                    return None
                cases = [Case(summand)]
            found += [(case, index) for case in cases]
            if len(found) > _MOST_SUMMANDS:
                raise GaveUpError
        return found

    def _differences(self, parameter: Variable, value: Term) -> list[Piece]:
        shape = self.shapes[parameter]
        if (shape.term, value) not in self._pieces:
            self._pieces[shape.term, value] = list(shape.pieces(value))
        return self._pieces[shape.term, value]

    def _updates(self, case: Case) -> list[tuple[Shape, Piece]]:
        return [
            (self.shapes[parameter], piece)
            for parameter, value in case.summand.updates
            if parameter in self.shapes
            for piece in self._differences(parameter, value)
        ]

    def _misfits(self, case: Case) -> list[Term]:
        composite = self.specialiser.residuals.is_composite
        pieces = [piece for _, piece in self._updates(case)]
        return [
            value for _, part, value in pieces if type(part) is not Variable and composite(part)
        ]

    def _reshape(self, cases: list[Case]) -> bool:
        """Give the shapes the points that the cases write, and keep whole what they reshape."""
        changed: dict[Shape, None] = {}
        for case in cases:
            pieces = [item for item in self._updates(case) if type(item[1][1]) is not Variable]
            if not pieces or not self.ranges.is_possible(self._condition(case)):
                continue
            for shape, (path, _, value) in pieces:
                if (depth := shape.missing_point(path)) is not None:
                    point = path[depth]
                    assert isinstance(point, Term)
                    shape.add_point(path[:depth], point)
                elif self.ground.undefined.isdisjoint(subterms(value)):
                    shape.keep_whole(path)
                else:
                    continue
                changed[shape] = None
        for shape in changed:
            shape.rebuild()
        return bool(changed)

    def _condition(self, case: Case) -> Term:
        tests = [self.specialiser.residuals.equal(*pair) for pair in case.assumed]
        return conjunction([*tests, case.summand.condition])

    def _over_leaves(self, case: Case) -> Summand:
        summand, assumed = case.summand, dict(case.assumed)
        summand = summand._replace(condition=self._condition(case))
        updates: list[tuple[Variable, Term]] = []
        for parameter, value in summand.updates:
            if parameter not in self.shapes:
                updates.append((parameter, value))
                continue
            for _, leaf, part in self._differences(parameter, value):
                if not isinstance(leaf, Variable):
                    return summand._replace(actions=(MISSHAPEN,), updates=())
                updates.append((leaf, part))
        changes = [(p, value) for p, value in updates if value not in (p, assumed.get(p))]
        return summand._replace(updates=tuple(changes))

    def _widen(self, summands: list[Summand]) -> bool:
        """Close the ranges under the summands; whether any has grown."""
        readers: dict[Variable, list[Summand]] = {}
        queued = dict.fromkeys(summand for summand in summands if summand.updates)
        for summand in queued:
            self.ground.effort.spend(5 + len(summand.updates))
            for variable in summand.reads():
                readers.setdefault(variable, []).append(summand)
        queue, grown = deque(queued), False
        while queue:
            del queued[summand := queue.popleft()]
            for parameter in self.ranges.follow(summand, self._sums(summand)):
                grown = True
                for reader in readers.get(parameter, ()):
                    if reader not in queued:
                        queued[reader] = None
                        queue.append(reader)
        return grown

    def _sums(self, summand: Summand) -> dict[Variable, Range]:
        domains = {v: self._domains.of(v, summand.condition, False) for v in summand.variables}
        return {
            variable: tuple(map(self.ground.value, values))
            for variable, values in domains.items()
            if values is not None
        }
