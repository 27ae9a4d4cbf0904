"""Equations of the user's that give a standard symbol another meaning."""

from __future__ import annotations

from mcrl2_cleave.errors import UnsupportedError
from mcrl2_cleave.lps.connectives import CONNECTIVES
from mcrl2_cleave.lps.operators import head_of
from mcrl2_cleave.lps.signature import Signature, signature_of
from mcrl2_cleave.lps.sorts import BOOL
from mcrl2_cleave.lps.specification import DataSpecification
from mcrl2_cleave.lps.terms import Apply, Number, Symbol, Term
from mcrl2_cleave.lps.traversal import subterms

# In a pattern, these stand for the digits of a number or the parts of a set or a bag.
_FORMS = frozenset().union(
    ("@cInt", "@cNeg", "@cNat", "@cDub", "@concat_digit"),
    ("@set", "@false_", "@bag", "@zero_", "{:}", "@fbag_cons"),
)


def redefined_logic(data: DataSpecification) -> str | None:
    """A connective, `if`, truth value or numeral that the model's equations change, if any.

    Taking a condition apart relies on these, so such a process can be neither normalised nor cut.
    """
    for equation in signature_of(data).redefinitions:
        left, head = equation.left, head_of(equation.left)
        if isinstance(head, Number):
            return str(head.value)
        if isinstance(head, Symbol) and (
            head.name in ("true", "false", "if")
            or (
                head.name in (*CONNECTIVES, "==", "!=")
                and all(argument.sort is BOOL for argument in left.children[1:])
            )
        ):
            return head.name
    return None


def require_standard_logic(data: DataSpecification) -> None:
    if name := redefined_logic(data):
        raise UnsupportedError(
            f"the model's own equations change the meaning of {name}, so it cannot be cut; "
            "explore it as a whole with the mCRL2 toolset"
        )


def fits_values(left: Term, signature: Signature) -> bool:
    """Whether the left side of an equation can match where all arguments are defined."""
    patterns = left.arguments if isinstance(left, Apply) else ()
    return all(
        part.name in _FORMS or signature.is_constructor(part)
        for part in subterms(*patterns)
        if isinstance(part, Symbol)
    )
