"""Finding the values of sum variables and quantified variables.

The condition is evaluated with unknowns for the variables, which unfolds the user's mappings.
What is left of it bounds an unknown, which then takes each of its values in turn; or else an
unknown is split by its constructors, as mCRL2's enumerator does.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from math import inf
from typing import NamedTuple

from mcrl2_cleave.data.bounds import Intervals, UnknownBounds
from mcrl2_cleave.data.elements import Elements
from mcrl2_cleave.data.open_terms import unknowns_in
from mcrl2_cleave.data.unknowns import first_unused
from mcrl2_cleave.data.values import IRREGULAR, OPEN, UNSURE, Node, flags_of
from mcrl2_cleave.data.vocabulary import Code, Value
from mcrl2_cleave.errors import UnsupportedError
from mcrl2_cleave.lps.signature import argument_sorts
from mcrl2_cleave.lps.sorts import INT, NAT, POS, ContainerSort, FunctionSort, Sort
from mcrl2_cleave.lps.terms import Symbol

_FEW = 64
_MOST_SPLITS = 128
_MOST_SPLITS_IF_UNDEFINED = 8
_TRIES_PER_SOLUTION = 4
_GUESSES = 32
_PROBES = (2, 4, 16, 64, 256, 1024)


class UnboundedError(Exception):
    """The condition does not bound a variable; `undefined` if that is for an undefined term."""

    def __init__(self, verdict: Value) -> None:
        self.verdict = verdict
        self.undefined = _has_undefined_part(verdict) and not flags_of(verdict) & UNSURE


class _UnknownBinding(NamedTuple):
    """The unknown is `build(*parts)`, or without `build` its only part."""

    unknown: Node
    build: Code | None
    parts: tuple[Value, ...]


class _EnumerationBranch(NamedTuple):
    bindings: tuple[_UnknownBinding, ...]
    pending: dict[Node, bool]
    """The unknowns without a value, oldest first, and whether the caller needs one."""
    unused: int
    """The number of the next unknown."""
    splits: int = 0


class Enumerator:
    """Looks for the values at which `test(*captured, *values)` is not the opposite of `wanted`."""

    def __init__(
        self,
        elements: Elements,
        test: Code,
        captured: tuple[Value, ...],
        wanted: bool = True,
        most_tries: float = inf,
    ) -> None:
        self._evaluator = elements.evaluator
        self._elements = elements
        self._test = test
        self._captured = captured
        self._wanted = wanted
        self._outer = unknowns_in(captured)
        self._variables: list[Node] = []
        self._guessing = False
        self._tries_left = most_tries

    def verdicts(self, sorts: Sequence[Sort]) -> Iterator[Value]:
        """For a quantifier, which one witness may decide even if it is unbounded."""
        self._guessing = True
        return (verdict for _, verdict in self.solutions(sorts, [False] * len(sorts)))

    def witnesses(self, sorts: Sequence[Sort]) -> Iterator[tuple[list[Value], Value]]:
        """As `solutions`, but of an unbounded number it gives some values before it raises."""
        self._guessing = True
        return self.solutions(sorts, [True] * len(sorts))

    def solutions(
        self, sorts: Sequence[Sort], needed: Sequence[bool]
    ) -> Iterator[tuple[list[Value], Value]]:
        """Values and the verdict on them. A variable that does not matter stays unknown."""
        unused = first_unused(self._outer)
        self._variables = self._fresh(sorts, _EnumerationBranch((), {}, unused))
        pending = dict(zip(self._variables, needed, strict=True))
        stack = [iter([_EnumerationBranch((), pending, unused + len(sorts))])]
        while stack:
            if (branch := next(stack[-1], None)) is None:
                stack.pop()
                continue
            values, verdict = self._try(branch.bindings)
            self._tries_left -= 1
            if self._tries_left < 0:
                raise UnboundedError(verdict)
            if verdict is (not self._wanted):
                continue
            if not branch.pending:
                yield values, verdict
                continue
            bounds = UnknownBounds(verdict, self._wanted, self._evaluator.meter)
            unknowns = [unknown for unknown in branch.pending if bounds.mentions(unknown)]
            unknowns = unknowns or [unknown for unknown, need in branch.pending.items() if need]
            if unknowns:
                stack.append(self._refine(branch, bounds, unknowns))
            else:
                yield values, verdict

    def _fresh(self, sorts: Iterable[Sort], branch: _EnumerationBranch) -> list[Node]:
        numbered = self._elements.unknowns.numbered
        return [numbered(number, sort) for number, sort in enumerate(sorts, branch.unused)]

    def _try(self, bindings: tuple[_UnknownBinding, ...]) -> tuple[list[Value], Value]:
        self._evaluator.meter.charge(5000 + 500 * len(bindings))
        known: dict[Value, Value] = {}
        for unknown, build, parts in reversed(bindings):
            known[unknown] = build(*[known.get(p, p) for p in parts]) if build else parts[0]
        values = [known.get(variable, variable) for variable in self._variables]
        return values, self._test(*self._captured, *values)

    def _refine(
        self, branch: _EnumerationBranch, bounds: UnknownBounds, unknowns: list[Node]
    ) -> Iterator[_EnumerationBranch]:
        finite = []
        for unknown in unknowns:
            if found := self._candidates(bounds, unknown):
                finite.append((unknown, *found))
                if found[0] <= 1:
                    break
        if finite:
            unknown, _, values = min(finite, key=lambda choice: choice[1])
            return _assign(branch, unknown, values)
        for unknown in unknowns:
            if constructors := self._constructors(unknown.op.sort):
                return self._split(branch, bounds.condition, unknown, constructors)
        numbers = [unknown for unknown in unknowns if unknown.op.sort in (POS, NAT, INT)]
        for unknown in [] if self._outer else numbers:
            if (bounded := self._probe(branch, bounds, unknown)) is not None:
                return _assign(branch, unknown, _integers(bounded))
        return self._guess(branch, bounds, numbers[:1] if self._guessing else [])

    def _candidates(
        self, bounds: UnknownBounds, unknown: Node
    ) -> tuple[int, Iterable[Value]] | None:
        """How many values an unknown can take, and which, if that is finite."""
        self._evaluator.meter.charge(5000)
        sort = unknown.op.sort
        if sort in (POS, NAT, INT):
            spans = bounds.intervals(unknown)
            if spans and (spans[0][0] == -inf or spans[-1][1] == inf):
                return None
            return sum(high - low + 1 for low, high in spans), _integers(spans)
        if (listed := bounds.points(unknown)) is not None:
            return len(listed), listed
        count = self._elements.count(sort)
        if count is None or (count > _FEW and self._constructors(sort)):
            return None
        return count, self._elements.values(sort)

    def _constructors(self, sort: Sort) -> tuple[Symbol, ...]:
        if isinstance(sort, ContainerSort) and sort.kind == "List":
            return Symbol("[]", sort), Symbol("|>", FunctionSort((sort.element, sort), sort))
        return self._evaluator.signature.constructors(sort)

    def _split(
        self,
        branch: _EnumerationBranch,
        verdict: Value,
        unknown: Node,
        constructors: tuple[Symbol, ...],
    ) -> Iterator[_EnumerationBranch]:
        if branch.splits >= _MOST_SPLITS_IF_UNDEFINED:
            error = UnboundedError(verdict)
            if error.undefined or branch.splits >= _MOST_SPLITS:
                raise error
        others = {u: need for u, need in branch.pending.items() if u is not unknown}
        # Constants first, so that a quantifier meets small witnesses before it gives up.
        for constructor in sorted(constructors, key=lambda c: len(argument_sorts(c))):
            parts = self._fresh(argument_sorts(constructor), branch)
            binding = _UnknownBinding(unknown, self._evaluator.function(constructor), tuple(parts))
            pending = others | dict.fromkeys(parts, branch.pending[unknown])
            unused = branch.unused + len(parts)
            yield _EnumerationBranch(
                (*branch.bindings, binding), pending, unused, branch.splits + 1
            )

    def _probe(
        self, branch: _EnumerationBranch, bounds: UnknownBounds, unknown: Node
    ) -> Intervals | None:
        """Bound a number by trying `n + k` for it, which conditional equations can decide."""
        if not bounds.mentions(unknown) or _has_undefined_part(bounds.condition):
            return None
        standard, sort = self._evaluator.standard, unknown.op.sort
        spans = bounds.intervals(unknown)
        low, high = spans[0][0], spans[-1][1]
        if high == inf:
            kind = POS if sort is POS else NAT
            wrap = standard("@cInt", INT, NAT) if sort is INT else None
            high = self._limit(branch, unknown, self._fresh([kind], branch)[0], wrap)
        if low == -inf and high != inf:
            negate = standard("@cNeg", INT, POS)
            low = -self._limit(branch, unknown, self._fresh([POS], branch)[0], negate)
        return None if low == -inf or high == inf else [(low, high)]

    def _limit(
        self, branch: _EnumerationBranch, unknown: Node, number: Node, wrap: Code | None
    ) -> Value:
        sort, added = number.op.sort, 0
        succ = self._evaluator.standard("@succ_pos" if sort is POS else "@succ_nat", sort, sort)
        for probe in _PROBES:
            while added < probe:
                number, added = succ(number), added + 1
            binding = _UnknownBinding(unknown, None, (wrap(number) if wrap else number,))
            if self._try((*branch.bindings, binding))[1] is (not self._wanted):
                return probe
        return inf

    def _guess(
        self, branch: _EnumerationBranch, bounds: UnknownBounds, numbers: list[Node]
    ) -> Iterator[_EnumerationBranch]:
        for unknown in [] if self._outer else numbers:
            spans = bounds.intervals(unknown)
            for low, high in spans:
                centre = min(max(0, low), high)
                near = [(max(low, centre - _GUESSES), min(high, centre + _GUESSES))]
                yield from _assign(branch, unknown, sorted(_integers(near), key=abs))
        raise UnboundedError(bounds.condition)


def few_solutions(
    elements: Elements, test: Code, captured: tuple[Value, ...], sort: Sort, most: int
) -> list[Value] | None:
    """The values of one variable at which a part of a condition is not false, if they are few."""
    solver = Enumerator(elements, test, captured, most_tries=_TRIES_PER_SOLUTION * most)
    try:
        found = dict.fromkeys(values[0] for values, _ in solver.solutions([sort], [True]))
    except (UnboundedError, UnsupportedError):
        return None  # the rest of the condition may bound the variable, or guard this part
    return list(found) if len(found) <= most else None


def _assign(
    branch: _EnumerationBranch, unknown: Node, values: Iterable[Value]
) -> Iterator[_EnumerationBranch]:
    pending = {u: need for u, need in branch.pending.items() if u is not unknown}
    for value in values:
        bindings = (*branch.bindings, _UnknownBinding(unknown, None, (value,)))
        yield _EnumerationBranch(bindings, pending, branch.unused, branch.splits)


def _integers(spans: Intervals) -> Iterator[int]:
    for low, high in spans:
        yield from range(low, high + 1)


def _has_undefined_part(verdict: Value) -> bool:
    """Whether the verdict holds a closed term that no equation evaluates, such as head([])."""
    stack, seen = [verdict], set()
    while stack:
        node = stack.pop()
        if type(node) is not Node or not node.flags or node in seen:
            continue
        seen.add(node)
        op = node.op
        is_function = isinstance(op.sort, FunctionSort) or (op.domain and not node.args)
        if node.flags & OPEN or op.rank >= 0 or op.name == "@constructor":
            stack.extend(node.args)
        elif op.flags & IRREGULAR and not is_function:
            return True
    return False
