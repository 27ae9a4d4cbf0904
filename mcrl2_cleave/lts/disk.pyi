from os import PathLike
from typing import NamedTuple

LEAST_BYTES: int

class Usage(NamedTuple):
    """The bytes of all large arrays of transitions in this process."""

    in_memory: int
    in_files: int
    failure: str | None
    """Why no more can move."""

def folder_for(preferred: str | PathLike[str] | None) -> str | None:
    """This folder or else a temporary one, if it is not itself in memory. Only Linux has one."""

def set_ceiling(folder: str, ceiling: int | None) -> None:
    """Move transitions to this folder whenever the process holds more bytes than the ceiling.

    None keeps them in memory, and forgets a failure.
    """

def relieve() -> None:
    """Move what has to move now, and wait for it."""

def held() -> int:
    """The resident bytes of this process without the pages of the files; 0 if it cannot tell."""

def usage() -> Usage: ...
