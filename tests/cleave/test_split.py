import subprocess

import pytest
from models import BUILTIN, EXAMPLES, as_lps, explore, load

from mcrl2_cleave import CleaveError, Cut, InputError, combine_components, split_process


def split(text, folder, left, **options):
    cut = options.pop("cut", Cut(parameters=[left.split(",")]))
    return split_process(as_lps(text), folder, cut=cut, resources=BUILTIN, verify=True, **options)


def test_summands_with_one_side_in_common_share_a_label(tmp_path):
    text = """act a, b, c;
        proc P(x: Bool, n: Nat) = (x && n == 0) -> a . P(false, 1)
          + (x && n == 1) -> b . P(false, 0) + (!x) -> c . P(x = true);
        init P(true, 0);"""
    assert split(text, tmp_path, "x").verified
    left = load(tmp_path / "left.lps")
    assert [a.name for a in left.action_labels if a.name.startswith("sync")] == ["syncleft_0"]
    assert len(left.summands) == 2


def test_a_counters_few_constants_need_no_exploring(tmp_path):
    text = """act a;
        proc P(s: Pos, last: Pos) = (s < 9) -> a . P(if(s == 1, 5000, 1), last)
                                  + (s != last) -> a . P(1, s);
        init P(1, 1);"""
    report = split(text, tmp_path, "s", learning_time=0)
    assert (report.verified, report.warnings) == (True, ())


def test_names_that_look_like_ours_move_the_prefix(tmp_path):
    text = """act tag: Bool; syncleft_0;
        proc P(x, y: Bool) = tag(x) . P(!x, y) + syncleft_0 . P(y, x); init P(true, false);"""
    report = split(text, tmp_path, "x")
    assert (report.verified, report.prefix) == (True, "cleave_")


def test_a_queue_that_grows_alone_is_confined(tmp_path):
    text = """act put, get;
        proc P(q: List(Bool), n: Nat) = (n < 2) -> put . P(q <| true, n + 1)
                                      + (q != []) -> get . P(tail(q), max(0, n - 1));
        init P([], 0);"""
    assert split(text, tmp_path, "q").verified
    assert explore(load(tmp_path / "left.lps")).lts.states == 3


def test_a_set_whose_spelling_grows_alone_is_confined(tmp_path):
    text = """sort K = struct k1 | k2; act add, has;
        proc P(s: Set(K), n: Nat) = sum k: K. (n < 2) -> add . P(s + { j: K | j == k }, n + 1)
                                  + (k1 in s) -> has . P();
        init P({}, 0);"""
    report = split_process(as_lps(text), tmp_path, cut=Cut(partition="dependency"), verify=True)
    assert (report.verified, report.warnings) == (True, ())


@pytest.mark.parametrize("seconds", [0, 20])
def test_a_false_invariant_shows_where_it_breaks(tmp_path, seconds):
    (tmp_path / "invariant").write_text("n <= 2")
    cut = Cut(parameters=[["n"]], invariant=tmp_path / "invariant")
    with pytest.raises(InputError, match="where n = 3"):
        split(
            (EXAMPLES / "machine.mcrl2").read_text(), tmp_path, "", cut=cut, learning_time=seconds
        )
    assert not (tmp_path / "left.lps").exists()


def test_without_parameters_there_is_nothing_to_split(tmp_path):
    with pytest.raises(CleaveError, match="no parameters"):
        split("act a; proc P = a . P; init P;", tmp_path, "", cut=Cut())


@pytest.mark.parametrize("count", [2, 3, 4])
def test_any_number_of_components(tmp_path, count):
    report = split_process(
        EXAMPLES / "abp.lps", tmp_path, cut=Cut(partition="process"), components=count, verify=True
    )
    assert (report.verified, len(report.components)) == (True, count)


def run(folder, *command):
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


@pytest.mark.toolset
@pytest.mark.parametrize("splitter", ["ours", "lpscleave"])
def test_lpscombine_and_combine_take_either_splitters_components(tmp_path, splitter):
    run(tmp_path, "txt2lps", EXAMPLES / "machine.mcrl2", "whole.lps")
    if splitter == "ours":
        split_process(tmp_path / "whole.lps", tmp_path, cut=Cut(parameters=[["n"]]), prefix="x")
    else:
        run(tmp_path, "lpscleave", "-cam", "-pn", "-fx", "whole.lps", "left.lps", "right.lps")
    for name in ("whole", "left", "right"):
        run(tmp_path, "lps2lts", f"{name}.lps", f"{name}.lts")
    run(tmp_path, "lpscombine", "--lts", "-fx", "left.lts", "right.lts", "theirs.lts")
    combine_components(
        *(tmp_path / f"{name}.lts" for name in ("left", "right", "ours")), prefix="x"
    )
    for name in ("theirs.lts", "ours.lts"):
        assert run(tmp_path, "ltscompare", "-ebisim", name, "whole.lts").split()[-1] == "true"


def test_an_invariant_may_use_the_names_of_the_users_text(tmp_path):
    (tmp_path / "invariant").write_text("n <= 3")
    cut = Cut(parameters=[["n"]], invariant=tmp_path / "invariant")
    assert split_process(EXAMPLES / "machine.mcrl2", tmp_path, cut=cut, verify=True).verified


LAMPS = """sort Lamp = struct hall | porch | shed; act switch: Lamp; tick;
    proc P(lit: Lamp -> Bool, late: Bool) = sum l: Lamp. switch(l) . P(lit = lit[l -> !lit(l)])
      + (lit(hall) && lit(porch) && lit(shed)) -> tick . P(late = !late);
    init P(lambda l: Lamp. false, false);"""


def test_parameters_that_are_named_as_written_are_kept(tmp_path):
    report = split(LAMPS, tmp_path, "lit")
    assert report.verified
    assert [c.parameters for c in report.components] == [("lit",), ("late",)]


def test_leaves_can_be_named_unless_unfolding_is_off(tmp_path):
    report = split(LAMPS, tmp_path, "lit_hall,late")
    assert report.verified
    assert set(report.components[1].parameters) == {"lit_porch", "lit_shed"}
    with pytest.raises(InputError, match="no parameter 'lit_hall'"):
        split(LAMPS, tmp_path, "", cut=Cut(parameters=[["lit_hall"]], unfold=False))


def test_a_process_with_one_structured_parameter_is_cut_between_its_leaves(tmp_path):
    text = LAMPS.replace(", late: Bool", "").replace("late = !late", "").replace(", false)", ")")
    report = split(text, tmp_path, "", cut=Cut())
    assert (report.verified, report.warnings) == (True, ())
    assert set(report.parameters) == {"lit_hall", "lit_porch", "lit_shed"}
