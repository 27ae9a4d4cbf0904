"""Reports and work folders of version 1."""

import json
from pathlib import Path

import pytest
from command_line import files
from models import BUILTIN

from mcrl2_cleave import (
    Cut,
    Resources,
    Size,
    check_process,
    inspect_process,
    reduce_process,
    split_process,
)
from mcrl2_cleave.engines.store import Store

BY_PASSAGES, BY_PLACE = Cut(parameters=[["passages"]]), Cut(parameters=[["places_1"]])
COUNTING = {"keep": ["passed", "leave"], "equivalence": "branching-bisim"}
FIRST = {
    "reduce": lambda: reduce_process("doors.mcrl2", cut=BY_PASSAGES, resources=BUILTIN),
    "whole": lambda: reduce_process(
        "doors.mcrl2", resources=BUILTIN, equivalence="branching-bisim", verify=True
    ),
    "split": lambda: split_process("doors.mcrl2", "out", cut=BY_PASSAGES, resources=BUILTIN),
    "inspect": lambda: inspect_process("doors.mcrl2", resources=BUILTIN),
}
SECOND = {
    "reduce": lambda: reduce_process("doors.mcrl2", cut=BY_PASSAGES, resources=BUILTIN, **COUNTING),
    "whole": lambda: reduce_process(
        "doors.mcrl2", cut=Cut(whole=True, unfold=False), resources=BUILTIN, verify=True
    ),
    "unfolded": lambda: reduce_process(
        "shelf.mcrl2", cut=BY_PLACE, resources=BUILTIN, fallback=False
    ),
    "split": lambda: split_process("shelf.mcrl2", "out", cut=BY_PLACE, resources=BUILTIN),
    "inspect": lambda: inspect_process("shelf.mcrl2", resources=BUILTIN),
    "check": lambda: check_process(
        "doors.mcrl2", deadlock=True, actions=["leave"], evidence="out", resources=BUILTIN
    ),
    "formulas": lambda: check_process("doors.mcrl2", "formulas", resources=BUILTIN),
}
REPORTS = [
    pytest.param(release, name, job, id=f"{release}-{name}")
    for release, jobs in {"first_release": FIRST, "second_release": SECOND}.items()
    for name, job in jobs.items()
]
# Words for people, timings, and what the heuristics make of a model may change in value.
FREE = {"reason", "error", "seconds", "proposals"}


def assert_kept(old, new, exact=True):
    """Every field is still there, with the same type and, unless it is free, the same value."""
    if isinstance(old, dict):
        for name, value in old.items():
            assert_kept(value, new[name], exact and name not in FREE)
    elif isinstance(old, list):
        assert len(new) == len(old) or (new and not exact)
        for pair in zip(old, new, strict=False) if exact else zip(old[:1], new, strict=False):
            assert_kept(*pair, exact)
    elif exact:
        assert new == (str(Path(old)) if isinstance(old, str) and "/" in old else old)
    else:
        assert type(new) is type(old)


@pytest.mark.parametrize(("release", "name", "job"), REPORTS, indirect=["release"])
def test_a_report_keeps_every_field_with_its_meaning(name, job):
    old = json.loads(Path(f"{name}.json").read_text())
    assert old["version"] == 1
    assert_kept(old, json.loads(json.dumps(job().to_json())))


def reduced_in_the_old_folder(model, *parameters):
    resources = Resources(engine="builtin", work_dir="work")
    return reduce_process(model, cut=Cut(parameters=parameters), resources=resources).result


@pytest.mark.parametrize("release", ["first_release", "second_release"], indirect=True)
def test_the_entries_of_an_old_work_folder_can_be_read():
    keys = [entry.name for entry in Path("work/v1").iterdir()]
    assert keys
    assert all(map(Store(Path("work")).get, keys))


def entries():
    return {name: Path(name).read_bytes() for name in files() if name.startswith("work/v1/")}


def test_an_old_work_folder_is_used_and_nothing_in_it_is_lost():
    before = entries()
    assert reduced_in_the_old_folder("doors.mcrl2", ["passages"]) == Size(9, 18)
    assert {name: Path(name).read_bytes() for name in before} == before


@pytest.mark.parametrize("parameters", [(), (["items"],)])
def test_an_old_work_folder_serves_no_result_that_was_corrected(parameters):
    """The folder holds explorations from which the first release made 4 states."""
    assert reduced_in_the_old_folder("redefined.mcrl2", *parameters) == Size(2, 4)


@pytest.mark.parametrize("release", ["second_release"], indirect=True)
def test_the_work_folder_of_the_second_release_spares_its_stages(monkeypatch):
    before, served, read = entries(), [], Store.read
    monkeypatch.setattr(Store, "read", lambda *asked: served.append(read(*asked)) or served[-1])
    resources = Resources(engine="builtin", work_dir="work")
    for model, options, size in [
        ("doors.mcrl2", {"cut": Cut(whole=True)}, Size(9, 18)),
        ("doors.mcrl2", {"cut": BY_PASSAGES, **COUNTING}, Size(3, 6)),
        ("shelf.mcrl2", {"cut": BY_PLACE}, Size(4, 7)),
    ]:
        served.clear()
        assert reduce_process(model, resources=resources, **options).result == size
        assert served[0] is not None, "the first exploration was not found"
    report = check_process("doors.mcrl2", deadlock=True, actions=["leave"], resources=resources)
    assert [verdict.holds for verdict in report.verdicts] == [True, False]
    assert before.items() <= entries().items()
