"""Hash-consing: equal nodes are one object, so equality and hashing cost nothing."""

from __future__ import annotations

import threading
from _weakref import _remove_dead_weakref  # type: ignore[attr-defined]
from typing import Any, ClassVar, Self
from weakref import ref


class _InternedEntry(ref["Interned"]):
    __slots__ = ("key",)
    key: tuple[Any, ...]


_table: dict[tuple[Any, ...], _InternedEntry] = {}
_lock = threading.RLock()


def _forget(entry: _InternedEntry, remove: Any = _remove_dead_weakref, table: Any = _table) -> None:
    # The defaults keep both alive while the interpreter shuts down.
    remove(table, entry.key)


class Interned:
    """An immutable node, identified by its class and the values of its `__match_args__`.

    Hashes follow addresses, so the order of a *set* of nodes differs from run to run: never let
    it reach an output. The table is weak, so a node lives only while it is in use.
    """

    __slots__ = ("__weakref__",)
    __match_args__: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def _intern(cls, *fields: Any) -> Self:
        key = (cls, *fields)
        entry = _table.get(key)
        if entry is not None and (node := entry()) is not None:
            return node  # type: ignore[return-value]
        with _lock:
            entry = _table.get(key)
            if entry is not None and (node := entry()) is not None:
                return node  # type: ignore[return-value]
            fresh = object.__new__(cls)
            fresh._fill(*fields)
            entry = _InternedEntry(fresh, _forget)
            entry.key = key
            _table[key] = entry
            return fresh

    def _fill(self, *fields: Any) -> None:
        for name, value in zip(self.__match_args__, fields, strict=True):
            setattr(self, name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(getattr(self, name) for name in self.__match_args__)

    def __repr__(self) -> str:
        fields = ", ".join(repr(getattr(self, name)) for name in self.__match_args__)
        return f"{type(self).__name__}({fields})"
