"""The check that the author of a heuristic calls from a test."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from io import BytesIO

from mcrl2_cleave.errors import CleaveError
from mcrl2_cleave.jobs.loading import Source, load_process, name_of
from mcrl2_cleave.jobs.reduction import reduce_process
from mcrl2_cleave.jobs.resources import Resources, StrPath, job_setup
from mcrl2_cleave.partition.hooks import Heuristic
from mcrl2_cleave.partition.registry import proposal_of
from mcrl2_cleave.partition.view import ProcessView
from mcrl2_cleave.reduce.cut import Cut
from mcrl2_cleave.reduce.prepare.model import prepare

_MODELS = {
    "no parameters": "act a; proc P = a . P; init P;",
    "one parameter": "act a; proc P(on: Bool) = a . P(!on); init P(true);",
    "no steps": "proc P(x, y: Bool) = delta; init P(true, false);",
    "an unused and a constant parameter": """
        act a: Nat;
        proc P(unused: Bool, limit, n: Nat) = (n < limit) -> a(n) . P(n = n + 1) + tau . P();
        init P(false, 2, 0);""",
    "independent parameters": """
        act a, b, c;
        proc P(x, y, z: Bool) = a . P(x = !x) + b . P(y = !y) + c . P(z = !z);
        init P(true, true, true);""",
    "one summand that touches everything": """
        act a: Bool; b;
        proc P(x, y, z: Bool) = a(x)|b . P(y, z, !x);
        init P(true, true, true);""",
    "a sum variable named as a parameter": """
        act put, get: Bool;
        proc P(full, v: Bool) =
            sum v: Bool. !full -> put(v) . P(true, v) + full -> get(v) . P(full = false);
        init P(false, false);""",
    "two processes and a queue": """
        sort Job = struct short | long;
        act make, run: Job;
        proc P(s1_Maker: Pos, job_Maker: Job, queue': List(Job), s2_Worker: Pos, job_Worker: Job) =
            sum j: Job. (s1_Maker == 1) -> make(j) . P(s1_Maker = 2, job_Maker = j)
          + (s1_Maker == 2 && #queue' < 2) -> tau . P(s1_Maker = 1, queue' = queue' <| job_Maker)
          + (s2_Worker == 1 && queue' != []) -> tau
              . P(queue' = tail(queue'), s2_Worker = 2, job_Worker = head(queue'))
          + (s2_Worker == 2) -> run(job_Worker) . P(s2_Worker = 1);
        init P(1, short, [], 1, short);""",
}


def check_heuristic(heuristic: Heuristic | str, *models: StrPath) -> None:
    """Raise `AssertionError` unless a heuristic, or the installed one of this name, conforms.

    On some small built-in processes, which need no mCRL2, and on `models`, it must give a valid
    answer, give the same one again, and lead to a reduction that verifies. Verifying explores
    each model whole, so keep them small.
    """
    __tracebackhide__ = True
    name = heuristic if isinstance(heuristic, str) else heuristic.name
    for title, text in _MODELS.items():
        with _failing(name, f"the built-in model with {title}", f"\n{text}"):
            _check(heuristic, text.encode(), Resources(engine="builtin"))
    for model in models:
        with _failing(name, name_of(model), ""):
            _check(heuristic, model, Resources())


@contextmanager
def _failing(heuristic: str, model: str, text: str) -> Iterator[None]:
    try:
        yield
    except CleaveError as error:
        raise AssertionError(f"checking {heuristic} on {model}: {error}{text}") from error


def _check(heuristic: Heuristic | str, model: bytes | StrPath, resources: Resources) -> None:
    def source() -> Source:
        return BytesIO(model) if isinstance(model, bytes) else model

    first, *others = _answers(heuristic, source(), resources)
    for other in others:
        if other != first:
            raise CleaveError(
                f"it answered {first} and then {other}; seed any randomness, keep no state, "
                "and sort a set of names before you rely on its order"
            )
    if len(first) > 1:
        cut = Cut(parameters=first)
        report = reduce_process(source(), cut=cut, resources=resources, fallback=False, verify=True)
        if not report.verified:
            raise CleaveError(f"the result for {first} is wrong; report this bug in mcrl2-cleave")


def _answers(
    heuristic: Heuristic | str, source: Source, resources: Resources
) -> list[list[list[str]]]:
    with job_setup(resources) as setup:
        if isinstance(heuristic, str):
            heuristic = setup.registry.heuristic(heuristic)
        prepared = prepare(load_process(source, setup), Cut(), setup.run, setup.registry)
        view = prepared.proposer.view
        reordered = _reordered(ProcessView(prepared.process, prepared.sample))
        partitions = [proposal_of(heuristic, v, prepared.process) for v in (view, view, reordered)]
    return [[[p.name for p in group] for group in partition] for partition in partitions]


class _ReversedSet(frozenset[str]):
    def __iter__(self) -> Iterator[str]:
        return reversed(list(super().__iter__()))


def _reordered(view: ProcessView) -> ProcessView:
    """The view as another run of Python might give it, where sets have another order."""
    view.summands = tuple(
        replace(
            s,
            tests=_ReversedSet(s.tests),
            reads=_ReversedSet(s.reads),
            writes=_ReversedSet(s.writes),
        )
        for s in view.summands
    )
    return view
