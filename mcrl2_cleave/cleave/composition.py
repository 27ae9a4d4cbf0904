"""The composition of a decomposition, as an mCRL2 specification."""

from __future__ import annotations

from collections.abc import Sequence

from mcrl2_cleave.cleave.as_text import for_text
from mcrl2_cleave.cleave.decomposition import Decomposition
from mcrl2_cleave.formats.text.writer import write_declarations, write_equation, write_instance
from mcrl2_cleave.lps.names import FreshNames, all_names
from mcrl2_cleave.lps.specification import ActionLabel


def write_composition(decomposition: Decomposition) -> str:
    """`hide(allow(comm(components)))`.

    The paper hides the sync actions before it allows. Keeping them until after also stops two
    steps with different participants from fusing, which only more than two components can do.
    """
    _, wiring, allowed = decomposition
    components = for_text(decomposition.components)
    names = FreshNames(name for component in components for name in all_names(component))
    results = [
        [
            ActionLabel(
                names.fresh(f"sync_{c.ends[0][1].rpartition('sync')[2].partition('_')[2]}"), c.sorts
            )
            for c in step
        ]
        for step in wiring.steps
    ]
    communications = [
        f"{'|'.join(name for _, name in channel.ends)} -> {result.name}"
        for step, labels in zip(wiring.steps, results, strict=True)
        for channel, result in zip(step, labels, strict=True)
    ]
    multi_actions = [
        "|".join([*actions, *([wiring.tag] if step is None else [r.name for r in results[step]])])
        for step, actions in allowed
    ]
    hidden = [label for labels in results for label in labels]
    preferred_names = (
        ["Left", "Right"]
        if len(components) == 2
        else [f"Component{k + 1}" for k in range(len(components))]
    )
    named = [
        (component, names.fresh(name))
        for component, name in zip(components, preferred_names, strict=True)
    ]
    expression = " || ".join(write_instance(component, name) for component, name in named)
    if communications:
        expression = _operator("comm", communications, expression)
    expression = _operator("allow", multi_actions, expression)
    expression = _operator("hide", [wiring.tag, *(label.name for label in hidden)], expression)
    labels = [label for component in components for label in component.action_labels]
    equations = "\n".join(write_equation(component, name) for component, name in named)
    declarations = write_declarations(components[0].data, [*labels, *hidden])
    return f"{declarations}{equations}\ninit {expression};\n"


def _operator(name: str, elements: Sequence[str], operand: str) -> str:
    listed = ",\n         ".join(elements)
    return f"{name}({{\n         {listed}}},\n     {operand})"
