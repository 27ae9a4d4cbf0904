import pytest
from models import BUILTIN, EXAMPLES, as_lps, load

from mcrl2_cleave import InputError, inspect_process
from mcrl2_cleave.partition.groups import named_partition, resized


def groups(source, heuristic):
    proposals = inspect_process(source, resources=BUILTIN).proposals
    return next(
        [" ".join(group) for group in p.groups] for p in proposals if p.heuristic == heuristic
    )


def buffers(first, held, second, kept):
    """Two one-place buffers in a row, as mcrl22lps would list their parameters."""
    return as_lps(f"""act get, put: Bool;
        proc P({first}: Pos, {held}: Bool, {second}: Pos, {kept}: Bool) =
            sum b: Bool. ({first} == 1) -> get(b) . P({first} = 2, {held} = b)
          + ({first} == 2 && {second} == 1) -> tau . P({first} = 1, {second} = 2, {kept} = {held})
          + ({second} == 2) -> put({kept}) . P({second} = 1);
        init P(1, false, 1, false);""")


@pytest.mark.parametrize("names", ["s1_K d_K s2_K d_K1", "w x y z", "K1_K d_K K2_K d_K1"])
def test_processes_and_counters_are_found_by_use(names):
    first, held, second, kept = names.split()
    assert groups(buffers(*names.split()), "process") == [f"{first} {held}", f"{second} {kept}"]
    assert groups(buffers(*names.split()), "control-flow") == [
        f"{first} {second}",
        f"{held} {kept}",
    ]


def test_a_counters_name_does_not_make_it_control_flow():
    text = "act a; proc P(s1_P: Nat, b: Bool) = (s1_P < 3) -> a . P(s1_P + 1, !b); init P(0, true);"
    assert groups(as_lps(text), "control-flow") == ["s1_P b"]


def test_the_protocol_has_four_processes():
    assert len(groups(EXAMPLES / "abp.lps", "process")) == 4


def test_a_sequential_model_is_one_process():
    assert len(groups(EXAMPLES / "connect_four.mcrl2", "process")) == 1


def test_cells_cluster_into_columns():
    found = groups(EXAMPLES / "connect_four.mcrl2", "dependency")
    assert found == [
        *(f"board_{c}_1 board_{c}_2 board_{c}_3" for c in range(1, 5)),
        "player",
        "won",
    ]


def test_the_cheapest_proposal_comes_first():
    proposals = inspect_process(EXAMPLES / "register.lps", resources=BUILTIN).proposals
    costs = [proposal.cost for proposal in proposals]
    assert costs == sorted(costs)
    assert proposals[-1].heuristic == "control-flow"


def names(partition):
    return [" ".join(parameter.name for parameter in group) for group in partition]


@pytest.fixture
def process(tmp_path):
    (tmp_path / "model.lps").write_bytes(buffers("s1_K", "d_K", "s2_L", "e_L").read())
    return load(tmp_path / "model.lps")


def test_names_globs_and_shared_parameters(process):
    assert names(named_partition(process, [["*_L"]], [])) == ["s2_L e_L", "s1_K d_K"]
    assert names(named_partition(process, [["d"], ["e"]], ["s1*"])) == [
        "s1_K d_K",
        "s1_K e_L",
        "s1_K s2_L",
    ]
    with pytest.raises(InputError, match="d_K is in two components"):
        named_partition(process, [["d_K"], ["*_K"]], [])


@pytest.mark.parametrize("count", [2, 3, 4])
def test_resizing_keeps_every_parameter_once(process, count):
    for way in resized(process, named_partition(process, [["s1_K"], ["d_K"]], []), count):
        assert len(way) == count
        assert sorted(" ".join(names(way)).split()) == ["d_K", "e_L", "s1_K", "s2_L"]
