"""The equations and actions that a specification or a formula declares, and uses of actions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from mcrl2_cleave.formats.text.overloading import UNKNOWN, is_known
from mcrl2_cleave.formats.text.syntax import SourceText, SyntaxNode, quoted
from mcrl2_cleave.formats.text.type_checker import MismatchError, TypeChecker
from mcrl2_cleave.formats.text.vocabulary import Scope, Vocabulary
from mcrl2_cleave.lps.operators import TRUE
from mcrl2_cleave.lps.sorts import BOOL, Sort
from mcrl2_cleave.lps.specification import Action, ActionLabel, Equation
from mcrl2_cleave.lps.terms import Term


def sections_of(tree: SyntaxNode) -> dict[str, list[SyntaxNode]]:
    """The declarations of each kind, whichever sections they are spread over."""
    sections: dict[str, list[SyntaxNode]] = defaultdict(list)
    for section in tree.parts:
        whole = section.kind in ("equations", "init", "form")
        sections[section.kind] += (section,) if whole else section.parts
    return sections


@contextmanager
def reporting(source: SourceText) -> Iterator[None]:
    try:
        yield
    except MismatchError as mismatch:
        raise source.error(mismatch.at, str(mismatch)) from None


def action_declarations(
    nodes: Sequence[SyntaxNode],
) -> Iterator[tuple[SyntaxNode, Sequence[SyntaxNode]]]:
    """The name of each action, and the sorts of its arguments."""
    for node in nodes:
        names, *sorts = node.parts if node.kind == "typed" else (node,)
        factors = sorts[0].parts if sorts and sorts[0].kind == "product" else sorts
        yield from ((name, factors) for name in names.parts)


class Declarations:
    """Those of the sections, after the vocabulary's equations and the `inherited` actions."""

    def __init__(
        self,
        vocabulary: Vocabulary,
        sections: dict[str, list[SyntaxNode]],
        inherited: Sequence[ActionLabel] = (),
    ) -> None:
        self._vocabulary = vocabulary
        self._error = vocabulary.source.error
        self.check = TypeChecker(vocabulary).check
        equations = [e for section in sections["equations"] for e in self._section(section)]
        self.data = vocabulary.data._replace(equations=(*vocabulary.data.equations, *equations))
        labels = [ActionLabel(n, tuple(map(vocabulary.normalise, sorts))) for n, sorts in inherited]
        for name, factors in action_declarations(sections["actions"]):
            labels.append(ActionLabel(name.text, tuple(map(vocabulary.normal_sort, factors))))
        self.action_labels = tuple(dict.fromkeys(labels))
        self._overloads: dict[str, list[ActionLabel]] = defaultdict(list)
        for label in self.action_labels:
            self._overloads[label.name].append(label)

    def _section(self, section: SyntaxNode) -> Iterator[Equation]:
        variables = self._vocabulary.variables(section.parts[:1])
        scope, declared = Scope(variables), tuple(variables.values())
        for node in section.parts[1:]:
            condition = self.check(node.parts[0], BOOL, scope) if len(node.parts) == 3 else TRUE
            left, right = self._sides(node.parts[-2], node.parts[-1], scope)
            if unbound := (condition.free | right.free) - left.free:
                name = quoted(min(variable.name for variable in unbound))
                raise self._error(node.at, f"{name} must also occur on the equation's left side")
            yield Equation(declared, condition, left, right)

    def _sides(
        self, left_node: SyntaxNode, right_node: SyntaxNode, scope: Scope
    ) -> tuple[Term, Term]:
        left = self.check(left_node, UNKNOWN, scope)
        right = self.check(right_node, left.sort, scope)
        if not is_known(right.sort):
            raise self._error(left_node.at, "the sort of this equation is unclear")
        return left if is_known(left.sort) else self.check(left_node, right.sort, scope), right

    def action(self, name: SyntaxNode, arguments: Sequence[SyntaxNode], scope: Scope) -> Action:
        if name.text not in self._overloads:
            from difflib import get_close_matches

            near = get_close_matches(name.text, list(self._overloads), n=1)
            hint = f"; did you mean {quoted(near[0])}?" if near else ""
            raise self._error(name.at, f"the action {quoted(name.text)} is not declared{hint}")
        labels = [x for x in self._overloads[name.text] if len(x.sorts) == len(arguments)]
        if len(labels) == 1:
            return Action(labels[0], self.arguments(arguments, labels[0].sorts, scope))
        fitting = []
        for label in labels:
            with suppress(MismatchError):
                fitting.append(Action(label, self.arguments(arguments, label.sorts, scope)))
        if len(fitting) != 1:
            amount = "more than one" if fitting else "no"
            message = f"{amount} declaration of {quoted(name.text)} fits these arguments"
            raise self._error(name.at, message)
        return fitting[0]

    def arguments(
        self, nodes: Sequence[SyntaxNode], sorts: Sequence[Sort], scope: Scope
    ) -> tuple[Term, ...]:
        return tuple(self.check(n, sort, scope) for n, sort in zip(nodes, sorts, strict=True))
