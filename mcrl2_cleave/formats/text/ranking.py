"""From a flat sequence of operands and operators to a tree, as mCRL2 202507 and later rank them."""

from __future__ import annotations

from collections.abc import Sequence

from mcrl2_cleave.formats.text.notation import INFIX, RIGHT_ASSOCIATIVE
from mcrl2_cleave.formats.text.syntax import SourceText, SyntaxNode

_PREFIX = max(INFIX.values()) + 1
_PROCESS = {"+": 1, "sum": 2, "||": 3, "condition": 5, ".": 7, "|": 9}
_UNTIL_ELSE = -1
# State, regular and action formulas on one scale: the grammar keeps them apart.
_FORMULA = {"+": 1, ".": 2, "repetition": 3, "=>": 5, "||": 6, "&&": 7, "|": 9}
_FORMULA_BINDER, _FORMULA_PREFIX = 4, 8


class _Ranker:
    """Operators wait on a stack, each with the least level that its right operand may have."""

    def __init__(self) -> None:
        self.operands: list[SyntaxNode] = []
        self.waiting: list[tuple[SyntaxNode, int, int]] = []

    def wait(self, operator: SyntaxNode, least: int, arity: int) -> None:
        self.waiting.append((operator, least, arity))

    def close(self, level: int) -> None:
        """Apply the operators whose operand ends before an operator of this level."""
        while self.waiting and self.waiting[-1][1] > level:
            operator, _, arity = self.waiting.pop()
            operator.parts += tuple(self.operands[-arity:])
            self.operands[-arity:] = [operator]

    def enclosing(self) -> int:
        return self.waiting[-1][1] if self.waiting else 0


def rank_expression(items: Sequence[SyntaxNode], source: SourceText) -> SyntaxNode:
    ranker = _Ranker()
    wide_where = False
    for item in items:
        if item.kind == "infix":
            if wide_where:
                # How far the `whr` of `a + b whr ... end * c` reaches depends, in the toolset, on
                # the operators on either side of it.
                raise source.error(item.at, "put brackets around the `whr` clause before this")
            level = INFIX[item.text]
            ranker.close(level)
            item.kind = "operation"
            ranker.wait(item, level + (item.text not in RIGHT_ASSOCIATIVE), 2)
        elif item.kind == "prefix":
            item.kind = "operation"
            ranker.wait(item, _PREFIX, 1)
        elif item.kind == "open binder":
            # Its body ends where the operand that it starts does: `a && exists x: S. b || c`
            # is `(a && exists x: S. b) || c`.
            item.kind = "binder"
            ranker.wait(item, max(ranker.enclosing(), 1), 1)
        elif item.kind == "open where":
            wide_where = wide_where or bool(ranker.waiting)
            ranker.close(0)
            item.kind = "where"
            item.parts += (ranker.operands.pop(),)
            ranker.operands.append(item)
        else:
            ranker.operands.append(item)
    ranker.close(0)
    return ranker.operands[0]


def rank_process(items: Sequence[SyntaxNode], source: SourceText) -> SyntaxNode:
    """Conditions get the parts (condition, then) or (condition, then, else)."""
    with_else = _conditions_with_else(items, source)
    ranker = _Ranker()
    for item in items:
        if item.kind == "open condition":
            item.kind = "condition"
            ranker.wait(item, _UNTIL_ELSE if item in with_else else _PROCESS["condition"], 1)
        elif item.kind == "open sum":
            item.kind = "sum"
            ranker.wait(item, _PROCESS["sum"], 1)
        elif item.kind != "connective":
            ranker.operands.append(item)
        elif item.text == "<>":
            ranker.close(_UNTIL_ELSE)
            ranker.wait(ranker.waiting.pop()[0], _PROCESS["condition"], 2)
        else:
            ranker.close(_PROCESS[item.text])
            item.kind = item.text
            ranker.wait(item, _PROCESS[item.text], 2)
    ranker.close(0)
    return ranker.operands[0]


def rank_formula(items: Sequence[SyntaxNode]) -> SyntaxNode:
    """Each operator gets its operands as its last parts, and an infix one its sign as its kind."""
    ranker = _Ranker()
    for item in items:
        if item.kind in ("logical", "joint"):
            ranker.close(_FORMULA[item.text])
            item.kind = item.text
            ranker.wait(item, _FORMULA[item.text], 2)
        elif item.kind == "open repetition":
            item.kind = "repetition"
            ranker.close(_FORMULA[item.kind])
            item.parts = (ranker.operands.pop(),)
            ranker.operands.append(item)
        elif item.kind.startswith("open "):
            item.kind = item.kind.removeprefix("open ")
            # As in data, `[a] mu X. p && q` is `([a] mu X. p) && q`.
            binds = item.kind in ("quantifier", "fixed_point")
            least = max(ranker.enclosing(), _FORMULA_BINDER) if binds else _FORMULA_PREFIX
            ranker.wait(item, least, 1)
        else:
            ranker.operands.append(item)
    ranker.close(0)
    return ranker.operands[0]


def _conditions_with_else(items: Sequence[SyntaxNode], source: SourceText) -> set[SyntaxNode]:
    """Each `<>` belongs to the nearest `->` that has none yet, even across a `+`."""
    unmatched, matched = [], set()
    for item in items:
        if item.kind == "open condition":
            unmatched.append(item)
        elif item.kind == "connective" and item.text == "<>":
            if not unmatched:
                raise source.error(item.at, "this `<>` has no `->` before it")
            matched.add(unmatched.pop())
    return matched
