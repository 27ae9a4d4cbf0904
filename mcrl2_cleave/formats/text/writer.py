"""Linear processes as text that `txt2lps` and `mcrl22lps` read back with the same meaning.

Variables are renamed where their names would clash. The new name of a global variable depends on
the data specification and the global variables alone, so parts written apart fit together.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import groupby

from mcrl2_cleave.errors import UnsupportedError
from mcrl2_cleave.formats.text.names import (
    PrintableNames,
    bound_names,
    fresh_name,
    identifier,
    unspellable,
    write_product,
    write_sort,
)
from mcrl2_cleave.formats.text.spelling import TermSpeller
from mcrl2_cleave.formats.text.standard import overloads_by_name, widens_to
from mcrl2_cleave.lps.operators import TRUE
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.sorts import Sort
from mcrl2_cleave.lps.specification import (
    Action,
    ActionLabel,
    DataSpecification,
    DeadlockSummand,
    Equation,
    LinearProcess,
    Summand,
)
from mcrl2_cleave.lps.terms import Binder, Symbol, Term, Variable
from mcrl2_cleave.lps.traversal import fold

# mcrl22lps overflows its stack on a few hundred summands in a row, but not on bracketed groups.
_LONGEST_CHOICE = 32

_overloads = lru_cache(maxsize=4)(overloads_by_name)


def write_specification(process: LinearProcess, name: str | None = None) -> str:
    """A whole specification. The process is called `name`, or else by a name that is free."""
    name = name or process_name(process)
    declarations = write_declarations(process.data, process.action_labels, process.global_variables)
    return f"{declarations}{write_equation(process, name)}\ninit {write_instance(process, name)};\n"


def process_name(process: LinearProcess, preferred: str = "P") -> str:
    """A name for the process that none of its actions, functions or variables has."""
    variables = (*process.parameters, *process.global_variables)
    taken = {item.name for item in process.action_labels} | {v.name for v in variables}
    return fresh_name(preferred, taken, _overloads(process.data))


def write_declarations(
    data: DataSpecification,
    action_labels: Iterable[ActionLabel],
    global_variables: Sequence[Variable] = (),
) -> str:
    """The sections before `proc`, each followed by an empty line."""
    sorts = [write_sort(sort) for sort in data.sorts]
    sorts += (f"{write_sort(name)} = {write_sort(sort)}" for name, sort in data.aliases)
    actions = [
        identifier(name) + (f": {write_product(domain)}" if domain else "")
        for name, domain in dict.fromkeys(action_labels)
    ]
    names = _global_names(data, global_variables)
    sections = [
        _section("sort", sorts),
        _section("cons", _typed(data.constructors)),
        _section("map", _typed(data.mappings)),
        *(
            _equations(data, variables, list(group))
            for variables, group in groupby(data.equations, lambda equation: equation.variables)
        ),
        _section("act", actions),
        _section("glob", [names.declarations([v]) for v in dict.fromkeys(global_variables)]),
    ]
    return "".join(f"{section}\n" for section in sections if section)


def write_equation(process: LinearProcess, name: str) -> str:
    """The `proc` section."""
    terms = [term for summand in process.summands for term in summand.terms()]
    bound = bound_names([*terms, *(deadlock.condition for deadlock in process.deadlocks)])
    names = _global_names(process.data, process.global_variables)
    names = names.declaring(process.parameters, bound)
    header = identifier(name)
    if process.parameters:
        header += f"({names.declarations(process.parameters)})"
    writer = _SummandWriter(process, name, names, bound)
    summands = [*map(writer.write, process.summands), *map(writer.write, process.deadlocks)]
    return f"proc {header} =\n     {_choice(summands)};\n"


def write_instance(process: LinearProcess, name: str) -> str:
    """The process applied to its initial values."""
    names = _global_names(process.data, process.global_variables)
    speller = TermSpeller(_overloads(process.data), names)
    values = ", ".join(speller.spell(value, imposed=True) for value in process.initial)
    return identifier(name) + (f"({values})" if values else "")


def _choice(summands: list[str]) -> str:
    plus = "\n   + "
    while len(summands) > _LONGEST_CHOICE:
        starts = range(0, len(summands), _LONGEST_CHOICE)
        summands = [f"({plus.join(summands[i : i + _LONGEST_CHOICE])})" for i in starts]
    return plus.join(summands) or "delta"


def _global_names(data: DataSpecification, variables: Iterable[Variable]) -> PrintableNames:
    return PrintableNames(_overloads(data)).declaring(variables)


def _section(keyword: str, declarations: Sequence[str]) -> str:
    return f"{keyword:<5}" + ";\n     ".join(declarations) + ";\n" if declarations else ""


def _typed(symbols: Iterable[Symbol]) -> list[str]:
    return [f"{identifier(s.name)}: {write_sort(s.sort)}" for s in dict.fromkeys(symbols)]


def _equations(
    data: DataSpecification, variables: Sequence[Variable], equations: Sequence[Equation]
) -> str:
    overloads = _overloads(data)
    normalise = signature_of(data).normalise

    # In an equation's declarations and binders files keep aliases, unlike where they are used.
    def normal(variables: Iterable[Variable]) -> tuple[Variable, ...]:
        return tuple(dict.fromkeys(Variable(v.name, normalise(v.sort)) for v in variables))

    def rebind(term: Term, children: tuple[Term, ...]) -> Term:
        if isinstance(term, Binder):
            return Binder(term.kind, normal(term.variables), children[0])
        return term.with_children(children)

    variables = normal(variables)
    equations = [Equation(variables, *(fold(t, rebind) for t in e[1:])) for e in equations]
    terms = (term for e in equations for term in (e.condition, e.left, e.right))
    names = PrintableNames(overloads).declaring(variables, bound_names(terms))
    speller, patterns = TermSpeller(overloads, names), TermSpeller(overloads, names, pattern=True)
    lines = []
    for equation in equations:
        condition = (
            "" if equation.condition is TRUE else f"({speller.spell(equation.condition)}) -> "
        )
        left = patterns.spell(equation.left)
        lines.append(f"{condition}{left} = {speller.spell(equation.right, imposed=True)}")
    return _section("var", [names.declarations([v]) for v in variables]) + _section("eqn", lines)


class _SummandWriter:
    def __init__(
        self, process: LinearProcess, name: str, names: PrintableNames, bound: dict[str, set[Sort]]
    ) -> None:
        self._overloads = _overloads(process.data)
        self._name = name
        self._names = names
        self._bound = bound
        self._has_parameters = bool(process.parameters)
        self._labels: dict[tuple[str, int], set[ActionLabel]] = {}
        for label in process.action_labels:
            self._labels.setdefault((label.name, len(label.sorts)), set()).add(label)

    def write(self, summand: Summand | DeadlockSummand) -> str:
        names = self._names.declaring(summand.variables, self._bound)
        speller = TermSpeller(self._overloads, names)
        text = self._step(summand, speller) if isinstance(summand, Summand) else "delta"
        if summand.condition is not TRUE:
            text = f"({speller.spell(summand.condition)}) -> {text}"
        if summand.variables:
            text = f"sum {names.declarations(summand.variables)}. {text}"
        return f"({text})"

    def _step(self, summand: Summand, speller: TermSpeller) -> str:
        if summand.table is not None:
            raise UnsupportedError("a sum over listed values must be expanded before it is written")
        actions = "|".join(self._action(action, speller) for action in summand.actions)
        updates = ", ".join(
            f"{self._names[parameter]} = {speller.spell(value, imposed=True)}"
            for parameter, value in summand.updates
        )
        return f"{actions or 'tau'} . {self._name}" + (
            f"({updates})" if self._has_parameters else ""
        )

    def _action(self, action: Action, speller: TermSpeller) -> str:
        label = action.label
        rivals = self._labels.get((label.name, len(label.sorts)), set()) - {label}
        if any(all(map(widens_to, label.sorts, rival.sorts)) for rival in rivals):
            raise unspellable(label.name, "its arguments also fit a wider action of that name")
        arguments = ", ".join(speller.spell(a, imposed=not rivals) for a in action.arguments)
        return identifier(label.name) + (f"({arguments})" if arguments else "")
