"""A transition system together with the multi-actions that its label numbers stand for."""

from __future__ import annotations

from typing import NamedTuple

from mcrl2_cleave.lps.specification import MultiAction
from mcrl2_cleave.lts.system import Lts


class StateSpace(NamedTuple):
    """`labels[0]` is tau; the labels are distinct, and each is spelt by `ordered`."""

    lts: Lts
    labels: tuple[MultiAction, ...]
