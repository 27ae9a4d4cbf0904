"""What the text of a normalised process proves about its parameters, without exploring it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import product
from math import prod

from mcrl2_cleave.lps.normalise import bindings_in
from mcrl2_cleave.lps.operators import branches, conjuncts, head_of, operator_of
from mcrl2_cleave.lps.redefinitions import fits_values
from mcrl2_cleave.lps.signature import Signature, argument_sorts, signature_of
from mcrl2_cleave.lps.specification import Equation, LinearProcess
from mcrl2_cleave.lps.terms import Apply, Number, Symbol, Term, Variable
from mcrl2_cleave.lps.traversal import substitute, subterms

# Built-in operators that have a value for all values of free sorts.
_TOTAL = frozenset().union(
    ("!", "&&", "||", "=>", "if", "==", "!=", "<", "<=", ">", ">=", "#", "in", "<|", "++"),
    ("+", "-", "*", "div", "mod", "min", "max", "abs", "succ", "pred", "@cNat", "@cInt", "@cNeg"),
    ("Pos2Nat", "Pos2Int", "Pos2Real", "Nat2Int", "Nat2Real", "Int2Real"),
)
_GROWING = frozenset().union(
    ("<|", "++", "+", "*", "succ", "Pos2Nat", "@cNat"),
    ("@succ_nat", "@succ_pos", "@plus_nat", "@plus_pos"),
)
_MOST_INSTANCES = 64


def _may_make_partial(equation: Equation, signature: Signature) -> bool:
    """Whether it may give a total operator an undefined result for defined operands."""
    head = head_of(equation.left)
    return (
        isinstance(head, Symbol)
        and head.name in _TOTAL
        and all(map(signature.is_free, argument_sorts(head)))
        and not signature.is_value(equation.right)
        and fits_values(equation.left, signature)
    )


class Facts:
    """Which parameters are constant, control flow or growing, and which terms are defined."""

    def __init__(self, process: LinearProcess) -> None:
        self._process = process
        self._signature = signature_of(process.data)
        self._total = _TOTAL.difference(mapping.name for mapping in process.data.mappings)
        if any(_may_make_partial(e, self._signature) for e in self._signature.redefinitions):
            self._total = frozenset()  # the standard operators call each other
        self._sources: dict[Variable, dict[Term, None]] = {
            parameter: {value: None}
            for parameter, value in zip(process.parameters, process.initial, strict=True)
        }
        for summand in process.summands:
            for parameter, value in summand.updates:
                self._sources[parameter][value] = None

    @cached_property
    def constants(self) -> dict[Variable, tuple[Term, ...]]:
        """The parameters that are only ever given constants, or copies of such parameters."""
        found: dict[Variable, dict[Term, None]] = {parameter: {} for parameter in self._sources}
        changed = True
        while changed:
            changed = False
            for parameter in list(found):
                outcomes = [self._outcomes(value, found) for value in self._sources[parameter]]
                if None in outcomes:
                    del found[parameter]
                    changed = True
                    continue
                size = len(found[parameter])
                found[parameter].update((value, None) for some in outcomes for value in some or ())
                changed |= len(found[parameter]) > size
        return {parameter: tuple(values) for parameter, values in found.items()}

    def _outcomes(self, term: Term, found: Mapping[Variable, Iterable[Term]]) -> list[Term] | None:
        outcomes: list[Term] = []
        pending = [term]
        while pending:
            current = pending.pop()
            if (choice := branches(current)) and self.is_total(choice[0]):
                pending += choice[:0:-1]
            elif isinstance(current, Variable) and current in found:
                outcomes += found[current]
            elif not current.free and self._signature.is_value(current):
                outcomes.append(current)
            else:
                return None
        return outcomes

    def values_of(self, term: Term) -> tuple[Term, ...] | None:
        """Few closed terms that cover the term's value in every reachable state, if provable."""
        if not self._signature.is_free(term.sort):
            return None
        outcomes = self._outcomes(term, self.constants)
        if outcomes is not None:
            return tuple(dict.fromkeys(outcomes))
        if not self.is_total(term):
            return None
        return self._signature.elements(term.sort) or self._instances(term)

    def _instances(self, term: Term) -> tuple[Term, ...] | None:
        variables = sorted(term.free, key=lambda variable: variable.name)
        choices = [
            self.constants.get(v) or self._signature.elements(v.sort) or () for v in variables
        ]
        if not 0 < prod(map(len, choices)) <= _MOST_INSTANCES:
            return None
        return tuple(
            substitute(term, dict(zip(variables, values, strict=True)))
            for values in product(*choices)
        )

    def is_total(self, term: Term) -> bool:
        """Whether the term provably has a proper value in every reachable state."""
        return term.free.isdisjoint(self._partial) and self._has_total_symbols(term)

    @cached_property
    def _partial(self) -> frozenset[Variable]:
        """The parameters that may come to hold an undefined term."""
        sources = self._sources.items()
        partial = {p for p, values in sources if not all(map(self._has_total_symbols, values))}
        while more := {
            p for p, values in sources if p not in partial and any(v.free & partial for v in values)
        }:
            partial |= more
        return frozenset(partial)

    def _has_total_symbols(self, term: Term) -> bool:
        signature = self._signature
        for part in subterms(term):
            if isinstance(part, Symbol):
                if part.name not in self._total and not signature.is_value(part):
                    return False
            elif (
                not isinstance(part, Apply | Variable | Number)
                or not signature.is_free(part.sort)
                or (isinstance(part, Apply) and operator_of(part) is None)
            ):
                return False
        return True

    def growing(self, parameter: Variable) -> list[int]:
        """The summands that wrap the parameter in something larger: `q <| d`, `n + 1`."""

        def grows(value: Term) -> bool:
            if choice := branches(value):
                return any(isinstance(branch, Apply) and wraps(branch) for branch in choice[1:])
            return isinstance(value, Apply) and wraps(value)

        def wraps(value: Apply) -> bool:
            head = value.head
            return (
                parameter in value.free
                and isinstance(head, Symbol)
                and (head.name in _GROWING or self._signature.is_constructor(head))
            )

        return [
            index
            for index, summand in enumerate(self._process.summands)
            if any(written is parameter and grows(value) for written, value in summand.updates)
        ]

    @cached_property
    def control_flow(self) -> tuple[Variable, ...]:
        """The parameters that work as program counters.

        Summands only ever set one to a constant, and most test it for a constant first, so its
        values are the nodes of a graph that the summands walk.
        """
        balance = dict.fromkeys(self._process.parameters, 0)
        for summand in self._process.summands:
            tested = {
                variable
                for conjunct in conjuncts(summand.condition)
                for variable, value in bindings_in(conjunct)
                if not value.free
            }
            for parameter, value in summand.updates:
                if not self._is_choice_of_constants(value):
                    balance.pop(parameter, None)
                elif parameter in balance:
                    balance[parameter] += 1 if parameter in tested else -1
        return tuple(parameter for parameter, lead in balance.items() if lead > 0)

    def _is_choice_of_constants(self, term: Term) -> bool:
        pending = [term]
        while pending:
            current = pending.pop()
            if choice := branches(current):
                pending += choice[1:]
            elif current.free:
                return False
        return True
