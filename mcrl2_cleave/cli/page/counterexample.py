"""A formula with its failing part marked, and a trace with a column for each process."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from mcrl2_cleave.check.report import Failure, Verdict
from mcrl2_cleave.cli.display.counterexamples import changes, failure_in_words, trace_in_words
from mcrl2_cleave.cli.page.markup import Markup, colour, element

_MOST_ROWS = 2_000


def counterexample_parts(verdict: Verdict) -> Iterator[Markup]:
    if verdict.formula is not None:
        yield _formula(verdict.formula, verdict.failure)
    if verdict.failure is not None:
        sentence = failure_in_words(verdict, verdict.failure)
        pieces = (sentence[0].upper() + sentence[1:] + ".").split("`")
        yield element("p", *(element("code", p) if i % 2 else p for i, p in enumerate(pieces)))
    if verdict.trace is not None:
        note = f"In the original process: {trace_in_words(verdict, verdict.trace)}."
        if verdict.values and verdict.trace:
            note += " Each step shows the parameters that it changes."
        yield element("p", note, class_="note")
        yield _table(verdict, verdict.trace)


def _formula(text: str, failure: Failure | None) -> Markup:
    pieces: list[str] = [text.rstrip()]
    if failure is not None:
        start = sum(len(line) + 1 for line in text.split("\n")[: failure.line - 1])
        start += failure.column - 1
        end = start + len(failure.text)
        pieces = [text[:start], element("mark", _spaced(text[start:end])), text[end:].rstrip()]
    return element("pre", *(p if isinstance(p, Markup) else _spaced(p) for p in pieces))


def _spaced(text: str) -> str:
    return text.replace("\t", "    ").replace("\r", "")


def _table(verdict: Verdict, trace: tuple[str, ...]) -> Markup:
    """The processes that do not move come last."""
    states = verdict.values or ()
    changed = {name for index in range(len(trace)) for name in changes(verdict, index)}
    columns = sorted(verdict.processes.items(), key=lambda column: changed.isdisjoint(column[1]))

    def row(number: str, action: str, values: Mapping[str, str], kind: str) -> Markup:
        cells = [element("td", number), element("td", action, class_="action")]
        for k, (_, names) in enumerate(columns):
            lines = [element("div", f"{name} = {values[name]}") for name in names if name in values]
            cells.append(element("td", *lines, class_=f"{colour(k)} {'set' if lines else 'idle'}"))
        return element("tr", *cells, class_=kind)

    titles = (element("th", name, class_=colour(k)) for k, (name, _) in enumerate(columns))
    rows = [element("tr", element("th", "step"), element("th", "action"), *titles)]
    if states:
        rows.append(row("", "initial state", states[0], "state"))
    for index, action in enumerate(trace[:_MOST_ROWS]):
        if index == verdict.loop:
            rows.append(_banner("the cycle starts here", len(columns), "cycle"))
        in_cycle = verdict.loop is not None and index >= verdict.loop
        rows.append(row(str(index + 1), action, changes(verdict, index), "cycle" * in_cycle))
    if len(trace) > _MOST_ROWS:
        rows.append(_banner("the JSON report has the further steps", len(columns), ""))
    if verdict.loop is not None:
        rows.append(_banner(f"and again from step {verdict.loop + 1}", len(columns), "cycle"))
    elif states and trace:
        rows.append(row("", "last state", states[-1], "state"))
    return element("div", element("table", *rows, class_="trace"), class_="scroll")


def _banner(text: str, processes: int, kind: str) -> Markup:
    return element("tr", element("td", text, colspan=processes + 2), class_=f"{kind} banner")
