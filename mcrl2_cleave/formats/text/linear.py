"""Taking a process expression apart into summands, before any of it is type checked."""

from __future__ import annotations

from collections.abc import Container, Iterator
from typing import NamedTuple

from mcrl2_cleave.formats.text.syntax import SourceText, SyntaxNode, quoted

MAX_GUARDS = 500_000
"""The sums and conditions of all summands together, after they are distributed over `+`."""


class SummandPrefix(NamedTuple):
    """A sum or condition around a summand, with those that are around it in turn."""

    node: SyntaxNode
    negated: bool
    outer: SummandPrefix | None
    depth: int


class SummandSyntax(NamedTuple):
    """A summand in syntax: `delta` if it has no target."""

    guard: SummandPrefix | None
    actions: tuple[SyntaxNode, ...]
    target: SyntaxNode | None


def branches(
    definition: SyntaxNode, actions: Container[str], source: SourceText
) -> list[SummandSyntax]:
    """The summands of a process equation, from left to right."""
    found = []
    guards = 0
    stack: list[tuple[SyntaxNode, SummandPrefix | None]] = [(definition.parts[-1], None)]
    while stack:
        node, guard = stack.pop()
        depth = guard.depth if guard else 0
        if node.kind == "+":
            stack += ((part, guard) for part in reversed(node.parts))
        elif node.kind in ("sum", "condition"):
            for index, part in reversed(list(enumerate(node.parts[1:]))):
                stack.append((part, SummandPrefix(node, index == 1, guard, depth + 1)))
        else:
            found.append(_branch(node, guard, definition.text, actions, source))
            if (guards := guards + depth) > MAX_GUARDS:
                raise source.beyond(node.at, MAX_GUARDS, "sums and conditions over all summands")
    return found


def is_instance(node: SyntaxNode, name: str) -> bool:
    return node.kind in ("instance", "assigning") and node.text == name


def _branch(
    node: SyntaxNode,
    guard: SummandPrefix | None,
    name: str,
    actions: Container[str],
    source: SourceText,
) -> SummandSyntax:
    if node.kind == "idle" and node.text == "delta":
        return SummandSyntax(guard, (), None)
    if node.kind == "||":
        raise source.not_linear(node.at, "it uses `||`")
    if node.kind != ".":
        raise source.not_linear(node.at, f"a summand must be an action followed by {quoted(name)}")
    step, target = node.parts
    if not is_instance(target, name):
        if target.kind in ("instance", "assigning") and target.text not in actions:
            raise source.error(target.at, f"{quoted(target.text)} is not declared")
        raise source.not_linear(target.at, f"an action must be followed by {quoted(name)} at once")
    return SummandSyntax(guard, tuple(_actions(step, name, source)), target)


def _actions(step: SyntaxNode, name: str, source: SourceText) -> Iterator[SyntaxNode]:
    stack = [step]
    while stack:
        node = stack.pop()
        if node.kind == "|":
            stack += reversed(node.parts)
        elif node.kind == "instance" and node.text != name:
            yield node
        elif node.kind == "assigning" and node.text != name:
            raise source.error(node.at, "an action takes its arguments by position, or no brackets")
        elif (node.kind, node.text) != ("idle", "tau"):
            raise source.not_linear(node.at, "a summand must start with a single multi-action")
