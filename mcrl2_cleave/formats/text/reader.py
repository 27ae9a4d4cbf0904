"""Reading specifications that are in linear form already, and invariants.

The terms are those that `txt2lps` stores: `lps2lts` gets them without any further check.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from mcrl2_cleave.formats.text.declarations import (
    Declarations,
    action_declarations,
    reporting,
    sections_of,
)
from mcrl2_cleave.formats.text.linear import SummandPrefix, SummandSyntax, branches, is_instance
from mcrl2_cleave.formats.text.names import fresh_name
from mcrl2_cleave.formats.text.parser import parse
from mcrl2_cleave.formats.text.syntax import SourceText, SyntaxNode, quoted
from mcrl2_cleave.formats.text.tokens import Tokens
from mcrl2_cleave.formats.text.type_checker import TypeChecker
from mcrl2_cleave.formats.text.vocabulary import Scope, Vocabulary, read_vocabulary
from mcrl2_cleave.lps.operators import TRUE, call, conjunction
from mcrl2_cleave.lps.sorts import BOOL
from mcrl2_cleave.lps.specification import (
    DeadlockSummand,
    LinearProcess,
    Summand,
)
from mcrl2_cleave.lps.terms import Term, Variable


def read_specification(text: str, source: str) -> LinearProcess:
    """Raises `NotLinearError` if it needs `mcrl22lps`, and `InputError` for any other fault."""
    origin = SourceText(source, text)
    sections = sections_of(parse(origin, "specification"))
    definition, start = _the_process(origin, sections)
    action_names = {name.text for name, _ in action_declarations(sections["actions"])}
    if definition.text in action_names:
        raise origin.error(definition.at, f"{quoted(definition.text)} is an action already")
    summands = branches(definition, action_names, origin)
    with reporting(origin):
        vocabulary = read_vocabulary(origin, sections)
        declared = Declarations(vocabulary, sections)
        return _ProcessReader(vocabulary, declared, sections, definition).read(summands, start)


def read_parallel(text: str, source: str) -> list[LinearProcess]:
    """The linear processes of a specification whose `init` only puts them in parallel."""
    origin = SourceText(source, text)
    sections = sections_of(parse(origin, "specification"))
    definitions = {definition.text: definition for definition in sections["processes"]}
    action_names = {name.text for name, _ in action_declarations(sections["actions"])}
    pending, processes = [init.parts[0] for init in sections["init"]], []
    with reporting(origin):
        vocabulary = read_vocabulary(origin, sections)
        declared = Declarations(vocabulary, sections)
        while pending:
            if (node := pending.pop()).kind == "||":
                pending += reversed(node.parts)
                continue
            if node.text not in definitions:
                raise origin.error(node.at, "expected an instance of a process")
            reader = _ProcessReader(vocabulary, declared, sections, definitions[node.text])
            processes.append(
                reader.read(branches(definitions[node.text], action_names, origin), node)
            )
    return processes


def read_invariant(text: str, source: str, process: LinearProcess) -> Term:
    """A Boolean expression over the parameters and global variables of a process."""
    origin = SourceText(source, text)
    tree = parse(origin, "invariant")
    scope = Scope({v.name: v for v in (*process.global_variables, *process.parameters)})
    with reporting(origin):
        return TypeChecker(Vocabulary(origin, process.data)).check(tree.parts[0], BOOL, scope)


def _the_process(
    source: SourceText, sections: dict[str, list[SyntaxNode]]
) -> tuple[SyntaxNode, SyntaxNode]:
    """The one process equation, and its instance in `init`."""
    definitions, inits = sections["processes"], sections["init"]
    if not inits:
        raise source.error(len(source.text.rstrip()), "the specification has no `init` section")
    if len(inits) > 1:
        raise source.error(inits[1].at, "the specification has a second `init` section")
    start = inits[0].parts[0]
    if len(definitions) > 1:
        raise source.not_linear(definitions[1].at, "it has more than one process equation")
    if not definitions or not is_instance(start, definitions[0].text):
        actions = {name.text for name, _ in action_declarations(sections["actions"])}
        if start.kind in ("instance", "assigning") and start.text not in actions:
            raise source.error(start.at, f"{quoted(start.text)} is not declared")
        raise source.not_linear(start.at, "`init` must be one instance of the process")
    return definitions[0], start


class _ProcessReader:
    def __init__(
        self,
        vocabulary: Vocabulary,
        declared: Declarations,
        sections: dict[str, list[SyntaxNode]],
        definition: SyntaxNode,
    ) -> None:
        self._vocabulary = vocabulary
        self._error = vocabulary.source.error
        self._declared = declared
        self._check = self._declared.check
        self._globals = vocabulary.variables(sections["globals"])
        self._parameters = vocabulary.variables(definition.parts[:-1])
        self._scope = Scope(self._parameters, Scope(self._globals))
        self._guards: dict[SyntaxNode, tuple[Scope, dict[str, Variable], Term]] = {}

    def read(self, summands: Sequence[SummandSyntax], start: SyntaxNode) -> LinearProcess:
        read = [self._summand(branch) for branch in summands]
        initial = self._values(start, Scope(self._globals))
        if missing := [p.name for p in self._parameters.values() if p not in initial]:
            raise self._error(start.at, f"{quoted(missing[0])} has no initial value")
        return LinearProcess(
            self._declared.data,
            self._declared.action_labels,
            tuple(self._parameters.values()),
            tuple(summand for summand in read if isinstance(summand, Summand)),
            tuple(initial.values()),
            tuple(self._globals.values()),
            tuple(summand for summand in read if isinstance(summand, DeadlockSummand)),
        )

    def _summand(self, branch: SummandSyntax) -> Summand | DeadlockSummand:
        guards: list[SummandPrefix] = []
        guard = branch.guard
        while guard is not None:
            guards.append(guard)
            guard = guard.outer
        scope = self._scope
        summed: list[tuple[str, Variable]] = []
        conditions: list[Term] = []
        for guard in reversed(guards):
            if guard.node not in self._guards:
                self._guards[guard.node] = self._guard(guard.node, scope, summed, conditions)
            scope, declared, condition = self._guards[guard.node]
            summed += declared.items()
            conditions.append(call("!", BOOL, condition) if guard.negated else condition)
        variables = tuple(variable for _, variable in summed)
        if branch.target is None:
            return DeadlockSummand(variables, conjunction(conditions))
        actions = tuple(self._declared.action(node, node.parts, scope) for node in branch.actions)
        updates = self._updates(branch.target, scope, {name for name, _ in summed})
        return Summand(variables, conjunction(conditions), actions, updates)

    def _guard(
        self,
        node: SyntaxNode,
        scope: Scope,
        outer: list[tuple[str, Variable]],
        conditions: list[Term],
    ) -> tuple[Scope, dict[str, Variable], Term]:
        if node.kind == "condition":
            return scope, {}, self._check(node.parts[0], BOOL, scope)
        variables = self._vocabulary.variables(node.parts[:1])
        # The sum moves to the front of the summand, where it must capture nothing.
        used = {v.name for c in conditions for v in c.free} | {v.name for _, v in outer}
        for name in [name for name in variables if name in used]:
            variables[name] = Variable(fresh_name(name, self._words, used), variables[name].sort)
            used.add(variables[name].name)
        return self._vocabulary.inner(scope, variables, node.at), variables, TRUE

    @cached_property
    def _words(self) -> set[str]:
        return set(Tokens(self._vocabulary.source).words)

    def _values(self, node: SyntaxNode, scope: Scope) -> dict[Variable, Term]:
        """What an instance of the process gives to parameters, in the parameters' order."""
        parameters = self._parameters
        if node.kind == "instance":
            if len(node.parts) != len(parameters):
                counts = f"{len(parameters)} argument(s), not {len(node.parts)}"
                raise self._error(node.at, f"{quoted(node.text)} takes {counts}")
            sorts = [p.sort for p in parameters.values()]
            values = self._declared.arguments(node.parts, sorts, scope)
            return dict(zip(parameters.values(), values, strict=True))
        given: dict[str, Term] = {}
        for part in node.parts:
            if part.text in given or part.text not in parameters:
                fault = "is assigned twice" if part.text in given else "is not a parameter"
                raise self._error(part.at, f"{quoted(part.text)} {fault}")
            given[part.text] = self._check(part.parts[0], parameters[part.text].sort, scope)
        return {p: given[name] for name, p in parameters.items() if name in given}

    def _updates(
        self, node: SyntaxNode, scope: Scope, summed: set[str]
    ) -> tuple[tuple[Variable, Term], ...]:
        values = self._values(node, scope)
        for name in sorted(summed):
            if name in self._parameters and self._parameters[name] not in values:
                # txt2lps keeps the parameter's value here, and mcrl22lps takes the sum variable's.
                message = (
                    f"a sum variable hides the parameter {quoted(name)}, so its next value is "
                    "unclear: assign it, or rename the sum variable"
                )
                raise self._error(node.at, message)
        return tuple((p, v) for p, v in values.items() if v is not p or p.name in summed)
