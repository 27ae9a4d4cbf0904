"""The HTML report of `check`."""

import json
from html.parser import HTMLParser
from pathlib import Path

import pytest
from command_line import BUILTIN, write

# Two pumps share a pipe, and the first may keep it to itself.
PUMPS = """act start, stop: Pos;
proc P(on_First, on_Second: Bool) =
     (!on_First && !on_Second) -> (start(1) . P(on_First = true) + start(2) . P(on_Second = true))
   + on_First -> stop(1) . P(on_First = false)
   + on_Second -> stop(2) . P(on_Second = false);
init P(false, false);"""
HOSTILE = '</pre><script>alert("x")</script><img src="https://example.org/x.png">'


class Page(HTMLParser):
    """Each element with its attributes and the text directly in it."""

    def __init__(self, text):
        super().__init__()
        self.elements, self._open = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.elements.append(element := [tag, dict(attributes), ""])
        self._open += [element] * (tag != "meta")

    def handle_endtag(self, tag):
        assert self._open.pop()[0] == tag

    def handle_data(self, data):
        if self._open:
            self._open[-1][2] += data

    def texts(self, tag, kind=""):
        return [text for t, a, text in self.elements if t == tag and kind in a.get("class", "")]


@pytest.fixture
def page(cli):
    write("pumps.mcrl2", PUMPS)
    write("turns.mcf", f"% {HOSTILE}\r\n[true* . stop(1)]\tmu X. [!start(2)]X")
    reports = ["--report=page.html", "--report=report.json"]
    assert cli("check", *BUILTIN, "pumps.mcrl2", "turns.mcf", *reports).status == 4
    return Page(Path("page.html").read_text(encoding="utf-8"))


def test_it_marks_the_failing_part_and_the_cycle(page):
    assert page.texts("mark") == ["mu X. [!start(2)]X"]
    assert page.texts("th")[-3:] == ["action", "First", "Second"]
    assert page.texts("td", "action") == ["initial state", "start(1)", "stop(1)"]
    assert len(page.texts("tr", "cycle")) == 2 + 2
    (verdict,) = json.loads(Path("report.json").read_text())["verdicts"]
    assert (verdict["loop"], [state["on_First"] for state in verdict["values"]]) == (
        0,
        ["false", "true", "false"],
    )


def test_it_draws_every_state_and_label_of_the_reduced_system(page):
    (verdict,) = json.loads(Path("report.json").read_text())["verdicts"]
    assert len(page.texts("circle", "state")) == verdict["reduced"]["states"]
    assert sorted(page.texts("text", "name")) == sorted(a for _, a, _ in verdict["system"])


def test_the_text_of_a_formula_stays_text(page):
    assert HOSTILE in page.texts("pre")[0]
    assert not any(tag in ("script", "img", "link") for tag, _, _ in page.elements)
    assert not any({"src", "href"} & set(attributes) for _, attributes, _ in page.elements)
