"""Pickling values that hold terms of any depth, to send them to a worker and back."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from io import BytesIO
from typing import Any

from mcrl2_cleave.lps.terms import Term
from mcrl2_cleave.lps.traversal import fold


def dumps(value: object) -> bytes:
    """What `pickle.loads` reads back."""
    stream = BytesIO()
    _ShallowPickler(stream).dump(value)
    return stream.getvalue()


class _ShallowPickler(pickle.Pickler):
    """Pickles a term's subterms before it, bottom up, so that each finds its parts memoised."""

    def __init__(self, stream: BytesIO) -> None:
        super().__init__(stream, pickle.HIGHEST_PROTOCOL)
        self._listed: dict[Term, None] = {}

    def reducer_override(self, value: Any) -> Any:
        if not isinstance(value, Term) or value in self._listed:
            return NotImplemented
        order: list[Term] = []
        fold(value, lambda term, _: order.append(term), memo=self._listed)
        return _after_parts, (order[:-1], *value.__reduce__())


def _after_parts(parts: list[Term], make: Callable[..., Term], fields: tuple[Any, ...]) -> Term:
    return make(*fields)
