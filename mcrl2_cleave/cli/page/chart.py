"""The sizes of a run's state spaces, as bars on a logarithmic scale."""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil, log10

from mcrl2_cleave.cli.display.stages import Stage
from mcrl2_cleave.cli.page.markup import Markup, colour, element, figure

_ROW = 24
_TOP = 24
_LEFT = 120
_ROOM = 600
_ONE_STATE = 6


def size_chart(stages: Sequence[Stage], components: int) -> Markup:
    """The first `components` of the stages get their component's colour."""
    decades = max(1, ceil(log10(max(stage.built.states for stage in stages))))
    height = _TOP + _ROW * len(stages)

    def length(states: int) -> float:
        return _ONE_STATE + _ROOM * log10(max(1, states)) / decades

    parts = []
    for states in (10**decade for decade in range(decades + 1)):
        x = _LEFT + length(states)
        label = f"{states:,}" if states < 10**7 else f"1e{log10(states):.0f}"
        parts.append(element("path", d=f"M{x:.0f} {_TOP - 4}V{height}", class_="grid"))
        parts.append(element("text", label, x=x, y=12, class_="axis", text_anchor="middle"))
    for row, stage in enumerate(stages):
        y, sizes = _TOP + row * _ROW, [stage.built, *filter(None, [stage.minimised])]
        bars = [
            element("rect", x=_LEFT, y=y, width=length(size.states), height=16, class_=shade)
            for size, shade in zip(sizes, ("pale", "solid"), strict=False)
        ]
        figures = " → ".join(f"{size.states:,}" for size in sizes)
        labels = [
            element("text", stage.name, x=_LEFT - 8, y=y + 13, text_anchor="end"),
            element("text", figures, x=_LEFT + length(stage.built.states) + 8, y=y + 13),
        ]
        parts.append(element("g", *bars, *labels, class_=colour(row if row < components else None)))
    return figure("States before and after minimising", _LEFT + _ROOM + 200, height, *parts)
