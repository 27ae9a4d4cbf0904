"""Partitions the parameters as the nodes of a hypergraph whose edges are the summands.

A node weighs the bits of state that its parameter holds, so balanced blocks give components of
similar size. An edge that is cut becomes a synchronisation, so few should be.
"""

from collections import Counter
from functools import cache
from math import ceil
from typing import Any

from mcrl2_cleave import Heuristic, ProcessView, hookimpl

BITS_PER_COMPONENT = 10
"""Components of about a thousand states are explored in an instant."""

IMBALANCE = 0.4


def propose(process: ProcessView) -> list[list[str]]:
    names = [parameter.name for parameter in process.parameters]
    if len(names) <= 2:
        return [[name] for name in names]
    bits = [max(1, (process.sampled_states([name]) - 1).bit_length()) for name in names]
    count = max(2, min(ceil(sum(bits) / BITS_PER_COMPONENT), len(names) // 2))
    blocks = _partition(bits, _edges(process, names, bits), count)
    groups: dict[int, list[str]] = {}
    for name, block in zip(names, blocks, strict=True):
        groups.setdefault(block, []).append(name)
    return list(groups.values())


def _edges(process: ProcessView, names: list[str], bits: list[int]) -> dict[tuple[int, ...], int]:
    number = {name: node for node, name in enumerate(names)}
    weights: Counter[tuple[int, ...]] = Counter()
    for summand in process.summands:
        weights[tuple(sorted(number[name] for name in summand.reads | summand.writes))] += 1
        # A value that crosses the cut multiplies the labels, so cutting its path costs extra.
        for target, sources in summand.flows.items():
            for source in sources:
                weights[tuple(sorted({number[source], number[target]}))] += bits[number[source]]
    return {edge: weight for edge, weight in sorted(weights.items()) if len(edge) > 1}


def _partition(bits: list[int], edges: dict[tuple[int, ...], int], count: int) -> list[int]:
    if not edges:
        return [node * count // len(bits) for node in range(len(bits))]
    mtkahypar, session = _library()
    context = session.context_from_preset(mtkahypar.PresetType.DETERMINISTIC)
    context.logging = False
    context.set_partitioning_parameters(count, IMBALANCE, mtkahypar.Objective.KM1)
    mtkahypar.set_seed(0)
    # A node heavier than a whole block would leave no balanced partition.
    weights = [min(weight, max(1, sum(bits) // count)) for weight in bits]
    hypergraph = session.create_hypergraph(
        context, len(bits), len(edges), list(edges), weights, list(edges.values())
    )
    partitioned = hypergraph.partition(context)
    return [partitioned.block_id(node) for node in range(len(bits))]


@cache
def _library() -> tuple[Any, Any]:
    """Loaded on first use, since every run of mcrl2-cleave imports every installed plugin."""
    import mtkahypar

    return mtkahypar, mtkahypar.initialize(1, False)


@hookimpl
def cleave_heuristics() -> list[Heuristic]:
    return [Heuristic("hypergraph", propose, "balanced components that share few summands")]
