import subprocess
import sys
from io import BytesIO

import pytest

from mcrl2_cleave import check_heuristic, inspect_process


def rings(count, length):
    """Shift registers whose parameters are declared interleaved, with one step that joins two."""
    names = [f"{chr(97 + ring)}{i}" for i in range(length) for ring in range(count)]
    steps = [f"step . P({name} = !{name[0]}{(int(name[1:]) + 1) % length})" for name in names]
    return (
        f"act step, both; proc P({', '.join(names)}: Bool) = {' + '.join(steps)}"
        f" + ({names[0]} && {names[1]}) -> both . P(); init P({', '.join(['true'] * len(names))});"
    )


def groups_of(text):
    proposals = inspect_process(BytesIO(text.encode())).proposals
    return next(proposal.groups for proposal in proposals if proposal.heuristic == "hypergraph")


def test_it_conforms(tmp_path):
    model = tmp_path / "rings.mcrl2"
    model.write_text(rings(2, 3))
    check_heuristic("hypergraph", model)


@pytest.mark.parametrize(("count", "length"), [(2, 4), (3, 9)])
def test_it_cuts_where_the_ties_are_weakest(count, length):
    groups = groups_of(rings(count, length))
    assert [{name[0] for name in group} for group in groups] == [{c} for c in "abc"[:count]]


def test_it_prints_nothing(capfd):
    assert len(groups_of(rings(2, 2))) == 2
    assert capfd.readouterr() == ("", "")


def test_loading_the_plugin_does_not_load_the_partitioner():
    script = "import sys, mcrl2_cleave_hypergraph; sys.exit('mtkahypar' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
