"""What changes about a component on its way through mCRL2 text and mcrl22lps."""

from __future__ import annotations

from collections.abc import Sequence

from mcrl2_cleave.cleave.functions import shows_functions, with_functions_kept
from mcrl2_cleave.cleave.rules import terms_of
from mcrl2_cleave.lps.names import FreshNames, all_names
from mcrl2_cleave.lps.operators import FALSE, TRUE, conjunction, conjuncts
from mcrl2_cleave.lps.signature import signature_of
from mcrl2_cleave.lps.sorts import BOOL, FunctionSort
from mcrl2_cleave.lps.specification import Equation, LinearProcess, Summand
from mcrl2_cleave.lps.terms import Apply, Symbol

# Text has a way to write the sets and bags that are made of these.
_SPELT_ALIKE = ("@false_", "@true_", "@zero_")


def for_text(components: Sequence[LinearProcess]) -> Sequence[LinearProcess]:
    """Components that mean the same once they have been written as text and linearised."""
    return _with_sums_kept(with_functions_kept(components))


def _with_sums_kept(components: Sequence[LinearProcess]) -> Sequence[LinearProcess]:
    """Components in which mcrl22lps cannot take `sum x. x == t` for `t`, where that is wrong.

    Unless its sort is free, lps2lts may find several values for `x`, or none. A mapping that is
    the identity on `true` and `false` hides the equality until `x` has a value.
    """
    data = components[0].data
    is_free = signature_of(data).is_free
    names = FreshNames(name for component in components for name in all_names(component))
    holds = Symbol(names.fresh("holds"), FunctionSort((BOOL,), BOOL))

    def hidden(summand: Summand) -> Summand:
        loose = [variable for variable in summand.variables if not is_free(variable.sort)]
        if summand.condition.free.isdisjoint(loose):
            return summand
        parts = conjuncts(summand.condition)
        kept = (part if part.free.isdisjoint(loose) else Apply(holds, (part,)) for part in parts)
        return summand._replace(condition=conjunction(kept))

    changed = [c._replace(summands=tuple(map(hidden, c.summands))) for c in components]
    if changed == list(components):
        return components
    equations = (Equation((), TRUE, Apply(holds, (value,)), value) for value in (TRUE, FALSE))
    data = data._replace(mappings=(*data.mappings, holds), equations=(*data.equations, *equations))
    return [component._replace(data=data) for component in changed]


def may_show_respelt(component: LinearProcess) -> bool:
    """Whether a label may show one of the toolset's own functions, which text cannot name.

    lps2lts gives such values to global variables.
    """
    terms = list(terms_of(component))
    values = [*component.initial, *(t for s in component.summands for t in s.terms())]
    values += [equation.right for equation in component.data.equations]
    values += [argument for t in terms if isinstance(t, Apply) for argument in t.arguments]
    internal = any(
        isinstance(value, Symbol)
        and isinstance(value.sort, FunctionSort)
        and value.name.startswith("@")
        and value.name not in _SPELT_ALIKE
        for value in values
    )
    return internal and shows_functions(component)
