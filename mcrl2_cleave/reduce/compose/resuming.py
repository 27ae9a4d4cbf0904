"""Keeping a finished product in the work folder."""

from __future__ import annotations

import json
import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import astuple
from typing import NamedTuple

from mcrl2_cleave.engines.store import RESULTS_REVISION, Store, key_of
from mcrl2_cleave.lts.network import Network
from mcrl2_cleave.lts.system import Lts
from mcrl2_cleave.reduce.report import GroupReport, Size

_log = logging.getLogger(__name__)


class Composed(NamedTuple):
    lts: Lts | None
    """None if the transitions were only counted or streamed."""
    size: Size
    minimised: dict[int, Size]
    groups: tuple[GroupReport, ...]


def kept_product(
    store: Store, network: Network, settings: object, work: Callable[[], Composed]
) -> Composed:
    """An entry is one line of JSON with the sizes, and then the transition system if any."""
    systems = [lts.to_bytes() for lts in network.components.values()]
    key = key_of(RESULTS_REVISION, "product", repr((settings, network.vectors)), *systems)
    if entry := store.get(key):
        with suppress(ValueError):
            header, _, body = entry.partition(b"\n")
            size, minimised, groups = json.loads(header)
            composed = Composed(
                Lts.from_bytes(body) if body else None,
                Size(*size),
                {component: Size(*counts) for component, counts in minimised},
                tuple(
                    GroupReport(tuple(g), Size(*made), Size(*least)) for g, made, least in groups
                ),
            )
            _log.debug("reusing the product %s", key)
            return composed
    composed = work()
    minimised = [(component, astuple(size)) for component, size in composed.minimised.items()]
    sizes = json.dumps([astuple(composed.size), minimised, list(map(astuple, composed.groups))])
    store.put(key, sizes.encode() + b"\n" + (composed.lts.to_bytes() if composed.lts else b""))
    return composed
