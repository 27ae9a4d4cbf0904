"""Testing a claimed invariant on the reachable states of the whole process."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.text.printer import show_term
from mcrl2_cleave.lps.operators import TRUE
from mcrl2_cleave.lps.sorts import BOOL
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lps.terms import Term, Variable
from mcrl2_cleave.lps.traversal import substitute
from mcrl2_cleave.partition.census import Census
from mcrl2_cleave.reduce.prepare.sampler import Sampler
from mcrl2_cleave.reduce.run import Run

_HOLDS = Variable("@holds", BOOL)


class BrokenInvariantError(InputError):
    """A claimed invariant does not hold in a reachable state."""

    def __init__(self, state: Iterable[tuple[Variable, Term]]) -> None:
        values = ", ".join(f"{parameter.name} = {show_term(value)}" for parameter, value in state)
        super().__init__(
            f"the invariant does not hold in a reachable state{' where ' * bool(values)}{values}; "
            "weaken it, or leave it out"
        )


def checked_samples(process: LinearProcess, invariant: Term, run: Run) -> Iterator[Census]:
    """Ever larger samples of a normalised process in which the invariant holds, up to all of it.

    An extra parameter records the invariant's value, so any engine can do the evaluating.
    """

    def after(values: Iterable[tuple[Variable, Term]]) -> Term:
        return substitute(invariant, dict(values))

    watched = process._replace(
        parameters=(*process.parameters, _HOLDS),
        initial=(*process.initial, after(zip(process.parameters, process.initial, strict=True))),
        summands=tuple(
            s
            if invariant.free.isdisjoint(s.writes())
            else s._replace(updates=(*s.updates, (_HOLDS, after(s.updates))))
            for s in process.summands
        ),
    )
    sampler = Sampler(watched, run)
    while True:
        census = sampler.larger()
        verdicts, column = census.sample.column(len(process.parameters), 1)
        for state, verdict in enumerate(column if tuple(verdicts) != (TRUE,) else ()):
            if verdicts[verdict] is not TRUE:
                shown = [
                    (p, census.sample.column(i, 1))
                    for i, p in enumerate(process.parameters)
                    if p in invariant.free
                ]
                raise BrokenInvariantError((p, values[at[state]]) for p, (values, at) in shown)
        yield census
        if census.complete:
            return
        if sampler.exhausted and sampler.trouble:
            raise sampler.trouble
