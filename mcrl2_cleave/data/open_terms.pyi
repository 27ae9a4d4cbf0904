from collections.abc import Iterable

from mcrl2_cleave.data.values import Node
from mcrl2_cleave.data.vocabulary import Value

def masks_of(value: Value) -> tuple[dict[Value, int], dict[Node, int]]:
    """For each open node in the value, a bit for every unknown in it; and each unknown's bit."""

def flattened(junction: Node) -> list[Node]:
    """The distinct operands of nested `&&`, or of nested `||`."""

def unknowns_in(values: Iterable[Value]) -> dict[Node, None]:
    """The unknowns that no lambda binds, in a fixed order."""
