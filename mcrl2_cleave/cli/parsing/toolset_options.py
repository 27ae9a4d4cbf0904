"""The options that users know from lps2lts, ltsconvert, ltscompare and mcrl22lps."""

from __future__ import annotations

import re

import click

METHODS = ("regular", "regular2", "stack")

_CHECK = "use mcrl2-cleave check"
_LINEARISE = "run mcrl22lps with it yourself, and give or pipe its .lps"
_EXPLORE = "the whole state space is always explored; use lps2lts for a part of it"
_CONVERT = "run ltsconvert with it on the result"
_INSTEAD = {
    "--deadlock -D": f"{_CHECK} --deadlock, which shows a trace to it",
    "--action": f"{_CHECK} --action A,B, which shows a trace to it",
    "--multiaction": f"{_CHECK} --action A,B, or give check a formula such as [true*.a(1)|b]false",
    "--trace --error-trace": f"{_CHECK} with --deadlock or --action, and --evidence DIR",
    "--divergence -F": f"{_CHECK} with the formula [true*]mu X.[tau]X, or keep divergences in "
    "the result with -e dpbranching-bisim",
    "--nondeterminism": "use lps2lts --nondeterminism",
    "--max": "bound the run with --timeout or --max-memory, or use lps2lts --max for a part",
    "--strategy --todo-max": _EXPLORE,
    "--confluence": "hide the confluent actions with --tau and give -e branching-bisim, which "
    "reduces at least as much and needs no proof of confluence",
    "--counter-example-file": "use mcrl2-cleave compare with --evidence DIR",
    "--structured-output": "use mcrl2-cleave compare with --report FILE.json",
    "--determinise": "use -e trace, whose result is deterministic and minimal",
    "--no-reach --add-state-as-state-label": "use ltsconvert; only reachable states are kept here",
    "--cluster --no-alpha --newstate --binary --statenames --no-rewrite --no-globvars --no-sumelm "
    "--no-deltaelm --no-constelm --delta --balance-summands --check-only": _LINEARISE,
}
INSTEAD = {name: advice for names, advice in _INSTEAD.items() for name in names.split()}
"""For each option of theirs that has no meaning here, what to do instead."""

_ALGORITHM = re.compile(r"(?<=bisim)-(gv|gjkw|jgkw|gj|gj-lazy-BLC|sig)$")
_OTHER_REDUCTIONS = ("sim", "ready-sim", "coupled-sim", "tau-star", "determinisation", "tau-scc")


def respelt(words: list[str], known: set[str]) -> list[str]:
    """The words, with `-l` as the long option of the tool whose kind of value it has.

    It is --summands in lpscleave, --lin-method in mcrl22lps and --lps in ltsconvert.
    """
    result, rest = [], words[::-1]
    while rest:
        word = rest.pop()
        value = "" if not word.startswith("-l") else word[2:] or "".join(rest[-1:])
        meant = "--lin-method" if value in METHODS else "--lps" if value.endswith(".lps") else None
        if meant in known:
            result.append(f"{meant}={word[2:] or rest.pop()}")
        else:
            result.append(word)
    return result


class AlgorithmName(click.Choice[str]):
    """An equivalence, or the toolset's name for one of its algorithms, which all give the same."""

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        return super().convert(_ALGORITHM.sub("", value), param, ctx)


class EquivalenceName(AlgorithmName):
    """One to reduce modulo. The other reductions of ltsconvert get advice."""

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        if value in _OTHER_REDUCTIONS:
            self.fail(f"{value} is not offered; use bisim, and {_CONVERT}", param, ctx)
        if value == "none":
            self.fail("the result is always reduced; use lps2lts for one that is not", param, ctx)
        return super().convert(value, param, ctx)
