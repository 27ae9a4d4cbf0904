"""Runs what the README and docs/ show, and holds the references to the code.

The blocks of a page run in order in one folder. In a `console` block, the lines that start with
`$ ` are run, and the sizes and verdicts shown must be in the output. A `python` block is run, and
kept under the name in its first line if that is a comment such as `# plugin.py`. Other blocks are
not run, so commands that install or that run the tests belong in `sh` blocks.
"""

import dataclasses
import inspect
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import click
import pytest
from command_line import EXAMPLES, ROOT

import mcrl2_cleave
from mcrl2_cleave.cli.parsing.group import COMMANDS, program
from mcrl2_cleave.engines.store import LAYOUT_VERSION
from mcrl2_cleave.formats import limits
from mcrl2_cleave.formats.text import linear, tokens
from mcrl2_cleave.jobs import inspection, loading
from mcrl2_cleave.reduce import report

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(console|python)\n(.*?)^```$", re.M | re.S)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n", re.M)
CLAIM = re.compile(r"[\d,]+ states?, [\d,]+ transitions?|^true$|^false$", re.M)
FILE = re.compile(r"(?<![\w/])\w+\.(?:lps|lts|aut|mcrl2|pbes|py)\b")
TOOL = re.compile(r"\b(mcrl22lps|txt2lps|lps\w+|lts\w+|pbes\w+)\b|--engine[ =]mcrl2")
NOT_LINEAR = [f"examples/{binary.stem}.mcrl2" for binary in EXAMPLES.glob("*.lps")]
NOT_LINEAR += [text.relative_to(ROOT).as_posix() for text in EXAMPLES.glob("*/*.mcrl2")]


def text_of(page):
    return (ROOT / "docs" / page).read_text(encoding="utf-8")


def run_block(language, block, folder):
    if language == "python":
        named = re.match(r"# (\w+\.py)\n", block)
        script = folder / (named[1] if named else "block.py")
        script.write_text(block, encoding="utf-8")
        command = [sys.executable, script]
    else:
        assert not re.search(r"^\$ .*(pip install|pytest$)", block, re.M), "use an sh block"
        command = [shutil.which("bash"), "-ec", "\n".join(COMMAND.findall(block))]
    path = [sysconfig.get_path("scripts"), str(Path(sys.executable).parent), os.environ["PATH"]]
    environment = {**os.environ, "PATH": os.pathsep.join(path), "PYTEST_ADDOPTS": ""}
    done = subprocess.run(
        command, cwd=folder, env=environment, input="", capture_output=True, text=True, check=False
    )
    output = done.stdout + done.stderr
    assert done.returncode == 0, f"{block}\n{output}"
    if language == "console":
        assert {*CLAIM.findall(COMMAND.sub("", block))} <= {*CLAIM.findall(output)}, block


@pytest.mark.skipif(sys.platform == "win32", reason="the commands are those of a POSIX shell")
@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=lambda page: page.name
)
def test_what_a_page_shows_works(page, tmp_path):
    for folder in ("examples", "benchmarks"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    skipped, unmade = 0, set()
    for language, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        code = "\n".join(COMMAND.findall(block)) if language == "console" else block
        names = set(FILE.findall(code))
        needs = TOOL.search(code) or names & unmade or any(model in code for model in NOT_LINEAR)
        if needs and shutil.which("lps2lts") is None:
            skipped, unmade = skipped + 1, unmade | names
        else:
            run_block(language, block, tmp_path)
    if skipped:
        pytest.skip(f"{skipped} blocks of {page.name} need the mCRL2 tools; any others work")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_code_that_a_page_names_is_there(page):
    package = ROOT / "mcrl2_cleave"
    folders = "|".join(["tests", *[init.parent.name for init in package.glob("*/__init__.py")]])
    mentions = rf"`((?:{folders})/[\w/.]*)`(?:,\s+`([\w.]+)(?<!\.py)`)?"
    missing = []
    for path, name in re.findall(mentions, page.read_text(encoding="utf-8")):
        file = (ROOT if path.startswith("tests/") else package) / path
        code = file.read_text(encoding="utf-8") if file.is_file() else ""
        defined = re.findall(r"(?:def|class) (\w+)", code)
        if not file.exists() or not {*re.findall(r"\w+", name)} <= {*defined}:
            missing.append((path, name))
    assert missing == []


@pytest.mark.parametrize("name", COMMANDS)
def test_the_reference_holds_each_commands_help(name):
    def squeezed(text):
        return "".join(text.split())

    root = click.Context(program, info_name="mcrl2-cleave")
    shown = click.Context(program.get_command(root, name), root, name).get_help()
    own, title, standard = shown.partition("Standard options:")
    for part in (own, title + standard):
        assert squeezed(f"```text{part}```") in squeezed(text_of("commands.md")), part


def test_the_reference_holds_every_field_of_the_reports():
    records = [
        record
        for module in (report, inspection)
        for record in vars(module).values()
        if dataclasses.is_dataclass(record) and record.__module__ == module.__name__
    ]
    names = {field.name for record in records for field in dataclasses.fields(record)}
    page = text_of("commands.md")
    assert {name for name in names if f"`{name}`" not in page} == set()
    assert f"| `version` | all | {report.REPORT_VERSION}." in page
    assert f"DIR/v{LAYOUT_VERSION}/KEY" in page


def test_the_reference_holds_every_limit_on_input():
    known = {**vars(limits), **vars(tokens), **vars(linear), **vars(loading)}
    shown = re.findall(r"\d[\d,]*", text_of("commands.md").partition("## Input and its limits")[2])
    assert [k for k, v in known.items() if k.startswith("MAX_") and f"{v:,}" not in shown] == []


def test_the_api_pages_name_everything_public():
    names = set(mcrl2_cleave.__all__)
    for name in mcrl2_cleave.__all__:
        if name.endswith(("_process", "_components", "View", "Cut", "Resources")):
            parameters = inspect.signature(getattr(mcrl2_cleave, name)).parameters
            names.update(parameters if name != "ProcessView" else ())
    shown = re.findall(r"`[^`\n]+`", text_of("api.md") + text_of("plugins.md"))
    assert names - set(re.findall(r"\w+", " ".join(shown))) == set()
