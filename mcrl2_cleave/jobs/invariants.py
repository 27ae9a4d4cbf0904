"""Reducing under the invariants that the user and the plugins give."""

from __future__ import annotations

import logging
from itertools import islice

from mcrl2_cleave.errors import PluginError, blamed
from mcrl2_cleave.jobs.loading import load_invariant
from mcrl2_cleave.lps.operators import conjunction
from mcrl2_cleave.lps.terms import Term
from mcrl2_cleave.reduce.bound.invariants import BrokenInvariantError, checked_samples
from mcrl2_cleave.reduce.goal import Goal, Reduction
from mcrl2_cleave.reduce.pipeline import reduce_prepared
from mcrl2_cleave.reduce.prepare.model import PreparedModel

_log = logging.getLogger(__name__)

# Escapes check what the components use of an invariant. These samples look at the rest.
_INVARIANT_SAMPLES = 3


def reduce_with_invariants(prepared: PreparedModel, goal: Goal) -> Reduction:
    own = [] if prepared.cut.invariant is None else [_users_invariant(prepared)]
    if offered := _plugins_invariants(prepared):
        try:
            return reduce_prepared(prepared.under(conjunction([*own, *offered.values()])), goal)
        except BrokenInvariantError as error:
            providers = " or ".join(offered)
            prepared.registry.report(PluginError(f"plugin {providers} may be wrong: {error}"))
    return reduce_prepared(prepared.under(conjunction(own)), goal)


def _users_invariant(prepared: PreparedModel) -> Term:
    assert prepared.cut.invariant is not None
    invariant = load_invariant(prepared.cut.invariant, prepared.original)
    *_, census = islice(
        checked_samples(prepared.process, invariant, prepared.run), _INVARIANT_SAMPLES
    )
    if not census.complete:
        _log.warning(
            "the invariant holds in %s sampled states; beyond those, only the parts that each "
            "component uses are checked, and the result does not depend on the rest",
            f"{census.sample.states:,}",
        )
    return invariant


def _plugins_invariants(prepared: PreparedModel) -> dict[str, Term]:
    offered: dict[str, Term] = {}
    for text, provider in prepared.registry.invariants(lambda: prepared.proposer.view):
        from mcrl2_cleave.formats.text.reader import read_invariant

        try:
            with blamed(f"plugin {provider}"):
                invariant = read_invariant(text, "its invariant", prepared.process)
                next(checked_samples(prepared.process, invariant, prepared.run))
        except PluginError as error:
            prepared.registry.report(error)
        else:
            offered[provider] = conjunction([*filter(None, [offered.get(provider)]), invariant])
    return offered
