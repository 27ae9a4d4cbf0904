"""The syntax tree of a formula as text again, in a form that the toolset cannot misread."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from mcrl2_cleave.formats.text.syntax import SourceText, SyntaxNode

MAX_DEPTH = 200
"""Of operators within operators. A chain of one operator does not nest, however long it is."""

_CHAINS = ("&&", "||", "|", ".", "+")


def operands_of(node: SyntaxNode) -> list[SyntaxNode]:
    """Those of a whole chain of one associative operator, from left to right."""
    found, stack = [], [node]
    while stack:
        current = stack.pop()
        if current.kind == node.kind:
            stack += reversed(current.parts)
        else:
            found.append(current)
    return found


def bracketed(node: SyntaxNode, source: SourceText, data: Collection[SyntaxNode] = ()) -> str:
    """`data` has what looks like an action, but is a condition.

    Raises `InputError` if it is nested too deeply to be walked by recursion.
    """
    return _FormulaSpeller(source, data).of(node, {}, 0)


class _FormulaSpeller:
    def __init__(self, source: SourceText, data: Collection[SyntaxNode]) -> None:
        self._source, self._data = source, data
        self._taken: set[str] = set()

    def of(self, node: SyntaxNode, names: Mapping[str, str] | None, depth: int) -> str:
        """`names` has the new names of the fixed points around it, and is None in a modality."""
        if depth > MAX_DEPTH:
            raise self._source.beyond(node.at, MAX_DEPTH, "nested operators")
        if node.kind == "|":
            return " | ".join([self.of(part, names, depth + 1) for part in operands_of(node)])
        if node.kind in _CHAINS or node.kind == "=>":
            operands = node.parts if node.kind == "=>" else operands_of(node)
            return f"({f' {node.kind} '.join([self.of(p, names, depth + 1) for p in operands])})"
        if node.kind in ("truth", "silence"):
            return node.text
        if (node.kind == "test" and names is None) or node in self._data:
            # pbessolve crashes on a modality that is nothing but data.
            return f"({node.text} && true)"
        if node.kind == "occurrence" and names and node.parts[0].text in names:
            return _renamed(node, names[node.parts[0].text])
        if node.kind in ("test", "occurrence"):
            return node.text
        if node.kind == "fixed_point" and names is not None:
            name = self._fresh(node.parts[0].text)
            body = self.of(node.parts[-1], {**names, node.parts[0].text: name}, depth + 1)
            return f"({_renamed(node, name)} {body})"
        body = self.of(node.parts[-1], names, depth + 1)
        if node.kind == "repetition":
            return f"({body}{node.text})"
        if node.kind == "modality":
            return f"({node.text[0]}{self.of(node.parts[0], None, depth + 1)}{node.text[-1]}{body})"
        return f"({node.text} {body})"

    def _fresh(self, name: str) -> str:
        """The toolset's test of monotonicity confuses two fixed points of one name."""
        fresh, count = name, len(self._taken)
        while fresh in self._taken or (fresh != name and fresh in self._source.text):
            fresh, count = f"{name}_{count}", count + 1
        self._taken.add(fresh)
        return fresh


def _renamed(node: SyntaxNode, name: str) -> str:
    old = node.parts[0]
    at = old.at - node.at
    return node.text[:at] + name + node.text[at + len(old.text) :]
