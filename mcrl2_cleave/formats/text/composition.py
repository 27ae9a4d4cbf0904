"""Reading a composition of the form that `split` writes, for where mcrl22lps is not at hand."""

from __future__ import annotations

import re

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.text.reader import read_parallel
from mcrl2_cleave.lps.parallel import Parallel

_SET = r"\(\s*\{(?P<%s>[^}]*)\}\s*,\s*"
_INIT = re.compile(
    rf"init\s+hide{_SET % 'hide'}allow{_SET % 'allow'}(?:comm{_SET % 'comm'})?"
    r"(?P<operand>.*)(?(comm)\))\)\);\s*",
    re.DOTALL,
)


def read_composition(text: str, source: str) -> Parallel:
    """Of `hide(H, allow(A, comm(C, P || Q || ...)))`, in which `comm` may be left out."""
    start = text.rfind("\ninit") + 1
    if not (init := _INIT.fullmatch(text, start)):
        raise InputError(f"{source} does not end in a composition by hide, allow and comm")
    processes = read_parallel(f"{text[:start]}init {init['operand']};", source)
    rules = [rule.partition("->") for rule in _elements(init["comm"] or "")]
    communications = {result: left.split("|") for left, _, result in rules}
    hidden = frozenset(_elements(init["hide"]))
    if shown := communications.keys() - hidden:
        raise InputError(f"{source} does not hide {min(shown)}")
    return Parallel(
        processes,
        communications,
        [names.split("|") for names in _elements(init["allow"])],
        frozenset(label.name for label in processes[0].action_labels),
        hidden,
    )


def _elements(listed: str) -> list[str]:
    return list(filter(None, "".join(listed.split()).split(",")))
