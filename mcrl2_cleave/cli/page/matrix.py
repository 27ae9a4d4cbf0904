"""The dependency matrix: a row for each parameter, and a column for each summand."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from mcrl2_cleave.cli.page.markup import Markup, colour, element, figure
from mcrl2_cleave.reduce.report import ReductionReport, SplitReport, SummandReport

_ROW = 16
_TOP = 34
_ROOM = 900


def dependency_matrix(report: ReductionReport | SplitReport) -> Markup:
    groups = [component.parameters for component in report.components]
    holders = Counter(name for group in groups for name in group)
    owner = {name: k for k, group in enumerate(groups) for name in group if holders[name] == 1}
    names = sorted(report.parameters, key=lambda name: owner.get(name, len(report.components)))
    top = {name: _TOP + row * _ROW for row, name in enumerate(names)}
    left = 20 + 7.3 * max(map(len, names), default=0)
    pitch = max(4, min(_ROW, int((_ROOM - left) / max(1, len(report.summands)))))
    width, height = pitch * len(report.summands), _TOP + _ROW * len(names)
    rows = [
        element(
            "g",
            element("rect", x=left, y=top[name], width=width, height=_ROW - 1, class_="band"),
            element("text", name, x=left - 8, y=top[name] + 12, class_="name", text_anchor="end"),
            class_=colour(owner.get(name)),
        )
        for name in names
    ]
    columns = [
        element(
            "g",
            element("title", _description(index, summand)),
            element("rect", y=_TOP - 10, width=pitch, height=height - _TOP + 10, class_="column"),
            *_marks(summand, top, owner, pitch),
            transform=f"translate({left + index * pitch:.0f})",
        )
        for index, summand in enumerate(report.summands)
    ]
    ruler = [
        element("text", str(index), x=left + index * pitch, y=16, class_="axis")
        for index in range(0, len(report.summands), 10)
    ]
    return figure("Dependency matrix", left + width + 30, height, *rows, *columns, *ruler)


def _description(index: int, summand: SummandReport) -> str:
    return (
        f"summand {index}: {'|'.join(summand.actions) or 'tau'}\n"
        f"reads {', '.join(summand.reads) or 'nothing'}\n"
        f"writes {', '.join(summand.writes) or 'nothing'}"
    )


def _marks(
    summand: SummandReport, top: Mapping[str, int], owner: Mapping[str, int], pitch: int
) -> list[Markup]:
    touched = dict.fromkeys(summand.reads + summand.writes)
    marks = [
        element(
            "rect",
            y=top[name],
            width=pitch - 1,
            height=_ROW - 1,
            class_=f"{colour(owner.get(name))} {'solid' if name in summand.writes else 'pale'}",
        )
        for name in touched
    ]
    if len({owner[name] for name in touched if name in owner}) > 1:
        marks.append(element("rect", y=_TOP - 8, width=pitch - 1, height=4, class_="crossing"))
    return marks
