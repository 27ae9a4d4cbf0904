"""From the text of an .mcf file to a typed formula."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from itertools import count
from typing import NamedTuple

from mcrl2_cleave.formats.lts import LtsFile
from mcrl2_cleave.formats.text.declarations import Declarations, reporting, sections_of
from mcrl2_cleave.formats.text.parser import parse
from mcrl2_cleave.formats.text.standard import STANDARD_NAMES
from mcrl2_cleave.formats.text.syntax import SourceText, SyntaxNode, quoted
from mcrl2_cleave.formats.text.type_checker import MismatchError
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
from mcrl2_cleave.logic.places import Place
from mcrl2_cleave.logic.spelling import bracketed, operands_of
from mcrl2_cleave.lps.operators import FALSE, TRUE, negation
from mcrl2_cleave.lps.sorts import BOOL
from mcrl2_cleave.lps.specification import Action, DataSpecification, LinearProcess
from mcrl2_cleave.lps.terms import Term, Variable

_LONGEST_ORIGIN = 70
_ENDED = " here: its binder ends earlier, so put brackets around all that it should cover"
_NIL = "`nil` is no part of mCRL2's formulas any more; write `false*` for the empty sequence"
_DATA = " by `mu` or `nu` (a condition on data goes inside `val(...)`)"


class FormulaFile(NamedTuple):
    formula: Formula
    data: DataSpecification
    """That of the process, and what the file adds to it."""
    text: str
    """The file with all brackets written out, so that the toolset reads the same formula."""
    places: Mapping[Formula, list[Place]]
    """Where subformulas were written. Equal conditions on data are one subformula."""


def read_formula(text: str, source: str, model: LinearProcess | LtsFile) -> FormulaFile:
    """Raises `InputError`, with the place, for any fault."""
    origin = SourceText(source, text)
    tree = parse(origin, "property")
    form = next((part for part in tree.parts if part.kind == "form"), None)
    node = (form or tree).parts[0]
    bracketed(node, origin)  # refuses what is too deep to read
    sections = sections_of(tree if form else SyntaxNode("property", "", 0))
    with reporting(origin):
        vocabulary = read_vocabulary(origin, sections, model.data)
        declared = Declarations(vocabulary, sections, model.action_labels)
        reader = _FormulaReader(vocabulary, declared)
        formula = reader.state(node, _ReadingContext(Scope({}), {}, {}, True))
    spelt = bracketed(node, origin, reader.conditions)
    if form:
        spelt = f"{text[: form.at]}form {spelt};{text[form.at + len(form.text) :]}"
    return FormulaFile(formula, declared.data, spelt, reader.places)


class _FixedPointBinding(NamedTuple):
    number: int
    parameters: tuple[Variable, ...]
    positive: bool


class _ReadingContext(NamedTuple):
    scope: Scope
    variables: Mapping[str, Variable]
    """Those of the scope, outermost first."""
    fixed_points: Mapping[str, _FixedPointBinding]
    positive: bool
    """Whether it is under an even number of negations; if not, the dual is built."""

    def negated(self) -> _ReadingContext:
        return self._replace(positive=not self.positive)


class _FormulaReader:
    def __init__(self, vocabulary: Vocabulary, declared: Declarations) -> None:
        self._vocabulary = vocabulary
        self._declared = declared
        self._source = vocabulary.source
        self._functions = {*vocabulary.overloads, *STANDARD_NAMES}
        self._numbers = count()
        self._recurring: set[int] = set()
        self._ended: set[str] = set()
        self.places: dict[Formula, list[Place]] = {}
        self.conditions: set[SyntaxNode] = set()
        """What is written as an action, and is data."""

    def state(self, node: SyntaxNode, context: _ReadingContext) -> Formula:
        formula = self._state(node, context)
        if node.kind == "negation":
            # The operand has become its dual, which is this formula.
            self.places[formula].pop()
        return self._placed(formula, Place(node, context.positive, context.variables))

    def _placed(self, formula: Formula, place: Place) -> Formula:
        self.places.setdefault(formula, []).append(place)
        return formula

    def _state(self, node: SyntaxNode, context: _ReadingContext) -> Formula:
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
                inner = context._replace(scope=scope, variables={**context.variables, **variables})
                body = self.state(node.parts[1], inner)
                return Quantifier(universal == positive, tuple(variables.values()), body)
            case "modality":
                body = self.state(node.parts[1], context)
                shape = Modality((node.text[0] == "[") == positive, TRUE, body, self._origin(node))
                place = Place(node, positive, context.variables)
                return self._regular(node.parts[0], body, shape, context.scope, place)
            case "fixed_point":
                return self._fixed_point(node, context)
        return self._recursion(node, context)

    def _origin(self, node: SyntaxNode) -> str:
        text = " ".join(" ".join(line.partition("%")[0] for line in node.text.split("\n")).split())
        if len(text) > _LONGEST_ORIGIN:
            text = f"{text[: _LONGEST_ORIGIN - 4]}...{text[-1]}"
        return f"`{text}` on line {self._source.text.count(chr(10), 0, node.at) + 1}"

    def _condition(self, node: SyntaxNode, scope: Scope) -> Term:
        if node.kind == "truth":
            return TRUE if node.text == "true" else FALSE
        return self._declared.check(node.parts[0], BOOL, scope)

    def _quantifier(
        self, node: SyntaxNode, scope: Scope
    ) -> tuple[bool, dict[str, Variable], Scope]:
        if node.text.startswith("lambda"):
            raise self._source.error(node.at, "unexpected `lambda`; expected a formula")
        variables = self._vocabulary.variables(node.parts[:1])
        return node.text.startswith("forall"), *self._bound(variables.values(), scope, node)

    def _bound(
        self, variables: Iterable[Variable], scope: Scope, node: SyntaxNode
    ) -> tuple[dict[str, Variable], Scope]:
        """Named by their place, so that action formulas that differ only in names are equal."""
        renamed = {v.name: Variable(f"@{scope.depth}.{i}", v.sort) for i, v in enumerate(variables)}
        self._vocabulary.hints.update(dict.fromkeys(renamed, _ENDED))
        return renamed, self._vocabulary.inner(scope, renamed, node.at)

    def _fixed_point(self, node: SyntaxNode, context: _ReadingContext) -> Formula:
        name, *declarations, operand = node.parts
        sorts = [self._vocabulary.normal_sort(part.parts[0]) for part in declarations]
        values = [part.parts[1] for part in declarations]
        initial = self._declared.arguments(values, sorts, context.scope)
        variables = self._vocabulary.bind(zip(declarations, sorts, strict=True))
        named: dict[str, Variable] = {}
        scope = context.scope
        if variables:
            named, scope = self._bound(variables.values(), scope, node)
        parameters = tuple(named.values())
        binding = _FixedPointBinding(next(self._numbers), parameters, context.positive)
        fixed_points = {**context.fixed_points, name.text: binding}
        inner = _ReadingContext(
            scope, {**context.variables, **named}, fixed_points, context.positive
        )
        body = self.state(operand, inner)
        self._ended.add(name.text)
        if not parameters and binding.number not in self._recurring:
            return body
        greatest = node.text.startswith("nu") == context.positive
        return FixedPoint(greatest, binding.number, body, parameters, initial)

    def _recursion(self, node: SyntaxNode, context: _ReadingContext) -> Formula:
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

    def _regular(
        self, node: SyntaxNode, body: Formula, shape: Modality, scope: Scope, place: Place
    ) -> Formula:
        """`[node]body` or `<node>body`, as `shape` says, in terms of single steps."""
        universal, regular = shape.universal, partial(self._regular, scope=scope, place=place)
        if node.kind == ".":
            for part in reversed(operands_of(node)):
                body = regular(part, body, shape)
            return body
        if node.kind == "+":
            return junction(universal, *[regular(part, body, shape) for part in operands_of(node)])
        if node.kind != "repetition":
            modality = Modality(universal, self._steps(node, scope), body, shape.origin)
            return self._placed(modality, place)
        again = Recursion(next(self._numbers))
        if node.text == "*":
            body = junction(universal, body, regular(node.parts[0], again, shape))
        else:
            body = regular(node.parts[0], junction(universal, body, again), shape)
        return self._placed(FixedPoint(universal, again.number, body), place)

    def _steps(self, node: SyntaxNode, scope: Scope) -> Steps:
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
                universal, named, inner = self._quantifier(node, scope)
                variables, body = tuple(named.values()), self._steps(node.parts[1], inner)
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

    def _as_condition(self, node: SyntaxNode, scope: Scope) -> Term | None:
        """The toolset takes a name for Boolean data before it takes it for an action."""
        name = node.parts[0]
        if scope.get(name.text) or name.text in self._functions:
            with suppress(MismatchError):
                call = SyntaxNode("call", "", node.at, node.parts)
                condition = self._declared.check(call if node.parts[1:] else name, BOOL, scope)
                self.conditions.add(node)
                return condition
        return None

    def _action(self, node: SyntaxNode, scope: Scope) -> Action:
        if node.kind != "occurrence":
            raise self._source.error(node.at, "only actions can be joined by `|`")
        declared = (label.name for label in self._declared.action_labels)
        if node.text == "nil" and "nil" not in declared:
            raise self._source.error(node.at, _NIL)
        return self._declared.action(node.parts[0], node.parts[1:], scope)
