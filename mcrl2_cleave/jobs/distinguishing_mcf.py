"""A distinguishing formula as an .mcf file that `check` can read with the models as they are."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from mcrl2_cleave.compare.alphabet import (
    ActionPattern,
    Alphabet,
    Label,
    name_of_action,
    patterns_of,
)
from mcrl2_cleave.compare.formulas import Distinction
from mcrl2_cleave.compare.spelling import formula_text
from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.text.names import write_product
from mcrl2_cleave.formats.text.tokens import is_name
from mcrl2_cleave.jobs.models import AutFile, GivenModel, steps_of, with_bare_actions
from mcrl2_cleave.logic.reading import read_formula

_WORD = re.compile(r"[A-Za-z_][A-Za-z0-9_']*")


class HiddenModel(NamedTuple):
    """A side, with what is hidden of it and which labels remain."""

    model: GivenModel
    hidden: frozenset[str]
    labels: Sequence[Label]
    """Those of both sides, by number."""
    occurring: Collection[int]

    @property
    def lacks_declarations(self) -> bool:
        """Whether it is an .aut with actions that no formula can name without --lps."""
        names = (label.name for label in self.model.action_labels)
        return isinstance(self.model, AutFile) and not all(map(_is_identifier, names))

    def can_read(self, text: str) -> bool:
        try:
            read_formula(text, "the formula", self.model)
        except InputError:
            return False
        return True

    def with_identifiers(self) -> tuple[HiddenModel, dict[str, str]]:
        """An .aut with a name for each of its actions, and the action that each stands for."""
        assert isinstance(self.model, AutFile)
        names = {label.name: f"a{n}" for n, label in enumerate(self.model.action_labels)}
        lts, steps = self.model.space
        renamed = HiddenModel(
            with_bare_actions(lts, [[names[a.label.name] for a in step] for step in steps]),
            frozenset(new for old, new in names.items() if name_of_action(old) in self.hidden),
            [tuple(names.get(action, "absent") for action in label) for label in self.labels],
            self.occurring,
        )
        return renamed, {new: old for old, new in names.items()}

    def steps(self) -> Iterator[tuple[ActionPattern, ...]]:
        steps = steps_of(self.model)
        return map(patterns_of, dict.fromkeys(tuple(a.label for a in step) for step in steps))


def _is_identifier(text: str) -> bool:
    return is_name(text) and _WORD.fullmatch(text) is not None


def formula_file(formula: Distinction, sides: Sequence[HiddenModel]) -> str:
    """For one side, or for both: it then declares the actions that only one of them has."""
    labels = sides[0].labels
    alphabet = Alphabet(
        (step for side in sides for step in side.steps()),
        sides[0].hidden,
        {labels[number] for side in sides for number in side.occurring},
    )
    text = formula_text(formula, lambda number: alphabet.matching(labels[number]))
    used = set(_WORD.findall(text))
    declared = [[a for a in side.model.action_labels if a.name in used] for side in sides]
    declarations = [
        f"act {label.name}{f': {write_product(label.sorts)}' if label.sorts else ''};\n"
        for own in declared
        for label in own
        if not all(label.name in (a.name for a in actions) for actions in declared)
    ]
    return f"{''.join(declarations)}form {text};\n" if declarations else f"{text}\n"
