"""From the text of an .mcf file to a typed formula."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from mcrl2_cleave.formats.text.checker import MismatchError
from mcrl2_cleave.formats.text.declarations import Declarations, reporting, sections_of
from mcrl2_cleave.formats.text.parser import parse
from mcrl2_cleave.formats.text.syntax import Node, Source, quoted
from mcrl2_cleave.formats.text.vocabulary import Scope, Vocabulary, read_vocabulary
from mcrl2_cleave.logic.formula import (
    Exactly,
    FixedPoint,
    Formula,
    ForSome,
    Intersection,
    Modality,
    Quantifier,
    Recursion,
    Steps,
    complement,
    junction,
)
from mcrl2_cleave.logic.spelling import bracketed, operands_of
from mcrl2_cleave.lps.operators import FALSE, TRUE, negation
from mcrl2_cleave.lps.sorts import BOOL
from mcrl2_cleave.lps.specification import Action, DataSpecification, LinearProcess
from mcrl2_cleave.lps.terms import Term, Variable

_LONGEST_ORIGIN = 70
_ENDED = " here: its binder ends earlier, so put brackets around all that it should cover"
_DATA = " by `mu` or `nu` (a condition on data goes inside `val(...)`)"


class FormulaFile(NamedTuple):
    formula: Formula
    data: DataSpecification
    """That of the process, and what the file adds to it."""
    text: str
    """The file with all brackets written out, so that the toolset reads the same formula."""


def read_formula(text: str, source: str, process: LinearProcess) -> FormulaFile:
    """Raises `InputError`, with the place, for any fault."""
    origin = Source(source, text)
    tree = parse(origin, "property")
    form = next((part for part in tree.parts if part.kind == "form"), None)
    node = (form or tree).parts[0]
    spelt = bracketed(node, origin)
    if form:
        spelt = f"{text[: form.at]}form {spelt};{text[form.at + len(form.text) :]}"
    sections = sections_of(tree if form else Node("property", "", 0))
    with reporting(origin):
        vocabulary = read_vocabulary(origin, sections, process.data)
        declared = Declarations(vocabulary, sections, process.action_labels)
        formula = _Reader(vocabulary, declared).state(node, _Context(Scope({}), {}, True))
    return FormulaFile(formula, declared.data, spelt)


class _Binding(NamedTuple):
    number: int
    parameters: tuple[Variable, ...]
    positive: bool


class _Context(NamedTuple):
    scope: Scope
    fixed_points: Mapping[str, _Binding]
    positive: bool
    """Whether it is under an even number of negations; if not, the dual is built."""

    def negated(self) -> _Context:
        return self._replace(positive=not self.positive)


class _Reader:
    def __init__(self, vocabulary: Vocabulary, declared: Declarations) -> None:
        self._vocabulary = vocabulary
        self._declared = declared
        self._source = vocabulary.source
        self._numbers = count()
        self._recurring: set[int] = set()
        self._ended: set[str] = set()

    def state(self, node: Node, context: _Context) -> Formula:
        positive = context.positive
        match node.kind:
            case "truth" | "test":
                condition = self._condition(node, context.scope)
                return condition if positive else negation(condition)
            case "negation":
                return self.state(node.parts[0], context.negated())
            case "&&" | "||":
                operands = [self.state(part, context) for part in operands_of(node)]
                return junction((node.kind == "&&") == positive, *operands)
            case "=>":
                premise = self.state(node.parts[0], context.negated())
                return junction(not positive, premise, self.state(node.parts[1], context))
            case "quantifier":
                universal, variables, scope = self._quantifier(node, context.scope)
                body = self.state(node.parts[1], context._replace(scope=scope))
                return Quantifier(universal == positive, variables, body)
            case "modality":
                body = self.state(node.parts[1], context)
                shape = Modality((node.text[0] == "[") == positive, TRUE, body, self._origin(node))
                return self._regular(node.parts[0], body, shape, context.scope)
            case "fixed_point":
                return self._fixed_point(node, context)
        return self._recursion(node, context)

    def _origin(self, node: Node) -> str:
        text = " ".join(" ".join(line.partition("%")[0] for line in node.text.split("\n")).split())
        if len(text) > _LONGEST_ORIGIN:
            text = f"{text[: _LONGEST_ORIGIN - 4]}...{text[-1]}"
        return f"`{text}` on line {self._source.text.count(chr(10), 0, node.at) + 1}"

    def _condition(self, node: Node, scope: Scope) -> Term:
        if node.kind == "truth":
            return TRUE if node.text == "true" else FALSE
        return self._declared.check(node.parts[0], BOOL, scope)

    def _quantifier(self, node: Node, scope: Scope) -> tuple[bool, tuple[Variable, ...], Scope]:
        if node.text.startswith("lambda"):
            raise self._source.error(node.at, "unexpected `lambda`; expected a formula")
        variables = self._vocabulary.variables(node.parts[:1])
        return node.text.startswith("forall"), *self._bound(variables.values(), scope, node)

    def _bound(
        self, variables: Iterable[Variable], scope: Scope, node: Node
    ) -> tuple[tuple[Variable, ...], Scope]:
        """Named by their place, so that action formulas that differ only in names are equal."""
        renamed = {v.name: Variable(f"@{scope.depth}.{i}", v.sort) for i, v in enumerate(variables)}
        self._vocabulary.hints.update(dict.fromkeys(renamed, _ENDED))
        return tuple(renamed.values()), self._vocabulary.inner(scope, renamed, node.at)

    def _fixed_point(self, node: Node, context: _Context) -> Formula:
        name, *declarations, operand = node.parts
        sorts = [self._vocabulary.normal_sort(part.parts[0]) for part in declarations]
        values = [part.parts[1] for part in declarations]
        initial = self._declared.arguments(values, sorts, context.scope)
        variables = self._vocabulary.bind(zip(declarations, sorts, strict=True))
        parameters: tuple[Variable, ...] = ()
        scope = context.scope
        if variables:
            parameters, scope = self._bound(variables.values(), scope, node)
        binding = _Binding(next(self._numbers), parameters, context.positive)
        inner = _Context(scope, {**context.fixed_points, name.text: binding}, context.positive)
        body = self.state(operand, inner)
        self._ended.add(name.text)
        if not parameters and binding.number not in self._recurring:
            return body
        greatest = node.text.startswith("nu") == context.positive
        return FixedPoint(greatest, binding.number, body, parameters, initial)

    def _recursion(self, node: Node, context: _Context) -> Formula:
        name, *arguments = node.parts
        binding, shown = context.fixed_points.get(name.text), quoted(name.text)
        if binding is None:
            fault = f"is not bound{_ENDED if name.text in self._ended else _DATA}"
        elif len(arguments) != len(binding.parameters):
            fault = f"takes {len(binding.parameters)} argument(s), not {len(arguments)}"
        elif binding.positive != context.positive:
            fault = "is negated within its fixed point, so the formula is not monotonic"
        else:
            sorts = [parameter.sort for parameter in binding.parameters]
            values = self._declared.arguments(arguments, sorts, context.scope)
            self._recurring.add(binding.number)
            return Recursion(binding.number, values)
        raise self._source.error(node.at, f"{shown} {fault}")

    def _regular(self, node: Node, body: Formula, shape: Modality, scope: Scope) -> Formula:
        """`[node]body` or `<node>body`, as `shape` says, in terms of single steps."""
        universal = shape.universal
        if node.kind == ".":
            for part in reversed(operands_of(node)):
                body = self._regular(part, body, shape, scope)
            return body
        if node.kind == "+":
            choices = [self._regular(part, body, shape, scope) for part in operands_of(node)]
            return junction(universal, *choices)
        if node.kind != "repetition":
            return Modality(universal, self._steps(node, scope), body, shape.origin)
        again = Recursion(next(self._numbers))
        if node.text == "*":
            body = junction(universal, body, self._regular(node.parts[0], again, shape, scope))
        else:
            body = self._regular(node.parts[0], junction(universal, body, again), shape, scope)
        return FixedPoint(universal, again.number, body)

    def _steps(self, node: Node, scope: Scope) -> Steps:
        match node.kind:
            case "truth" | "test":
                return self._condition(node, scope)
            case "negation":
                return complement(self._steps(node.parts[0], scope))
            case "&&":
                return Intersection(tuple([self._steps(p, scope) for p in operands_of(node)]))
            case "||":
                operands = [self._steps(part, scope) for part in operands_of(node)]
                return complement(Intersection(tuple(map(complement, operands))))
            case "=>":
                premise, conclusion = [self._steps(part, scope) for part in node.parts]
                return complement(Intersection((premise, complement(conclusion))))
            case "quantifier":
                universal, variables, inner = self._quantifier(node, scope)
                body = self._steps(node.parts[1], inner)
                if universal:
                    return complement(ForSome(variables, complement(body)))
                return ForSome(variables, body)
            case "silence" if node.text == "tau":
                return Exactly(())
            case "occurrence":
                return self._as_condition(node, scope) or Exactly((self._action(node, scope),))
            case "|":
                return Exactly(tuple([self._action(part, scope) for part in operands_of(node)]))
        raise self._source.error(node.at, f"{quoted(node.text)} cannot be in an action formula")

    def _as_condition(self, node: Node, scope: Scope) -> Term | None:
        """The toolset takes a name for Boolean data before it takes it for an action."""
        name = node.parts[0]
        if scope.get(name.text) or name.text in self._vocabulary.overloads:
            with suppress(MismatchError):
                call = Node("call", "", node.at, node.parts)
                return self._declared.check(call if node.parts[1:] else name, BOOL, scope)
        return None

    def _action(self, node: Node, scope: Scope) -> Action:
        if node.kind != "occurrence":
            raise self._source.error(node.at, "only actions can be joined by `|`")
        return self._declared.action(node.parts[0], node.parts[1:], scope)
