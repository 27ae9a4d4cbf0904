"""The syntax tree of a formula as text again, with brackets that leave it only one reading."""

from __future__ import annotations

from mcrl2_cleave.formats.text.syntax import Node, Source

MAX_DEPTH = 200
"""Of operators within operators. A chain of one operator does not nest, however long it is."""

_CHAINS = ("&&", "||", "|", ".", "+")
_ATOMS = ("truth", "test", "occurrence", "silence", "|")


def operands_of(node: Node) -> list[Node]:
    """Those of a whole chain of one associative operator, from left to right."""
    found, stack = [], [node]
    while stack:
        current = stack.pop()
        if current.kind == node.kind:
            stack += reversed(current.parts)
        else:
            found.append(current)
    return found


def bracketed(node: Node, source: Source, depth: int = 0) -> str:
    """Raises `InputError` if it is nested too deeply to be walked by recursion."""
    if depth > MAX_DEPTH:
        raise source.beyond(node.at, MAX_DEPTH, "nested operators")
    if node.kind in _CHAINS or node.kind == "=>":
        operands = node.parts if node.kind == "=>" else operands_of(node)
        text = f" {node.kind} ".join([bracketed(part, source, depth + 1) for part in operands])
    elif node.kind in _ATOMS:
        text = node.text
    else:
        text = bracketed(node.parts[-1], source, depth + 1)
        if node.kind == "repetition":
            text += node.text
        elif node.kind == "modality":
            steps = bracketed(node.parts[0], source, depth + 1)
            text = f"{node.text[0]}{steps}{node.text[-1]}{text}"
        else:
            text = f"{node.text} {text}"
    return text if node.kind in _ATOMS else f"({text})"
