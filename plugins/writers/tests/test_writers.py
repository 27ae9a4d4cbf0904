from io import BytesIO

from mcrl2_cleave import Cut, check_heuristic, reduce_process

MODEL = b"""
act tick, reset, flip;
proc P(n: Nat, wrapped: Bool, coin: Bool) =
    (n < 2) -> tick . P(n = n + 1)
  + (n == 2 && coin) -> reset . P(n = 0, wrapped = true)
  + flip . P(coin = !coin);
init P(0, false, false);
"""


def test_it_conforms():
    check_heuristic("writers")


def test_a_parameter_that_is_only_read_alongside_stays_apart():
    report = reduce_process(BytesIO(MODEL), cut=Cut(partition="writers"), verify=True)
    assert [len(component.parameters) for component in report.components] == [2, 1]
    assert report.verified
