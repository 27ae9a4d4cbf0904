"""Whole jobs on the corpus, against the answers of the plain toolset."""

import gzip
import subprocess
from dataclasses import replace

import corpus
import pytest
from models import explore, load, size

from mcrl2_cleave import CleaveError, Cut, Resources, Size, reduce_process, split_process
from mcrl2_cleave.formats.aut import read_aut
from mcrl2_cleave.formats.lps import read_lps
from mcrl2_cleave.lts.minimiser.minimise import equivalent


def check(model, path):
    with path.open("rb") as ours, gzip.open(model["minimal"]) as theirs:
        (lts, labels), (expected, known) = read_aut(ours, "ours"), read_aut(theirs, "theirs")
    numbers = {label: i for i, label in enumerate(known)}
    assert equivalent(
        lts.relabel([[numbers.get(label, len(known))] for label in labels]), expected, "bisim"
    )


def can_be_cut(model):
    return len(read_lps(model["lps"].read_bytes(), "model").parameters) > 1


@pytest.mark.parametrize("model", corpus.models("trap", "real"))
def test_one_component_per_process(model, tmp_path):
    cut, output = Cut(partition="process"), tmp_path / "out.aut"
    report = reduce_process(model["lps"], output, cut=cut, fallback=not can_be_cut(model))
    assert report.result == Size(int(model["bisim_states"]), int(model["bisim_transitions"]))
    check(model, output)


@pytest.mark.parametrize("model", corpus.models("trap", "real", "speed"))
def test_branching_with_no_partition_given(model):
    resources = Resources(engine="builtin")
    report = reduce_process(model["lps"], equivalence="dpbranching-bisim", resources=resources)
    assert report.result == Size(
        int(model["branching_states"]), int(model["branching_transitions"])
    )


@pytest.mark.toolset
@pytest.mark.parametrize("model", corpus.models("trap"))
def test_the_composition_of_a_split(model, tmp_path):
    if not can_be_cut(model):
        with pytest.raises(CleaveError, match="nothing to split"):
            split_process(model["lps"], tmp_path)
        return
    split_process(model["lps"], tmp_path)
    for command in (
        "lps2lts -Q1000 left.lps",
        "lps2lts -Q1000 right.lps",
        "mcrl22lps composition.mcrl2 whole.lps",
        "lps2lts -Q1000 whole.lps whole.aut",
    ):
        subprocess.run(command.split(), cwd=tmp_path, check=True, timeout=60)
    check(model, tmp_path / "whole.aut")


# At most one of the channels and the receiver is busy, and only while the sender waits.
CONTROL_FLOW = """
    (s1_S != 3 && s7_K == 1 && s8_L == 1 && s9_R == 1)
 || (s1_S == 3 && (s7_K == 1 && s8_L == 1 || s7_K == 1 && s9_R == 1 || s8_L == 1 && s9_R == 1))"""


@pytest.mark.parametrize(
    "model", [model for model in corpus.models("real") if model.id in ("abp5", None)]
)
def test_the_papers_experiment_on_the_alternating_bit_protocol(model, tmp_path):
    (tmp_path / "invariant").write_text(CONTROL_FLOW)
    plain = Cut(parameters=[["*_S", "*_K"]])
    restricted = replace(plain, invariant=tmp_path / "invariant", use_next_state=True)
    states = []
    for cut in (plain, restricted):
        assert split_process(model["lps"], tmp_path, cut=cut, verify=True).verified
        states.append([size(explore(load(tmp_path / f"{s}.lps"))) for s in ("left", "right")])
    assert states == [[(204, 592), (64, 164)], [(52, 100), (22, 36)]]
    assert reduce_process(model["lps"], cut=plain, verify=True).result == Size(48, 58)
