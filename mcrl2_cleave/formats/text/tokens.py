"""Cutting text into tokens, and the two questions about them that need unbounded lookahead."""

from __future__ import annotations

import re
from array import array

from mcrl2_cleave.formats.text.notation import KEYWORDS, PREFIX
from mcrl2_cleave.formats.text.syntax import SourceText

MAX_CHARACTERS = 100_000_000
MAX_TOKENS = 2_000_000
MAX_NESTING = 50_000
"""Of brackets. A chain of operators or a list does not nest, however long it is."""
MAX_DIGITS = 4_000

_TOKEN = re.compile(
    r"""(?:\s|%[^\n\r]*)*+
    ( [A-Za-z_][A-Za-z0-9_']* | 0 | [1-9][0-9]*
    | \|\|_(?![A-Za-z0-9_']) | -> | => | [=!<>]= | && | \|[|>] | <[|><] | \+\+ | . | \Z )""",
    re.VERBOSE | re.DOTALL,
)
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_COMPOSITIONS = frozenset({"allow", "block", "comm", "hide", "rename", "||_", "<<"})
_NOTABLE = _COMPOSITIONS | {"@", "dist", *"()[]{}"}
_NOT_IN_FORMULAS = {
    **dict.fromkeys(("@", "delay", "yaled"), "timed"),
    **dict.fromkeys(("inf", "sup", "sum"), "quantitative"),
}


def is_name(word: str) -> bool:
    first = word[:1]
    return first.isascii() and (first.isalpha() or first == "_") and word not in KEYWORDS


def is_number(word: str) -> bool:
    return word.isascii() and word.isdigit()


class Tokens:
    """The words of a text, the last of which is empty, and their offsets."""

    def __init__(self, source: SourceText, *, modal: bool = False) -> None:
        if len(source.text) > MAX_CHARACTERS:
            raise source.beyond(0, MAX_CHARACTERS, "characters")
        self._source = source
        self.words: list[str] = []
        self.offsets = array("q")
        self._partners: dict[int, int] = {}
        self._cut()
        if modal:
            self._refuse_in_formula()
        self._survey()

    def _cut(self) -> None:
        known: dict[str, str] = {}
        for found in _TOKEN.finditer(self._source.text):
            word = found[1]
            self.words.append(known.setdefault(word, word))
            # The end is shown just after the last word, rather than after the last comment.
            self.offsets.append(found.start(1) if word else found.start())
            if not word:
                return
            if len(self.words) > MAX_TOKENS:
                raise self._source.beyond(found.start(1), MAX_TOKENS, "words and signs")
            if len(word) > MAX_DIGITS and is_number(word):
                raise self._source.beyond(found.start(1), MAX_DIGITS, "digits in a number")

    def _refuse_in_formula(self) -> None:
        for word, at in zip(self.words, self.offsets, strict=True):
            if kind := _NOT_IN_FORMULAS.get(word):
                message = f"the formula is {kind} (it uses `{word}`), and cannot be checked"
                raise self._source.error(at, message)

    def _survey(self) -> None:
        """Pair the brackets, and refuse what no linear process has. The parser reports the rest."""
        opened: list[int] = []
        composition = None
        for index, word in enumerate(self.words):
            if word not in _NOTABLE:
                continue
            if word in _CLOSERS:
                opened.append(index)
                if len(opened) > MAX_NESTING:
                    raise self._source.beyond(self.offsets[index], MAX_NESTING, "nested brackets")
            elif word in ")]}":
                if opened:
                    self._partners[opened.pop()] = index
            elif word not in _COMPOSITIONS:
                self._refuse(index)
            elif composition is None and (not word.isalpha() or self._spells(index + 1, "(", "{")):
                composition = index
        if composition is not None:
            reason = f"it uses `{self.words[composition]}`"
            raise self._source.not_linear(self.offsets[composition], reason)

    def _spells(self, index: int, *words: str) -> bool:
        return tuple(self.words[index : index + len(words)]) == words

    def _refuse(self, index: int) -> None:
        before = self.words[index - 1]
        if self.words[index] == "dist":
            if not is_name(self.words[index + 1]):
                return
            message = "the process is probabilistic (it uses `dist`), and cannot be cleaved"
        elif before in (")", "delta", "tau") or is_name(before):
            message = "the process is timed (it uses `@`), and cannot be cleaved"
        else:
            message = "names with `@` are internal to mCRL2: give the .lps file instead of its text"
        raise self._source.error(self.offsets[index], message)

    def starts_condition(self, index: int) -> bool:
        """Whether what starts here is followed by `->`, and so is data rather than a process."""
        words = self.words
        while words[index] in PREFIX:
            index += 1
        if words[index] in _CLOSERS or not words[index]:
            index -= 1
        elif words[index] in KEYWORDS and words[index] not in ("true", "false"):
            return False
        while words[index + 1] in _CLOSERS and index + 1 in self._partners:
            index = self._partners[index + 1]
        return words[index + 1] == "->"

    def starts_comprehension(self, index: int) -> bool:
        """Whether `{ x:` goes on with a sort and `|`, rather than with a multiplicity."""
        if not (is_name(self.words[index]) and self.words[index + 1] == ":"):
            return False
        while self.words[index] not in ("|", ",", "}", "{", ""):
            index = self._partners.get(index, index) + 1
        return self.words[index] == "|"
