"""The condition that terms are among listed values."""

import pytest
from builtin_runs import explore, labels, process

from mcrl2_cleave.lps.membership import among, columns_of
from mcrl2_cleave.lps.operators import conjunction, negation
from mcrl2_cleave.lps.sorts import NAT
from mcrl2_cleave.lps.terms import Number


@pytest.mark.parametrize(("wrap", "expected"), [(lambda t: t, {1, 2}), (negation, {0})])
def test_it_waits_for_the_value_of_a_sum_variable(wrap, expected):
    linear = process("act a: Nat; proc P(p: Nat) = sum n: Nat. (n < p) -> a(n) . P(); init P(3);")
    (summand,) = linear.summands
    listed = among(summand.variables, columns_of([(Number(n, NAT),) for n in (1, 2, 7)]))
    summand = summand._replace(condition=conjunction([summand.condition, wrap(listed)]))
    assert labels(explore(linear._replace(summands=(summand,)))) == {f"a({n})" for n in expected}
