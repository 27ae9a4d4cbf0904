"""Syntax trees, and the errors that point into the text they came from."""

from __future__ import annotations

from typing import NamedTuple

from mcrl2_cleave.errors import InputError

_CONTEXT = 60


class NotLinearError(InputError):
    """A specification may well be valid mCRL2, but has to be linearised first."""


class SyntaxNode:
    """A piece of syntax: its kind, the name or operator in it, and its offset in the text."""

    __slots__ = ("at", "kind", "parts", "text")

    def __init__(self, kind: str, text: str, at: int, parts: tuple[SyntaxNode, ...] = ()) -> None:
        self.kind = kind
        self.text = text
        self.at = at
        self.parts = parts


class SourceText(NamedTuple):
    """A text and the name of its file."""

    name: str
    text: str

    def error(self, at: int, message: str) -> InputError:
        return InputError(self._located(at, message))

    def not_linear(self, at: int, reason: str) -> NotLinearError:
        remedy = "it needs mcrl22lps, from https://www.mcrl2.org"
        return NotLinearError(
            self._located(at, f"the specification is not linear ({reason}): {remedy}")
        )

    def beyond(self, at: int, limit: int, what: str) -> InputError:
        return self.error(at, f"more than {limit:,} {what}, which is the limit")

    def _located(self, at: int, message: str) -> str:
        start = self.text.rfind("\n", 0, at) + 1
        line = self.text.count("\n", 0, at) + 1
        before = self.text[max(start, at - _CONTEXT) : at]
        if at - start > _CONTEXT:
            before = f"...{before}"
        after = self.text[at : at + _CONTEXT].partition("\n")[0]
        excerpt = "".join(c if c.isprintable() else " " for c in before + after).rstrip()
        place = f"{self.name}:{line}:{at - start + 1}"
        return f"{place}: {message}\n    {excerpt}\n    {' ' * len(before)}^"


def quoted(text: str) -> str:
    """A name or sort for a message, which stays short whatever the input holds."""
    return f"`{text if len(text) <= 2 * _CONTEXT else text[:_CONTEXT] + '...'}`"
