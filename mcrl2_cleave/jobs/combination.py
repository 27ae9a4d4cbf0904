"""The `combine` job."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from contextlib import AbstractContextManager
from functools import partial
from io import BufferedReader
from typing import TypeVar, cast

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.aut import actions_of, read_aut
from mcrl2_cleave.formats.lts import LtsFile, read_lts
from mcrl2_cleave.formats.term_stream import MAGIC
from mcrl2_cleave.formats.text.printer import show_multi_action
from mcrl2_cleave.jobs.loading import Source, files_of, name_of, opened
from mcrl2_cleave.jobs.resources import Resources, cores_of, toolset_of, watch_of
from mcrl2_cleave.jobs.saving import Output, Target
from mcrl2_cleave.lps.specification import DataSpecification
from mcrl2_cleave.reduce.compose.product import TransitionWriter, complete
from mcrl2_cleave.reduce.report import Size, size_of
from mcrl2_cleave.reduce.watch import Watch
from mcrl2_cleave.split.wired_network import (
    TERMS,
    TEXT,
    ActionRepresentation,
    Operand,
    two_way_wiring,
    wired_network,
)

A = TypeVar("A", bound=Hashable)


def combine_components(
    left: Source,
    right: Source,
    output: Target | None = None,
    *,
    prefix: str = "",
    introduce_tags: bool = False,
    resources: Resources | None = None,
) -> Size:
    """Compose the state spaces (.lts or .aut) of two components, without minimising.

    With `introduce_tags`, a label that has no tag or sync action counts as independent. A stream
    gets .lts if both inputs are, and .aut otherwise.
    """
    resources = resources or Resources()
    watch, threads = watch_of(resources), cores_of(resources)
    files = [_read(path, watch) for path in (left, right)]
    binary = [file for file in files if isinstance(file, LtsFile)]
    default = "lts" if len(binary) == 2 else "aut"
    place = None
    if output is not None:
        inputs, toolset = files_of(left, right), toolset_of(resources)
        place = Output(output, inputs, default, toolset=toolset, pulse=watch.pulse)

    def compose(
        operands: Sequence[Operand[A]],
        spelling: ActionRepresentation[A],
        sink: Callable[[list[tuple[A, ...]]], AbstractContextManager[TransitionWriter]] | None,
    ) -> Size:
        watch.stage("composing")
        names = (spelling.parts(a)[0] for o in operands for label in o.labels for a in label)
        wiring = two_way_wiring(names, prefix)
        network, labels = wired_network(operands, wiring, spelling, introduce_tags=introduce_tags)
        product = network.product(keep=sink is not None, threads=threads)
        if sink is None:
            complete(product, None, watch.pulse)
        else:
            with sink(labels) as writer:
                complete(product, writer, watch.pulse)
        return size_of(product)

    if len(binary) == 2:
        declared = list(dict.fromkeys(label for file in binary for label in file.action_labels))
        data = DataSpecification(*map(_union, binary[0].data, binary[1].data))  # type: ignore[arg-type]
        typed = [Operand(name_of(p), *f.space) for p, f in zip((left, right), binary, strict=True)]
        return compose(typed, TERMS, partial(place.writer, data, declared) if place else None)
    if place is not None and place.format == "lts":
        raise InputError("an .aut file has no declarations to put in an .lts; write .aut instead")
    texts = [_as_text(path, file) for path, file in zip((left, right), files, strict=True)]
    return compose(texts, TEXT, place.text_writer if place else None)


def _union(first: tuple[object, ...], second: tuple[object, ...]) -> tuple[object, ...]:
    return tuple(dict.fromkeys(first + second))


def _read(path: Source, watch: Watch) -> LtsFile | Operand[str]:
    name = name_of(path)
    watch.stage(f"reading {name}")
    with opened(path) as stream:
        magic = cast(BufferedReader, stream).peek(len(MAGIC)).startswith(MAGIC)
        if magic or name.lower().endswith(".lts"):
            return read_lts(stream, name, pulse=watch.pulse)
        lts, labels = read_aut(stream, name, watch.pulse)
    return Operand(name, lts, list(map(actions_of, labels)))


def _as_text(path: Source, file: LtsFile | Operand[str]) -> Operand[str]:
    if isinstance(file, Operand):
        return file
    lts, labels = file.space
    return Operand(name_of(path), lts, [actions_of(show_multi_action(label)) for label in labels])
