"""The composition tree, from the components on the left to their composition on the right."""

from __future__ import annotations

from collections.abc import Iterator
from textwrap import wrap
from typing import NamedTuple

from mcrl2_cleave.cli.display.processes import processes_of
from mcrl2_cleave.cli.display.wording import counted, listed
from mcrl2_cleave.cli.page.markup import Markup, colour, element, figure
from mcrl2_cleave.reduce.report import ReductionReport, SplitReport

_ROW = 34
_LEAVES = 330
_ROOM = 400
_LABELLED_STEP = 54
_CHARACTER = 6


class _TreeNode(NamedTuple):
    members: frozenset[int]
    name: str
    size: str
    children: tuple[int, ...] = ()
    """Indices of earlier nodes; the components come first."""
    processes: str = ""


def composition_tree(report: ReductionReport | SplitReport) -> Markup:
    nodes = _nodes(report)
    count = len(report.components)
    depth = [0] * count
    y = {leaf: _ROW * (row + 0.7) for row, leaf in enumerate(_leaves(nodes))}
    for index, node in enumerate(nodes[count:], start=count):
        depth.append(1 + max(depth[child] for child in node.children))
        y[index] = sum(y[child] for child in node.children) / len(node.children)
    step = min(150.0, _ROOM / depth[-1])
    x = [_LEAVES + step * level for level in depth]
    edges = [
        element("path", d=f"M{x[child]:.0f} {y[child]:.0f}H{x[k]:.0f}V{y[k]:.0f}", class_="edge")
        for k, node in enumerate(nodes)
        for child in node.children
    ]
    points = []
    for k, node in enumerate(nodes):
        if k < count:
            parameters = listed(report.components[k].parameters, 42)
            labels = _labels(f"{node.name}: {node.size}", parameters, -12, "end")
        elif k == len(nodes) - 1:
            labels = _labels(node.name, node.size, 12, "start")
        elif step >= _LABELLED_STEP:
            labels = [element("text", node.name, x=7, y=-6, class_="axis"), *_below(node, step)]
        else:
            labels = []
        dot = element("circle", r=5, class_=f"solid {colour(k if k < count else None)}")
        title = element(
            "title", "\n".join(filter(None, [f"{node.name}: {node.size}", node.processes]))
        )
        points.append(element("g", title, dot, *labels, transform=f"translate({x[k]} {y[k]})"))
    return figure("Composition tree", x[-1] + 200, _ROW * (count + 0.5), *edges, *points)


def _labels(first: str, second: str, x: int, anchor: str) -> list[Markup]:
    return [
        element("text", first, x=x, y=-2, text_anchor=anchor),
        element("text", second, x=x, y=12, text_anchor=anchor, class_="axis"),
    ]


def _below(group: _TreeNode, room: float) -> list[Markup]:
    """Its processes, in the room up to the next level."""
    lines = wrap(group.processes, int(room - 10) // _CHARACTER, max_lines=3, placeholder=" …")
    return [
        element("text", line, x=7, y=14 + 12 * row, class_="axis") for row, line in enumerate(lines)
    ]


def _nodes(report: ReductionReport | SplitReport) -> list[_TreeNode]:
    everything = range(len(report.components))
    joins: list[_TreeNode] = []
    if isinstance(report, SplitReport):
        sizes = [counted(component.summands, "summand") for component in report.components]
        whole = ""
    else:
        sizes = [counted(component.minimised.states, "state") for component in report.components]
        whole = counted(report.product.states, "state")
        for number, group in enumerate(report.groups, start=1):
            size = counted(group.minimised.states, "state")
            processes = ", ".join(processes_of(group, report))
            joins.append(
                _TreeNode(frozenset(group.components), f"group {number}", size, (), processes)
            )
    nodes = [_TreeNode(frozenset({k}), f"component {k + 1}", sizes[k]) for k in everything]
    roots = list(everything)
    for join in [*joins, _TreeNode(frozenset(everything), "composition", whole)]:
        children = [root for root in roots if nodes[root].members <= join.members]
        children.sort(key=lambda child: min(nodes[child].members))
        roots = [*(root for root in roots if root not in children), len(nodes)]
        nodes.append(join._replace(children=tuple(children)))
    return nodes


def _leaves(nodes: list[_TreeNode]) -> Iterator[int]:
    """The components in an order in which no edges cross."""
    waiting = [len(nodes) - 1]
    while waiting:
        index = waiting.pop()
        waiting += reversed(nodes[index].children)
        if not nodes[index].children:
            yield index
