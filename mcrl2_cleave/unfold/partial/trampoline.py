"""Recursion without Python's stack: a generator yields the generator of each call it makes."""

from __future__ import annotations

from collections.abc import Generator
from typing import TypeAlias

from mcrl2_cleave.lps.terms import Term

Steps: TypeAlias = Generator["Steps", Term, Term]


def finish(steps: Steps) -> Term:
    stack = [steps]
    outcome: Term | BaseException | None = None
    while stack:
        try:
            if isinstance(outcome, BaseException):
                stack.append(stack[-1].throw(outcome.with_traceback(None)))
            else:
                stack.append(next(stack[-1]) if outcome is None else stack[-1].send(outcome))
            outcome = None
        except StopIteration as stop:
            stack.pop()
            outcome = stop.value
        except BaseException as error:
            stack.pop()
            if not stack:
                raise
            outcome = error
    assert isinstance(outcome, Term)
    return outcome
