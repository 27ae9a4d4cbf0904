"""Keeping a finished product in the work folder."""

from __future__ import annotations

import json
import logging
from collections.abc import Callable
from dataclasses import astuple
from typing import IO, TYPE_CHECKING, NamedTuple

from mcrl2_cleave.engines.store import RESULTS_REVISION, Store, key_of
from mcrl2_cleave.lts.composition.network import Network
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce.report import GroupReport, Size

if TYPE_CHECKING:
    from mcrl2_cleave.engines.shards.system import ShardedLts

_log = logging.getLogger(__name__)


class ComposedProduct(NamedTuple):
    """A complete product, with the sizes of the components and groups that went into it."""

    lts: Lts | ShardedLts | None
    """None if the transitions were only counted or streamed."""
    size: Size
    minimised: dict[int, Size]
    groups: tuple[GroupReport, ...]


def kept_product(
    store: Store, network: Network, settings: object, work: Callable[[], ComposedProduct]
) -> ComposedProduct:
    """An entry is one line of JSON with the sizes, and then the transition system if any.

    A product that is in shards is not kept, since it would have to pass through this machine.
    """
    systems = network.components.values()
    key = key_of(RESULTS_REVISION, "product", repr((settings, network.vectors)), *systems)
    if (composed := store.read(key, _read_composed)) is not None:
        _log.debug("reusing the product %s", key)
        return composed
    composed = work()
    if not isinstance(composed.lts, Lts | None):
        return composed
    minimised = [(component, astuple(size)) for component, size in composed.minimised.items()]
    sizes = json.dumps([astuple(composed.size), minimised, list(map(astuple, composed.groups))])
    store.put(key, sizes, "\n", composed.lts or b"")
    return composed


def _read_composed(entry: IO[bytes]) -> ComposedProduct:
    size, minimised, groups = json.loads(entry.readline())
    body = entry.tell()
    has_system = bool(entry.read(1))
    entry.seek(body)
    return ComposedProduct(
        Lts.read(entry) if has_system else None,
        Size(*size),
        {component: Size(*counts) for component, counts in minimised},
        tuple(GroupReport(tuple(g), Size(*made), Size(*least)) for g, made, least in groups),
    )
