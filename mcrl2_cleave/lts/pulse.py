"""How long loops report progress and learn that they must stop."""

from collections.abc import Callable

Pulse = Callable[[int, int], None]
"""Called with the states and transitions so far, some twenty times a second.

It stops the loop by raising; the loop frees what it holds and lets the exception through.
"""


def no_pulse(states: int, transitions: int) -> None:
    """The pulse of a loop that nobody watches."""
