"""Recursion that may go deeper than Python's stack."""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")

_MOST_NESTED_CALLS = 40


class _TooDeepError(Exception):
    """Its arguments are those of the call that has to be made first."""


class DeepCache(Generic[T]):
    """Caches a recursive function of numbers, which must have no other effects.

    A call that nests too deeply is made first, from the top, and those round it then start again.
    """

    def __init__(self, function: Callable[..., T]) -> None:
        self._function, self._depth = function, 0
        self._results: dict[tuple[int, ...], T] = {}

    def __call__(self, *arguments: int) -> T:
        if self._depth:
            return self._nested(arguments)
        waiting = [arguments]
        while waiting:
            try:
                self._nested(waiting[-1])
                waiting.pop()
            except _TooDeepError as deeper:
                waiting.append(deeper.args)
        return self._results[arguments]

    def _nested(self, arguments: tuple[int, ...]) -> T:
        if arguments not in self._results:
            if self._depth == _MOST_NESTED_CALLS:
                raise _TooDeepError(*arguments)
            self._depth += 1
            try:
                self._results[arguments] = self._function(*arguments)
            finally:
                self._depth -= 1
        return self._results[arguments]
