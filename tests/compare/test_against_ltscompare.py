"""`compare` against ltscompare on the whole state spaces, for every relation.

MCRL2_CLEAVE_COMPARE_SEEDS says how many related and how many unrelated pairs each relation gets.
"""

import io
import os
from itertools import count, islice
from pathlib import Path

import pytest
from command_line import tool, write
from models import as_lps
from random_pairs import aut_text, lts_pair, process_pair

from mcrl2_cleave import Cut, Resources, compare_processes
from mcrl2_cleave.compare.difference import find_difference
from mcrl2_cleave.compare.relations import EQUIVALENCE_TABLE, PREORDER_TABLE, relation_of
from mcrl2_cleave.formats.aut import read_aut
from mcrl2_cleave.lts.minimiser.minimise import equivalent, minimise
from mcrl2_cleave.lts.pulse import no_pulse

pytestmark = pytest.mark.toolset

SEEDS = int(os.environ.get("MCRL2_CLEAVE_COMPARE_SEEDS", "1"))
KEYWORDS = [
    *({"equivalence": name} for name in EQUIVALENCE_TABLE),
    *({"preorder": name} for name in PREORDER_TABLE),
]


def relation_in(keywords):
    return relation_of(keywords.get("equivalence"), keywords.get("preorder"))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def by_ltscompare(relation, *options):
    return (
        tool("ltscompare", relation.option, *options, "left.aut", "right.aut").split()[-1]
        == b"true"
    )


def never_ends(relation, systems):
    """ltscompare runs for ever on coupled similarity if a system can diverge."""
    quotients = (minimise(lts, "dpbranching-bisim") for lts in systems)
    loops = (label == 0 and source == target for lts in quotients for source, label, target in lts)
    return relation.name == "coupled-sim" and any(loops)


def assert_explained(report, caplog):
    assert (report.explanation is None) == report.holds, caplog.text
    assert report.holds or report.explanation.confirmed, caplog.text


@pytest.mark.parametrize("keywords", KEYWORDS, ids=lambda keywords: relation_in(keywords).option)
@pytest.mark.parametrize("related", [True, False])
def test_random_state_spaces(keywords, related, caplog):
    """Related pairs that are not even bisimilar say most, so only those are taken."""
    relation = relation_in(keywords)
    trivial = "bisim" if relation.is_ours else relation.modulo

    def wanted(pair):
        if never_ends(relation, pair) or (relation.name != "bisim" and equivalent(*pair, trivial)):
            return False
        return related == (find_difference(*pair, relation, no_pulse) is None)

    for left, right in islice(filter(wanted, map(lts_pair, count())), SEEDS):
        files = write("left.aut", aut_text(left)), write("right.aut", aut_text(right))
        report = compare_processes(*files, **keywords, resources=Resources(engine="builtin"))
        assert report.holds == by_ltscompare(relation) == related, (list(left), list(right))
        assert_explained(report, caplog)


@pytest.mark.parametrize("seed", range(SEEDS * 3))
def test_random_processes_with_hidden_actions(seed, caplog):
    """Each pair meets a few relations, every other one through a cut."""
    *texts, hidden = process_pair(seed)
    systems = []
    for name, text in zip(("left", "right"), texts, strict=True):
        Path(f"{name}.lps").write_bytes(as_lps(text).getvalue())
        tool("lps2lts", f"{name}.lps", f"{name}.aut")
        hidden_aut = tool("ltsconvert", f"--tau={','.join(hidden)}", "--out=aut", f"{name}.aut")
        systems.append(read_aut(io.BytesIO(hidden_aut), name)[0])
    for turn in range(3 * seed, 3 * seed + 3):
        keywords = KEYWORDS[turn * 7 % len(KEYWORDS)]
        if never_ends(relation := relation_in(keywords), systems):
            continue
        report = compare_processes(
            "left.lps",
            "right.lps",
            **keywords,
            tau=hidden,
            cut=Cut(partition="dependency" if turn % 2 else "auto"),
            resources=Resources(engine="builtin"),
        )
        assert report.holds == by_ltscompare(relation, f"--tau={','.join(hidden)}"), relation
        assert_explained(report, caplog)
