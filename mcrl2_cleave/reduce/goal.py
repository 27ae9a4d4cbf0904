"""What a reduction is asked for, and what it gives."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from mcrl2_cleave.engines.builtin.exploration import Exploration
from mcrl2_cleave.lts.equivalence import Equivalence
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce.compose.exactness import Labels, Sink
from mcrl2_cleave.reduce.prepare.knowledge import WholeSpace
from mcrl2_cleave.reduce.prepare.model import PreparedModel
from mcrl2_cleave.reduce.prepare.observer import strong_labels
from mcrl2_cleave.reduce.report import ComponentReport, GroupReport, Size, size_of

if TYPE_CHECKING:
    from mcrl2_cleave.engines.shards.system import ShardedLts, ShardedSpace


class ResultSpace(NamedTuple):
    """The state space is here, or in shards, or nowhere if it was only counted or streamed."""

    size: Size
    space: StateSpace | None = None
    sharded: ShardedSpace | None = None


class Goal(NamedTuple):
    """What a reduction has to give, and what it may do to get there."""

    equivalence: Equivalence
    final_minimise: bool = True
    fallback: bool = True
    """Whether the whole process may give the result."""
    keep: bool = True
    """Whether the caller needs the state space itself, and not only its size."""
    sink: Sink | None = None
    """Where to stream a product that is neither kept nor minimised."""
    on_growth: Callable[[Exploration], None] | None = None
    """Sees the built-in engine's exploration of the whole as it grows, and may raise to stop."""
    last: bool = False
    """Whether no other question about the model follows, so that its samples may be freed."""

    def minimised(self, space: StateSpace, prepared: PreparedModel) -> StateSpace:
        if not self.final_minimise:
            return space
        run = prepared.run
        run.watch.stage("minimising the result")
        strong = strong_labels(space.labels, prepared.observer, self.equivalence)
        lts = run.minimiser.minimise(space.lts, self.equivalence, run.watch.pulse, strong=strong)
        return space._replace(lts=lts)

    def result_of(
        self, lts: Lts | ShardedLts | None, labels: Labels, size: Size, prepared: PreparedModel
    ) -> ResultSpace:
        """Minimised where it is. It leaves its shards only if the caller needs it here."""
        if lts is None:
            return ResultSpace(size)
        if isinstance(lts, Lts):
            space = self.minimised(StateSpace(lts, labels), prepared)
            return ResultSpace(size_of(space.lts), space)
        from mcrl2_cleave.engines.shards.system import ShardedSpace

        watch = prepared.run.watch
        if self.final_minimise:
            watch.stage("minimising the result")
            strong = strong_labels(labels, prepared.observer, self.equivalence)
            lts.minimise(self.equivalence, strong, watch.pulse)
        size = Size(lts.states, lts.transitions)
        if self.keep:
            return ResultSpace(size, StateSpace(lts.gathered(watch.pulse), labels))
        return ResultSpace(size, sharded=ShardedSpace(lts, labels))


class Reduction(NamedTuple):
    """The result of the route that won, with what the report says of that route."""

    space: StateSpace | None
    prepared: PreparedModel
    """In the form, folded or unfolded, that gave the result."""
    heuristic: str | None
    reason: str
    components: tuple[ComponentReport, ...]
    """Empty if the process was explored whole."""
    groups: tuple[GroupReport, ...]
    product: Size
    result: Size
    explorer: str | None
    """The engine that explored the whole process, if one did."""
    checked_states: int
    """The states of the whole process whose steps lps2lts found or confirmed."""
    sharded: ShardedSpace | None = None
    """In place of `space`, if the goal does not keep the result and it is in shards."""


Answer = WholeSpace | Callable[[], Reduction]
"""What a route ends in: the whole state space, not yet checked, or the way to finish a cut."""
