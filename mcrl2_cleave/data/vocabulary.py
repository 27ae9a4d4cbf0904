"""The types that the evaluator's modules share, and how they refuse."""

from collections.abc import Callable
from typing import Any, TypeAlias

from mcrl2_cleave.errors import UnsupportedError

Value: TypeAlias = Any
"""A `bool`, an `int`, a `Fraction` or a `Node`. The sort of its term says which it can be."""

Code: TypeAlias = Callable[..., Value]

Compiled: TypeAlias = tuple[Code, int]
"""Code, and the cost of one run of it in thousandths of a unit of work."""


def refusal(what: str) -> UnsupportedError:
    return UnsupportedError(
        f"the built-in engine cannot {what}; use the mCRL2 toolset (--engine mcrl2)"
    )
