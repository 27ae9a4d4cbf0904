"""Where a subformula stands in the text that the user wrote."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from mcrl2_cleave.formats.text.syntax import SyntaxNode
from mcrl2_cleave.lps.terms import Variable

_INFIX = ("&&", "||", "=>")
_LEAVES = ("truth", "test", "occurrence")
_COMMENT = re.compile(r"%[^\n\r]*")


class Place(NamedTuple):
    """One occurrence of a subformula in the text."""

    node: SyntaxNode
    positive: bool
    """If not, it is under a negation, and the subformula is the dual of what is written."""
    variables: Mapping[str, Variable]
    """Those in scope, by the names that the user gave them."""

    def span(self, text: str) -> tuple[int, int]:
        """The offsets of its start and its end, with the brackets that only its operands have."""
        first = last = self.node
        while first.kind in _INFIX:
            first = first.parts[0]
        while last.kind not in _LEAVES:
            last = last.parts[-1]
        start, end = first.at, last.at + len(last.text)
        code = without_comments(text)
        depth = lowest = 0
        for sign in re.findall(r"[()]", code[start:end]):
            depth += 1 if sign == "(" else -1
            lowest = min(lowest, depth)
        for _ in range(-lowest):
            start = code.rindex("(", 0, start)
        for _ in range(depth - lowest):
            end = code.index(")", end) + 1
        return start, end


def without_comments(text: str) -> str:
    """With blanks in their stead, so that offsets stay."""
    return _COMMENT.sub(lambda comment: " " * len(comment[0]), text)
