"""How the user wants a process cut."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import final


@final
@dataclass(frozen=True, kw_only=True)
class Cut:
    """Where to cut a process. The default leaves everything to the tool."""

    partition: str = "auto"
    """The name of a heuristic. It is not used if `parameters` is given."""
    parameters: Sequence[Sequence[str]] = ()
    """The names or globs of each component's parameters; the rest form the last component."""
    shared: Sequence[str] = ()
    """Parameters that every component keeps a copy of."""
    invariant: str | os.PathLike[str] | None = None
    """A file with a state invariant that restricts the components."""
    use_next_state: bool = False
    """Whether the invariant restricts where steps go, rather than where they start."""
    split_summands: bool = False
    """Whether each disjunct of a condition becomes a summand of its own."""
    unfold: bool = True
    """Whether lists, functions and records may become one parameter per leaf where that pays."""
    whole: bool = False
    """Whether to explore the whole process and try no cut."""

    @property
    def automatic(self) -> bool:
        return self.partition == "auto" and not self.parameters
