"""Reducing under the invariants that the user and the plugins give."""

from __future__ import annotations

import logging
from itertools import islice

from mcrl2_cleave.cleave.invariant import Invariant
from mcrl2_cleave.errors import PluginError, blamed
from mcrl2_cleave.jobs.loading import load_invariant
from mcrl2_cleave.lps.operators import conjunction
from mcrl2_cleave.lps.terms import Term
from mcrl2_cleave.reduce.bound.invariants import BrokenInvariantError, checked_samples
from mcrl2_cleave.reduce.goal import Goal, Reduction
from mcrl2_cleave.reduce.pipeline import reduce_subject
from mcrl2_cleave.reduce.prepare.subject import Subject

_log = logging.getLogger(__name__)

# Escapes check what the components use of an invariant. These samples look at the rest.
_INVARIANT_SAMPLES = 3


def reduce_with_invariants(subject: Subject, goal: Goal) -> Reduction:
    cut = subject.cut
    own = [] if cut.invariant is None else [_users_invariant(subject)]
    if offered := _plugins_invariants(subject):
        subject.invariant = Invariant(conjunction([*own, *offered.values()]), cut.use_next_state)
        try:
            return reduce_subject(subject, goal)
        except BrokenInvariantError as error:
            providers = " or ".join(offered)
            subject.registry.report(PluginError(f"plugin {providers} may be wrong: {error}"))
    subject.invariant = Invariant(conjunction(own), cut.use_next_state)
    return reduce_subject(subject, goal)


def _users_invariant(subject: Subject) -> Term:
    assert subject.cut.invariant is not None
    invariant = load_invariant(subject.cut.invariant, subject.original)
    *_, census = islice(
        checked_samples(subject.process, invariant, subject.model.run), _INVARIANT_SAMPLES
    )
    if not census.complete:
        _log.warning(
            "the invariant holds in %s sampled states; beyond those, only the parts that each "
            "component uses are checked, and the result does not depend on the rest",
            f"{census.sample.states:,}",
        )
    return invariant


def _plugins_invariants(subject: Subject) -> dict[str, Term]:
    offered: dict[str, Term] = {}
    for text, provider in subject.registry.invariants(lambda: subject.proposer.view):
        from mcrl2_cleave.formats.text.reader import read_invariant

        try:
            with blamed(f"plugin {provider}"):
                invariant = read_invariant(text, "its invariant", subject.process)
                next(checked_samples(subject.process, invariant, subject.model.run))
        except PluginError as error:
            subject.registry.report(error)
        else:
            offered[provider] = conjunction([*filter(None, [offered.get(provider)]), invariant])
    return offered
