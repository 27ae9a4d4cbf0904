import json
import re
import shutil
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

from command_line import BUILTIN, EXAMPLES, files, write

from mcrl2_cleave import Cut, Resources, Size, reduce_process
from mcrl2_cleave.cli.page.document import page_of
from mcrl2_cleave.reduce.report import GroupReport

WRONG_ENGINE = """
from mcrl2_cleave import ExternalEngine, hookimpl

def minimise(source, target, equivalence):
    target.write_text("des (0,0,1)\\n")

@hookimpl
def cleave_engines():
    return [ExternalEngine("wrong", minimise=minimise)]
"""


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.text += f"{data}\n"


def test_the_json_report_of_reduce(cli):
    cli("reduce", *BUILTIN, "--partition=process", "--verify", "--report=run.json", "abp.lps")
    report = json.loads(Path("run.json").read_text())
    expected = {"version": 1, "engine": "builtin", "strategy": "cleave", "verified": True}
    assert expected.items() <= report.items()
    assert report["result"] == {"states": 24, "transitions": 28}
    assert report["peak_states"] >= report["product"]["states"] >= 24
    assert [c.keys() >= {"parameters", "states", "transitions"} for c in report["components"]] == [
        True
    ] * 4


def test_the_reports_of_split_may_go_in_its_new_folder(cli):
    cli(*BUILTIN, "-o", "new/out", "--report=new/out/a.json", "--report=new/out/a.html", "abp.lps")
    report = json.loads(Path("new/out/a.json").read_text())
    assert all(Path(component["path"]).exists() for component in report["components"])
    assert Page(Path("new/out/a.html").read_text("utf-8")).tags.count("svg") == 2


def test_the_page_is_self_contained(cli):
    cli("reduce", *BUILTIN, "--partition=process", "--report=run.html", "abp.lps")
    html = Path("run.html").read_text("utf-8")
    page = Page(html)
    assert page.tags.count("svg") == 3
    assert all(text in page.text for text in ("24 states, 28 transitions", "bit_Receiver"))
    assert not {"script", "link", "img"} & {*page.tags}
    assert not {"src", "href"} & page.attributes
    assert not re.search(r"url\(|@import|https?:", html)


def test_the_page_of_a_process_without_parameters(cli):
    cli("reduce", *BUILTIN, "--report=run.html", stdin=b"proc P = delta; init P;")
    assert "1 state, 0 transitions" in Page(Path("run.html").read_text("utf-8")).text


def test_the_page_draws_groups_and_takes_no_name_for_markup():
    cut, resources = Cut(partition="process"), Resources(engine="builtin")
    report = reduce_process("abp.lps", cut=cut, resources=resources)
    name = '</title><script a="b">&amp;'
    groups = (GroupReport((1, 3), Size(50, 70), Size(41, 60)),)
    report = replace(report, groups=groups, engine=name, parameters=(*report.parameters, name))
    page = Page(page_of(report, name, minimised=True))
    assert "script" not in page.tags
    assert page.text.count(name) == 4
    assert "group 1: 41 states" in page.text


def test_groups_are_named_by_their_processes(cli):
    cut = ["--partition=process", "-ebranching-bisim", "--report=run.html"]
    table = cli("reduce", *BUILTIN, *cut, EXAMPLES / "replication.lps").err
    assert re.search(r"group \d .* Writer, Responder", table)
    page = Page(Path("run.html").read_text("utf-8")).text
    assert "Writer, Responder, Listener, 2 Counter, Mutex, components 8-13" in page
    assert "42 states\nWriter, Responder, Listener, 2 Counter, Mutex" in page


def test_a_report_overwrites_neither_input_nor_output(cli):
    shutil.copy("abp.lps", "model.json")
    assert "is an input" in cli("reduce", "--report=model.json", "model.json").complaint()
    assert "two outputs" in cli("--report=left.json", "abp.lps", "left.json", "r.lps").complaint()
    assert Path("model.json").read_bytes() == Path("abp.lps").read_bytes()


def test_a_difference_has_status_3_and_leaves_only_the_report(cli):
    write("wrong.py", WRONG_ENGINE)
    before = files()
    options = ["--plugin=wrong.py", "--engine=wrong", "--verify", "--report=run.json"]
    assert "difference" in cli("reduce", *options, "abp.lps").complaint(3)
    assert "difference" in cli("reduce", *options, "abp.lps", "out.lts").complaint(3)
    assert files() - before == {"run.json"}
    assert json.loads(Path("run.json").read_text())["verified"] is False
