"""Lambdas, comprehensions and quantifiers.

As in mCRL2, the value of a lambda holds its body evaluated as far as it goes. So two lambdas that
come to the same are one value, and a state space with functions in it stays finite.
"""

from __future__ import annotations

from functools import partial, reduce

from mcrl2_cleave.data.elements import Elements
from mcrl2_cleave.data.enumerator import UnboundedError
from mcrl2_cleave.data.interpreter import Interpreter
from mcrl2_cleave.data.open_terms import unknowns_in
from mcrl2_cleave.data.quantifiers import QuantifierSearch
from mcrl2_cleave.data.unknowns import Unknowns, first_unused, variable_of
from mcrl2_cleave.data.values import INEXACT, IRREGULAR, UNSURE, Node, Operator
from mcrl2_cleave.data.vocabulary import Code, Value
from mcrl2_cleave.lps.sorts import BOOL, ContainerSort, FunctionSort
from mcrl2_cleave.lps.terms import Binder, Term, Variable
from mcrl2_cleave.lps.traversal import substitute


class Binders:
    """Compiles lambdas, comprehensions and quantifiers."""

    def __init__(self, evaluator: Interpreter) -> None:
        self._evaluator = evaluator
        self.unknowns = Unknowns()
        self.elements = Elements(evaluator, self.unknowns)
        self._codes: dict[tuple[Binder, bool], Code] = {}
        self._bodies: dict[Node, Code] = {}
        self._blurred: dict[Operator, Operator] = {}

    def code(self, binder: Binder, free: tuple[Variable, ...], hoisted: bool) -> Code:
        """The value of a binder as a function of its free variables."""
        if (binder, hoisted) not in self._codes:
            evaluator = self._evaluator
            if binder.kind in ("forall", "exists"):
                quantifier = QuantifierSearch(self.elements, binder, free, hoisted)
                code = partial(self._quantify, quantifier, self._unevaluated(binder, free))
            else:
                body = evaluator.deferred(binder.body, (*free, *binder.variables), hoisted)
                code = partial(self._abstract, binder, body)
            self._codes[binder, hoisted] = evaluator.memoised(f"a {binder.kind}", code, 3000)
        return self._codes[binder, hoisted]

    def _abstract(self, binder: Binder, body: Code, *captured: Value) -> Value:
        normalise = self._evaluator.signature.normalise
        taken, bound = unknowns_in(captured), []
        for variable in binder.variables:
            unknown = self.unknowns.named(variable.name, normalise(variable.sort))
            if unknown in taken:
                unknown = self.unknowns.numbered(first_unused(taken), unknown.op.sort)
            taken[unknown] = None
            bound.append(unknown)
        function = self.unknowns.abstract(
            bound, body(*captured, *bound), normalise(binder.body.sort)
        )
        if binder.kind == "lambda":
            return function
        sort = normalise(binder.sort)
        assert isinstance(sort, ContainerSort)
        domain = FunctionSort((sort.element,), function.op.domain[-1])
        return self._evaluator.standard(f"@{binder.kind}comp", sort, domain)(function)

    def body(self, function: Node) -> Code:
        """The code that applies a lambda."""
        if function not in self._bodies:
            *bound, body = function.args
            free = unknowns_in([function])
            term = self._evaluator.speller.term(body, function.op.domain[-1])
            variables = tuple(map(variable_of, (*free, *bound)))
            code = self._evaluator.deferred(term, variables, False)
            self._bodies[function] = partial(code, *free) if free else code
        return self._bodies[function]

    def _unevaluated(self, binder: Binder, free: tuple[Variable, ...]) -> Operator:
        def spell(values: tuple[Term, ...]) -> Term:
            return substitute(binder, dict(zip(free, values, strict=True)))

        domain = tuple(self._evaluator.signature.normalise(variable.sort) for variable in free)
        return Operator("@quantifier", domain, BOOL, spell, IRREGULAR | UNSURE)

    def _quantify(self, quantifier: QuantifierSearch, give_up: Operator, *captured: Value) -> Value:
        decisive = quantifier.decisive
        undefined: dict[Node, None] = {}
        try:
            for verdict in quantifier.verdicts(captured):
                if verdict is decisive:
                    return decisive
                undefined[verdict] = None
        except UnboundedError as error:
            # An undefined bound leaves mCRL2 no better off, so that outcome is certain.
            return self._blur(give_up(*captured), certain=error.undefined)
        if not undefined:
            return not decisive
        join = self._evaluator.standard("||" if decisive else "&&", BOOL, BOOL, BOOL)
        return self._blur(reduce(join, undefined), certain=False)

    def _blur(self, value: Value, certain: bool) -> Value:
        """Note that the spelling of an undefined quantifier depends on mCRL2's enumeration."""
        if type(value) is not Node or (value.op.flags & UNSURE and not certain):
            return value
        op = value.op
        if op.name == "@unknown" or op.flags & INEXACT:
            return value
        if op not in self._blurred:
            flags = op.flags & ~UNSURE | INEXACT
            self._blurred[op] = Operator(op.name, op.domain, op.sort, op.spell, flags)
        return self._blurred[op](*value.args)
