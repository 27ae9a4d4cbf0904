"""The `split` job."""

from __future__ import annotations

import logging
import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Literal

from mcrl2_cleave.cleave.composition import write_composition
from mcrl2_cleave.cleave.decomposition import Decomposition, decompose
from mcrl2_cleave.cleave.invariant import Invariant
from mcrl2_cleave.cleave.separate import cleave
from mcrl2_cleave.cleave.separation import Partition
from mcrl2_cleave.cleave.wiring import free_prefix
from mcrl2_cleave.engines.interface import Budget
from mcrl2_cleave.engines.toolset.linearisation import linearise
from mcrl2_cleave.errors import InputError, UndefinedConditionError, UnsupportedError
from mcrl2_cleave.formats.files import check_outputs, whole_files
from mcrl2_cleave.formats.lps import read_lps, write_lps
from mcrl2_cleave.formats.text.writer import write_specification
from mcrl2_cleave.jobs.loading import Source, files_of, load_invariant, load_process
from mcrl2_cleave.jobs.resources import Resources, StrPath, Workbench, workbench
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.reduce.bound.invariants import checked_samples
from mcrl2_cleave.reduce.compose.exactness import complete
from mcrl2_cleave.reduce.cut import Cut
from mcrl2_cleave.reduce.report import SplitReport, WrittenComponent
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.subject import Subject
from mcrl2_cleave.reduce.verifying import agree
from mcrl2_cleave.reduce.watch import OutOfTimeError
from mcrl2_cleave.split.bounds import find_bounds
from mcrl2_cleave.split.wired import TERMS, Operand, wired_network

_log = logging.getLogger(__name__)


def split_process(
    source: Source,
    out_dir: StrPath | None = None,
    *,
    outputs: Sequence[StrPath] = (),
    cut: Cut | None = None,
    resources: Resources | None = None,
    components: int | None = None,
    format: Literal["lps", "mcrl2"] | None = None,
    prefix: str = "",
    left_summands: Collection[int] = (),
    learning_time: float = 20.0,
    verify: bool = False,
) -> SplitReport:
    """Write the components of a linear process, and their composition as an mCRL2 specification.

    All go to `out_dir`, by default the current folder. If `outputs` names the components' files,
    the composition is written only if `out_dir` is given too. In the summands `left_summands`
    the first component performs the actions that either could. If `verify` finds a difference,
    nothing is written and the report says so.
    """
    cut = cut or Cut()
    if not re.fullmatch(r"([A-Za-z_][A-Za-z0-9_']*)?", prefix):
        raise InputError(f"the prefix {prefix!r} cannot start an action's name; use letters and _")
    with workbench(resources or Resources()) as bench:
        run = bench.run
        subject = Subject(load_process(source, bench), cut, run, bench.registry)
        _log.info("engine: %s", run.engine.name)
        heuristic, partition = _partition(subject, components or len(outputs) or None)
        paths, composition_path = _paths(len(partition), out_dir, outputs, format)
        every_path = [*paths, *filter(None, [composition_path])]
        inputs = files_of(source, cut.invariant)
        check_outputs([path for path in every_path if path.parent.is_dir()], inputs)
        warnings = _adopt_invariant(subject, run, learning_time)
        left = [i for i, origin in enumerate(subject.normalised.origins) if origin in left_summands]
        made = cleave(subject.process, partition, whole_actions=True, left_actions=left)
        bounds, unbounded = find_bounds(made, subject, run, learning_time)
        warnings += unbounded
        if (chosen := free_prefix(subject.process, prefix)) != prefix:
            warnings.append(
                f"the model uses the names of our tag or sync actions, so those start with "
                f"{chosen}; give --prefix={chosen} to combine or lpscombine"
            )
        decomposition = decompose(made, bounds, chosen)
        text = write_composition(decomposition) if composition_path or verify else ""
        for warning in warnings:
            _log.warning("%s", warning)
        verified = _verify(decomposition, text, subject, bench) if verify else None
        if verified is not False:
            _write(decomposition, paths, format, composition_path, text, inputs)
        return SplitReport(
            engine=run.engine.name,
            heuristic=heuristic,
            components=tuple(
                WrittenComponent(tuple(p.name for p in c.parameters), len(c.summands), str(path))
                for c, path in zip(decomposition.components, paths, strict=True)
            ),
            composition=str(composition_path) if composition_path else None,
            prefix=chosen,
            warnings=tuple(warnings),
            verified=verified,
            seconds=round(run.watch.seconds, 3),
            parameters=tuple(parameter.name for parameter in subject.original.parameters),
            summands=subject.matrix(),
        )


