"""Runs jobs that release the GIL side by side, and stops them all when one fails."""

from collections.abc import Callable, Sequence
from threading import Event, Thread

from mcrl2_cleave.lts.pulse import Pulse

Job = Callable[[Pulse], None]


class _AbandonedError(Exception):
    """Another job has failed, so this one's result is not needed."""


def run_together(jobs: Sequence[Job], on_pulse: Callable[[], None]) -> None:
    """Run the first job here and the others in threads; none is left running on return.

    Each job must call the pulse that it is given. Only this thread calls `on_pulse`.
    """
    failures: list[BaseException] = []

    def check(states: int, transitions: int) -> None:
        if failures:
            raise _AbandonedError

    def lead(states: int, transitions: int) -> None:
        check(states, transitions)
        on_pulse()

    def assist(job: Job, finished: Event) -> None:
        try:
            job(check)
        except BaseException as failure:
            failures.append(failure)
        finished.set()

    # Thread.join is no use here: once interrupted, it can take a running thread for finished.
    started: list[Event] = []
    try:
        for job in jobs[1:]:
            finished = Event()
            Thread(target=assist, args=(job, finished), daemon=True).start()
            started.append(finished)
        jobs[0](lead)
        for finished in started:
            while not finished.wait(0.05):
                on_pulse()
    except BaseException as failure:
        failures.append(failure)
        for finished in started:
            finished.wait()
    if failures:
        raise failures[0]
