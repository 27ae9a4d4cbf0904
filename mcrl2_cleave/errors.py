"""The errors whose messages are meant for users: each gives the cause and the remedy."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager


class CleaveError(Exception):
    """The base of every error that this package raises on purpose."""


class InputError(CleaveError):
    """A file or an option is malformed, ill-typed, or outside what can be cleaved."""


class ToolError(CleaveError):
    """An mCRL2 tool is missing, too old, or failed."""


class UnsupportedError(CleaveError):
    """An engine met a construct that it cannot evaluate, and will not guess."""


class UndefinedConditionError(CleaveError):
    """A condition is neither true nor false in a state that an exploration reached."""


class BudgetExceededError(CleaveError):
    """An attempt outgrew its budget. The caller drops it or tries again with more."""


class NoCutError(CleaveError):
    """The process is better explored whole, or cannot be cut as asked."""


class LimitError(CleaveError):
    """The run hit a limit on time, memory or size. Nothing retries after this."""


class WorkerLostError(LimitError):
    """A shard of a state space has gone with its worker, and the others are no use without it."""

    def __init__(self, address: str) -> None:
        super().__init__(address)
        self.address = address

    def __str__(self) -> str:
        return (
            f"the worker at {self.address} was lost with its part of the state space; "
            "see its log, and run again: --work-dir keeps finished stages"
        )


class PluginError(CleaveError):
    """A plugin failed to load, crashed, or gave an answer that is not valid."""


def unknown(kind: str, name: str, known: Collection[str]) -> InputError:
    """The error for a name that the user gave, with the nearest one that exists."""
    from difflib import get_close_matches

    if near := get_close_matches(name, known, n=1, cutoff=0.5):
        hint = f"did you mean {near[0]}?"
    elif known:
        shown = list(known)[:12]
        hint = f"choose from {', '.join(shown)}{', ...' if len(known) > len(shown) else ''}"
    else:
        hint = "there are none"
    return InputError(f"there is no {kind} {name!r}; {hint}")


@contextmanager
def blamed(culprit: str) -> Iterator[None]:
    """Turn whatever third-party code raises into one line that names it."""
    try:
        yield
    except (LimitError, PluginError):
        raise
    except (Exception, SystemExit) as error:
        detail = " ".join(str(error).split())
        kind = "" if isinstance(error, CleaveError) else f"{type(error).__name__}: "
        raise PluginError(f"{culprit} failed: {kind}{detail}") from error
