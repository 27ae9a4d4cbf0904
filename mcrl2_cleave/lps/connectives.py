"""mCRL2's rules for the Boolean connectives and `if`, and the equations that follow from them."""

from __future__ import annotations

from itertools import product

from mcrl2_cleave.lps.operators import FALSE, TRUE, negation
from mcrl2_cleave.lps.sorts import BOOL
from mcrl2_cleave.lps.specification import Equation
from mcrl2_cleave.lps.terms import Apply, Symbol, Term
from mcrl2_cleave.lps.traversal import fold, free_in, substitute

CONNECTIVES = frozenset({"!", "&&", "||", "=>"})

# A truth table over more variables than this is not worth its time.
_MOST_VARIABLES = 6


def folded(name: str, arguments: tuple[Term, ...]) -> Term | None:
    """What a connective, `if` or a Boolean `==` comes to, if its constant operands settle that."""
    first, last = arguments[0], arguments[-1]
    if first.sort is not BOOL:
        return None
    if name == "!":
        return negation(first)
    if name in ("&&", "||"):
        unit, zero = (TRUE, FALSE) if name == "&&" else (FALSE, TRUE)
        if zero in arguments:
            return zero
        return last if first is unit else first if last is unit else None
    if name == "=>":
        return last if first is TRUE else TRUE if first is FALSE or last is TRUE else None
    if name == "if" and len(arguments) == 3 and arguments[1].sort is last.sort:
        if first is TRUE or arguments[1] is last:
            return arguments[1]
        return last if first is FALSE else None
    if name in ("==", "!="):
        for constant, other in ((first, last), (last, first)):
            if constant in (TRUE, FALSE):
                return other if (constant is TRUE) == (name == "==") else negation(other)
    return None


def is_law(equation: Equation) -> bool:
    """Whether a truth table proves the equation, as it does `if(c, true, false) = c`.

    Models add such equations to help the rewriter. They change the value of no defined term.
    """
    variables = [v for v in free_in([equation.left, equation.right]) if v.sort is BOOL]
    if len(variables) > _MOST_VARIABLES:
        return False
    for row in product((FALSE, TRUE), repeat=len(variables)):
        values = dict(zip(variables, row, strict=True))
        condition, left, right = (
            fold(substitute(term, values), _fold)
            for term in (equation.condition, equation.left, equation.right)
        )
        if left is not right and condition is not FALSE:
            return False
    return True


def _fold(term: Term, children: tuple[Term, ...]) -> Term:
    if isinstance(term, Apply) and isinstance(term.head, Symbol):
        simpler = folded(term.head.name, children[1:])
        if simpler is not None and simpler.sort is term.sort:
            return simpler
    return term.with_children(children)
