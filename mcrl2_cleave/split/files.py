"""The contents of the files that `split` writes, and the processes that are read back from them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

from mcrl2_cleave.cleave.as_text import for_text, may_show_respelt
from mcrl2_cleave.cleave.composition import write_composition
from mcrl2_cleave.cleave.decomposition import Decomposition
from mcrl2_cleave.cleave.functions import relies_on_rewriting
from mcrl2_cleave.formats.lps import read_lps, write_lps
from mcrl2_cleave.formats.text.writer import write_specification
from mcrl2_cleave.lps.parallel import Parallel, as_one_process
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lps.terms import Variable

COMPOSITION = "the composition"


class ReadBack(NamedTuple):
    """What the components or the composition come to, as one process."""

    part: Literal["components", "composition"]
    reader: Literal["builtin", "mcrl22lps"]
    process: LinearProcess
    origins: tuple[Variable, ...] | None
    """For each of its parameters, the one that it stands for in the process that was cut."""
    respelt: bool
    """Whether a label is known to show some set or function in another spelling."""


class SplitFiles(NamedTuple):
    decomposition: Decomposition
    components: tuple[bytes | str, ...]
    """Each as an .lps file, or as text."""
    composition: str | None

    def read_components(self) -> ReadBack:
        """Put together by their tag and sync actions alone, as `combine` does it."""
        components, wiring, _ = self.decomposition
        channels = [[[name for _, name in c.ends] for c in step] for step in wiring.steps]
        communications = {"|".join(names): names for step in channels for names in step}
        parallel = Parallel(
            [_read(data, f"component {k + 1}") for k, data in enumerate(self.components)],
            communications,
            [[wiring.tag], *(["|".join(names) for names in step] for step in channels)],
            frozenset([wiring.tag]).union(*communications.values()),
            frozenset([wiring.tag]),
        )
        pairs = zip(components, self.components, strict=True)
        respelt = any(_is_read_respelt(c) for c, data in pairs if isinstance(data, str))
        return ReadBack("components", "builtin", as_one_process(parallel), self._origins(), respelt)

    def read_composition(self) -> ReadBack:
        from mcrl2_cleave.formats.text.composition import read_composition

        assert self.composition is not None
        process = as_one_process(read_composition(self.composition, COMPOSITION))
        respelt = any(map(_is_read_respelt, self.decomposition.components))
        return ReadBack("composition", "builtin", process, self._origins(), respelt)

    def read_linearised(self, data: bytes) -> ReadBack:
        """mcrl22lps puts the name of its process after each parameter, and drops constant ones."""
        process, parameters = read_lps(data, COMPOSITION), set(self._origins())
        by_name = {parameter.name: parameter for parameter in parameters}
        stems = [parameter.name.rpartition("_")[0] for parameter in process.parameters]
        known = len(by_name) == len(parameters) and all(stem in by_name for stem in stems)
        origins = tuple(by_name[stem] for stem in stems) if known else None
        respelt = any(map(may_show_respelt, self.decomposition.components))
        return ReadBack("composition", "mcrl22lps", process, origins, respelt)

    def _origins(self) -> tuple[Variable, ...]:
        return tuple(p for component in self.decomposition.components for p in component.parameters)


def contents_of(
    decomposition: Decomposition, as_text: Sequence[bool], composed: bool
) -> SplitFiles:
    components = tuple(
        write_specification(for_text([component])[0]) if is_text else write_lps(component)
        for component, is_text in zip(decomposition.components, as_text, strict=True)
    )
    return SplitFiles(
        decomposition, components, write_composition(decomposition) if composed else None
    )


def _read(data: bytes | str, name: str) -> LinearProcess:
    if isinstance(data, bytes):
        return read_lps(data, name)
    from mcrl2_cleave.formats.text.reader import read_specification

    return read_specification(data, name)


def _is_read_respelt(component: LinearProcess) -> bool:
    """Our own reader, like txt2lps, rewrites nothing."""
    return may_show_respelt(component) or relies_on_rewriting(component)
