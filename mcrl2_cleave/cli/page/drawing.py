"""A small transition system, laid out by Graphviz.

Graphviz gets only boxes of the right size, so no text of a model passes through it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import hypot

import pygraphviz

from mcrl2_cleave.cli.page.markup import Markup, element, figure

_RADIUS, _MARGIN = 12.0, 24.0
_CHARACTER_WIDTH, _LINE_HEIGHT = 7.3, 15.0
_POINTS_PER_INCH = 72
_MOST_LINES, _LONGEST_LABEL = 6, 40

Point = tuple[float, float]


def state_diagram(transitions: Sequence[tuple[int, str, int]]) -> Markup:
    """State 0 is initial. Transitions between the same two states share an arrow."""
    labels: dict[tuple[int, int], list[str]] = {}
    for source, label, target in transitions:
        labels.setdefault((source, target), []).append(label)
    lines = {pair: _shortened(texts) for pair, texts in labels.items()}
    graph = _laid_out(lines)
    _, _, width, height = map(float, graph.graph_attr["bb"].split(","))

    def point(text: str) -> Point:
        x, y = text.split(",")[-2:]
        return float(x) + _MARGIN, height - float(y) + _MARGIN

    shapes: list[Markup] = []
    for (source, target), texts in lines.items():
        attributes = graph.get_edge(source, target).attr
        tip, *curve = map(point, attributes["pos"].split())
        shapes += _arrow(curve, tip)
        shapes += _label(texts, point(attributes["lp"]))
    for node in graph.nodes():
        x, y = point(node.attr["pos"])
        kind = "initial" if node == "0" else "plain"
        shapes.append(element("circle", cx=x, cy=y, r=_RADIUS, class_=f"state {kind}"))
        shapes.append(element("text", str(node), x=x, y=y + 4, class_="number"))
    return figure("the reduced system", width + 2 * _MARGIN, height + 2 * _MARGIN, *shapes)


def _shortened(texts: list[str]) -> list[str]:
    lines = [t if len(t) <= _LONGEST_LABEL else f"{t[: _LONGEST_LABEL - 3]}..." for t in texts]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 1 :] = [f"and {len(lines) - _MOST_LINES + 1} more"]
    return lines


def _laid_out(lines: dict[tuple[int, int], list[str]]) -> pygraphviz.AGraph:
    graph = pygraphviz.AGraph(directed=True, strict=False, rankdir="LR", ranksep=0.25, nodesep=0.3)
    graph.node_attr.update(shape="circle", label="", width=2 * _RADIUS / _POINTS_PER_INCH)
    graph.add_node(0)
    for (source, target), texts in lines.items():
        width, height = max(map(len, texts)) * _CHARACTER_WIDTH + 6, len(texts) * _LINE_HEIGHT
        cell = f'<td width="{width:.0f}" height="{height:.0f}"></td>'
        box = f'<<table border="0" cellspacing="0" cellpadding="0"><tr>{cell}</tr></table>>'
        graph.add_edge(source, target, label=box, arrowsize=0.8)
    graph.layout(prog="dot")
    return graph


def _arrow(curve: Sequence[Point], tip: Point) -> Iterator[Markup]:
    """Along a chain of cubic Bézier curves, with a head from their end to the tip."""
    start, *controls = (f"{x:.1f},{y:.1f}" for x, y in curve)
    yield element("path", d=f"M{start} C{' '.join(controls)}", class_="edge")
    (x, y), (dx, dy) = curve[-1], (tip[0] - curve[-1][0], tip[1] - curve[-1][1])
    scale = 3.5 / (hypot(dx, dy) or 1)
    corners = tip, (x - dy * scale, y + dx * scale), (x + dy * scale, y - dx * scale)
    yield element("polygon", points=" ".join(f"{x:.1f},{y:.1f}" for x, y in corners), class_="head")


def _label(texts: Sequence[str], centre: Point) -> Iterator[Markup]:
    for index, text in enumerate(texts):
        y = centre[1] + (index - (len(texts) - 1) / 2) * _LINE_HEIGHT + 4
        kind = "name hidden" if text == "tau" else "name"
        yield element("text", text, x=centre[0], y=y, text_anchor="middle", class_=kind)
