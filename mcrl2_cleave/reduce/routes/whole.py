"""The whole process on the built-in engine."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from mcrl2_cleave.engines.builtin.exploration import Exploration
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.errors import NoCutError, UndefinedConditionError, UnsupportedError
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce import budgets
from mcrl2_cleave.reduce.authority.spread import confirm_undefined
from mcrl2_cleave.reduce.pace import Pace
from mcrl2_cleave.reduce.prepare.form import Form, Model
from mcrl2_cleave.reduce.routes.cut import Composition
from mcrl2_cleave.reduce.routes.route import Ending, Route, head_start
from mcrl2_cleave.unfold.marks import MISSHAPEN


class Explored(NamedTuple):
    """The whole state space, with nothing hidden and nothing checked."""

    space: StateSpace
    form: Form
    engine: str


Answer = Explored | Composition


class BuiltinWhole(Route[Answer]):
    """It advances the form's one exploration, which is the sample too.

    The summands as written and as normalised are two routes that share it, since either can be
    many times as fast as the other.
    """

    def __init__(
        self,
        model: Model,
        form: Form,
        lookout: Callable[[Exploration], None] | None,
        normalised: LinearProcess | None = None,
    ) -> None:
        self.name = f"exploring the whole process{', unfolded' * (form.unfolding is not None)}"
        self._model, self._form, self._lookout = model, form, lookout
        self._sampler, self._watch = form.sampler, model.run.watch
        self._summands = normalised or form.process
        self._backlog = 0.0

    @property
    def pace(self) -> Pace:
        """While its summands are being compiled, it is taken to be the fastest."""
        pace = self._sampler.pace(self._summands)
        warming = budgets.WARM_UP_SECONDS + budgets.WARM_UP_PER_SUMMAND * len(
            self._summands.summands
        )
        as_written = self._summands is self._model.folded.process
        return pace if as_written or pace.seconds > warming else Pace(pace.done)

    @property
    def account(self) -> object:
        return self._sampler

    @property
    def ready(self) -> bool:
        exploration = self._sampler.exploration
        return self._sampler.trouble is not None or bool(exploration and exploration.complete)

    def allows_trials(self, led: float) -> float:
        """Each state that it has found must still be expanded, so it needs at least this long."""
        need = min(led + self._backlog, budgets.MOST_BACKLOG * led)
        return head_start(led) + budgets.TRIAL_SHARE * need

    def advance(self, seconds: float) -> Ending[Answer] | None:
        (self._watch.resume if self.spent else self._watch.stage)(self.name)
        if not self.ready:
            usual, self._sampler.summands = self._sampler.summands, self._summands
            self._sampler.advance(Budget(seconds=seconds))
            if self._sampler.pace(usual).rate > self.pace.rate:
                self._sampler.summands = usual
        exploration = self._sampler.exploration
        if exploration is None or self._sampler.trouble is not None:
            raise self._failure()
        if self._form.unfolding is not None and (MISSHAPEN,) in exploration.labels:
            self._model.drop_unfolded()
            raise NoCutError("a step leaves the shape that was unfolded")
        in_all = exploration.transitions * exploration.states / max(1, exploration.expanded)
        self._backlog = self._sampler.pace(self._summands).time_to(in_all)
        self._watch.pulse(exploration.states, exploration.transitions)
        if self._lookout is not None:
            self._lookout(exploration)
        if not exploration.complete:
            return None
        return Ending(Explored(exploration.space(), self._form, "builtin"))

    def shed(self, leader: Route[Answer]) -> None:
        if leader.account is not self.account:
            self._sampler.forget()

    def _failure(self) -> Exception:
        trouble, run = self._sampler.trouble, self._model.run
        assert trouble is not None
        if not isinstance(trouble, UndefinedConditionError):
            return trouble
        if self._form.unfolding is not None:
            # The folded form can say so in the user's terms.
            return UnsupportedError(str(trouble))
        if run.checks_builtin:
            confirm_undefined(self._form, run)
        return trouble
