"""From text to syntax trees, with Lark.

A rule of `grammar.lark` without a function here becomes a node of that kind, whose text is that of
the rule's first token and whose parts are its nodes.
"""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from functools import cache, partial
from pathlib import Path
from typing import Any

from lark import Lark, Token
from lark.exceptions import UnexpectedToken

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.text.notation import INFIX, KEYWORDS
from mcrl2_cleave.formats.text.ranking import rank_expression, rank_formula, rank_process
from mcrl2_cleave.formats.text.syntax import SourceText, SyntaxNode, quoted
from mcrl2_cleave.formats.text.tokens import Tokens, is_name, is_number

_CLASSES = {
    "BASIC": "Bool Pos Nat Int Real",
    "CONTAINER": "List Set FSet Bag FBag",
    "TRUTH": "true false",
    "BINDER": "forall exists lambda",
    "IDLE": "delta tau",
    "SUM": "sum",
    "INIT": "init",
    "INFIX": " ".join(INFIX),
}
# What a message says is missing: the first of these that could have come next.
_WANTED = {"NUMBER": "an expression", "IDLE": "a process", "BASIC": "a sort", "NAME": "a name"}
_SIGNS = (")", "]", "}", "end", ";", ":", "=", "->", ">", "(", ".", "eqn")
# Until they are ranked, these lack their last operand.
_OPEN = {"binder", "where", "sum", "condition"}
_OPEN |= {"negation", "quantifier", "fixed_point", "modality", "repetition"}
_VERBATIM = ("form", "quantifier", "fixed_point", "modality", "test", "occurrence")

_source: ContextVar[SourceText] = ContextVar("source")


def _builder(kind: str) -> Callable[[list[Any]], SyntaxNode]:
    def build(children: list[Any]) -> SyntaxNode:
        parts = tuple([child for child in children if type(child) is SyntaxNode])
        for child in children:
            if type(child) is Token:
                return SyntaxNode(kind, child.value, child.start_pos or 0, parts)
        return SyntaxNode(kind, "", parts[0].at if parts else 0, parts)

    return build


def _leaf(kind: str, token: Token) -> SyntaxNode:
    return SyntaxNode(kind, token.value, token.start_pos or 0)


def _verbatim(kind: str, children: list[Any]) -> SyntaxNode:
    """A part of a formula that starts and ends with a token, with all that it spans as its text.

    Its first part is the name in it, if it has one.
    """
    first, last = children[0], children[-1]
    text = _source.get().text[first.start_pos : last.start_pos + len(last)]
    names = [_leaf("name", c) for c in children if type(c) is Token and c.type == "NAME"]
    return SyntaxNode(
        kind, text, first.start_pos, (*names, *(c for c in children if type(c) is SyntaxNode))
    )


class _Builders:
    """Lark looks up each rule here by its name."""

    def __getattr__(self, rule: str) -> Callable[[list[Any]], SyntaxNode]:
        if rule.startswith("_") or rule.isupper():
            raise AttributeError(rule)
        kind = f"open {rule}" if rule in _OPEN else rule
        return partial(_verbatim, kind) if rule in _VERBATIM else _builder(kind)

    def name(self, children: list[Token]) -> SyntaxNode:
        return _leaf("name", children[0])

    def number(self, children: list[Token]) -> SyntaxNode:
        return _leaf("number", children[0])

    def names(self, children: list[Token]) -> SyntaxNode:
        parts = tuple(_leaf("name", token) for token in children)
        return SyntaxNode("names", "", parts[0].at, parts)

    def alternative(self, children: list[Any]) -> SyntaxNode:
        name, fields, recogniser = children
        parts = (fields, _leaf("name", recogniser)) if recogniser else (fields,)
        return SyntaxNode("alternative", name.value, name.start_pos, parts)

    def arrows(self, children: list[SyntaxNode]) -> SyntaxNode:
        return children[0] if len(children) == 1 else _builder("arrows")(children)

    def expression(self, children: list[SyntaxNode]) -> SyntaxNode:
        return rank_expression(children, _source.get())

    guard = expression

    def process(self, children: list[SyntaxNode]) -> SyntaxNode:
        return rank_process(children, _source.get())

    def formula(self, children: list[SyntaxNode]) -> SyntaxNode:
        return rank_formula(children)

    regular = formula


@cache
def _load(modal: bool) -> tuple[Lark, dict[str, str]]:
    """The parser of formulas or of the rest, and the terminal of each fixed word."""
    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    lark = Lark(
        grammar,
        parser="lalr",
        lexer="basic",
        start=["property"] if modal else ["specification", "invariant"],
        transformer=_Builders(),
    )
    terminals = {word: name for name, words in _CLASSES.items() for word in words.split()}
    terminals.update({terminal.pattern.value: terminal.name for terminal in lark.terminals})
    if not modal:
        # The words of formulas, such as `mu`, are names everywhere else.
        terminals = {w: t for w, t in terminals.items() if w in KEYWORDS or not w.isalpha()}
    return lark, terminals


def parse(source: SourceText, start: str) -> SyntaxNode:
    """The tree of a "specification", an "invariant" or a "property"."""
    tokens = Tokens(source, modal=start == "property")
    reset = _source.set(source)
    try:
        return _feed(tokens, source, start)
    finally:
        _source.reset(reset)


def _feed(tokens: Tokens, source: SourceText, start: str) -> SyntaxNode:
    lark, terminals = _load(start == "property")
    parser: Any = lark.parse_interactive(start=start)  # Lark leaves its methods untyped
    feed, choices = parser.feed_token, parser.choices
    previous = ""
    for index, (word, at) in enumerate(zip(tokens.words, tokens.offsets, strict=True)):
        if previous == "{":
            if "_COMPREHENSION" in choices() and tokens.starts_comprehension(index):
                feed(Token("_COMPREHENSION", ""))
        elif "_CONDITION" in choices() and tokens.starts_condition(index):
            feed(Token("_CONDITION", ""))
        try:
            tree: SyntaxNode = feed(Token(terminals.get(word) or _terminal(word), word, at))
        except UnexpectedToken:
            raise _unexpected(source, word, at, parser.accepts(), terminals) from None
        previous = word
    return tree


def _terminal(word: str) -> str:
    if is_name(word):
        return "NAME"
    return "NUMBER" if is_number(word) else "UNKNOWN" if word else "$END"


def _unexpected(
    source: SourceText, word: str, at: int, accepted: set[str], terminals: dict[str, str]
) -> InputError:
    message = f"unexpected {quoted(word if word.isprintable() else ascii(word)[1:-1])}"
    if not word:
        message = "the text ends too soon"
    elif word in KEYWORDS and "NAME" in accepted:
        message += ", which is a reserved word"
    wanted = [text for terminal, text in _WANTED.items() if terminal in accepted]
    wanted += (f"`{sign}`" for sign in _SIGNS if terminals[sign] in accepted)
    if terminals.get("val") in accepted:
        wanted = ["a formula" if terminals.get("mu") in accepted else "an action formula"]
    if "INIT" in accepted:
        wanted = ["a declaration, or a section such as `act`, `proc` or `init`"]
    if wanted:
        message += f"; expected {wanted[0]}"
    if word in INFIX and terminals.get("<>") in accepted:
        message += " (a condition with operators in it needs brackets)"
    elif word in INFIX and "val" in terminals and not {"INFIX", "NAME"} & accepted:
        message += " (a condition on data goes inside `val(...)`)"
    return source.error(at, message)
