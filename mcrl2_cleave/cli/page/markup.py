"""Building HTML and SVG so that text is escaped unless it is known to be markup."""

from __future__ import annotations

from html import escape

from mcrl2_cleave.cli.display.messages import printable

_COLOURS = 10
"""As many as page.css defines."""


class Markup(str):
    """Text that `element` made, and will not escape again."""

    __slots__ = ()


def element(name: str, /, *children: str, **attributes: object) -> Markup:
    """`class_` stands for `class`, and `text_anchor` for `text-anchor`."""
    settings = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_escaped(_spelled(value))}"'
        for key, value in attributes.items()
    )
    inside = "".join(c if isinstance(c, Markup) else _escaped(c) for c in children)
    return Markup(f"<{name}{settings}>{inside}</{name}>")


def _spelled(value: object) -> str:
    return f"{value:.1f}" if isinstance(value, float) else str(value)


def _escaped(text: str) -> str:
    return escape(printable(text, keep="\n"))


def figure(label: str, width: float, height: float, *children: str) -> Markup:
    drawing = element("svg", *children, width=width, height=height, role="img", aria_label=label)
    return element("div", drawing, class_="scroll")


def colour(component: int | None) -> str:
    """The class that colours what belongs to a component, or to no single one."""
    return "neutral" if component is None else f"c{component % _COLOURS}"