def _partition(subject: Subject, count: int | None) -> tuple[str | None, Partition]:
    subject.require_parameters()
    if subject.cut.parameters:
        _, partition = subject.requested_partition()
        if count not in (None, len(partition)):
            raise InputError(
                f"the listed parameters make {len(partition)} components, not {count}; "
                "repeat --parameters once for each component but the last"
            )
        return None, partition
    count, available = count or 2, len(subject.process.parameters)
    if not 2 <= count <= available:
        raise InputError(f"cannot make {count} components; choose from 2 to {available}")

    if subject.cut.automatic:
        best = subject.candidates(count)[0]
        _log.info("cutting by %s, which has the lowest estimated cost", best.heuristic)
        return best.heuristic, best.partition
    return subject.requested_partition(count)


def _paths(
    count: int, out_dir: StrPath | None, outputs: Sequence[StrPath], format: str | None
) -> tuple[list[Path], Path | None]:
    folder = Path(out_dir or ".")
    if outputs:
        if len(outputs) != count:
            raise InputError(
                f"there are {count} components but {len(outputs)} files; use --out-dir"
            )
        return list(map(Path, outputs)), None if out_dir is None else folder / "composition.mcrl2"
    stems = ["left", "right"] if count == 2 else [f"component{k + 1}" for k in range(count)]
    return [folder / f"{stem}.{format or 'lps'}" for stem in stems], folder / "composition.mcrl2"


def _adopt_invariant(subject: Subject, run: Run, seconds: float) -> list[str]:
    if subject.cut.invariant is None:
        return []
    invariant = load_invariant(subject.cut.invariant, subject.original)
    subject.invariant = Invariant(invariant, subject.cut.use_next_state)
    checked = 0
    try:
        with run.watch.within(seconds):
            for census in checked_samples(subject.process, invariant, run):
                checked = census.sample.states
    except (OutOfTimeError, UndefinedConditionError, UnsupportedError):
        return [
            f"the invariant holds in {checked:,} sampled states and is assumed, unchecked, in all "
            "others; if it is false the composition is wrong, so prove it or use reduce"
        ]
    return []


def _verify(decomposition: Decomposition, text: str, subject: Subject, bench: Workbench) -> bool:
    """Compose what would be written, and its text too where the toolset can."""
    run = bench.run
    pulse = run.watch.pulse
    run.watch.stage("exploring the components to verify")
    spaces = [run.engine.explore(c, Budget(), pulse) for c in decomposition.components]
    operands = [Operand("a component", *space) for space in spaces]
    network, labels = wired_network(operands, decomposition.wiring, TERMS, introduce_tags=False)
    complete(product := network.product(threads=run.threads), None, pulse)
    run.watch.stage("exploring the whole process to verify")
    whole = run.engine.explore(subject.original, Budget(), pulse)
    if not agree(StateSpace(product.take(), tuple(labels)), whole, "bisim", run):
        return False
    if bench.toolset is None or run.engine.name == "builtin":
        return True
    run.watch.stage("exploring the composition to verify")
    linear = read_lps(linearise(bench.toolset, text, "the composition", pulse), "the composition")
    try:
        return agree(run.engine.explore(linear, Budget(), pulse), whole, "bisim", run)
    except UndefinedConditionError as error:
        _log.warning("the components are verified, but not the composition's text: %s", error)
        return True


def _write(
    decomposition: Decomposition,
    paths: list[Path],
    format: str | None,
    composition_path: Path | None,
    text: str,
    inputs: Sequence[Path | int],
) -> None:
    contents = {
        path: write_specification(component).encode()
        if (format or path.suffix.lower()[1:]) == "mcrl2"
        else write_lps(component)
        for component, path in zip(decomposition.components, paths, strict=True)
    }
    if composition_path is not None:
        contents[composition_path] = text.encode()
        try:
            composition_path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"cannot make the folder {composition_path.parent}: {error.strerror}; "
                "choose another --out-dir"
            ) from None
    with whole_files(list(contents), inputs) as streams:
        for stream, data in zip(streams, contents.values(), strict=True):
            stream.write(data)
