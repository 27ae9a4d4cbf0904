"""The `split` job."""

from __future__ import annotations

import logging
import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Literal

from mcrl2_cleave.cleave.as_text import may_show_respelt
from mcrl2_cleave.cleave.separation import Partition
from mcrl2_cleave.cleave.wiring import free_prefix
from mcrl2_cleave.errors import InputError, UndefinedConditionError, UnsupportedError
from mcrl2_cleave.formats.files import check_outputs, whole_files
from mcrl2_cleave.jobs.loading import (
    Source,
    files_of,
    load_invariant,
    load_process,
    specification_of,
)
from mcrl2_cleave.jobs.resources import Resources, StrPath, job_setup
from mcrl2_cleave.reduce.bound.invariants import checked_samples
from mcrl2_cleave.reduce.cut import Cut
from mcrl2_cleave.reduce.prepare.model import PreparedModel, prepare
from mcrl2_cleave.reduce.report import SplitReport, WrittenComponent
from mcrl2_cleave.reduce.run import Run
from mcrl2_cleave.reduce.watch import OutOfTimeError
from mcrl2_cleave.split.cut_choice import best_plan
from mcrl2_cleave.split.files import SplitFiles, contents_of
from mcrl2_cleave.split.planning import SplitOptions, SplitPlan, SplitPlanner
from mcrl2_cleave.split.read_back import validate
from mcrl2_cleave.split.verifying import verify_split

_log = logging.getLogger(__name__)

_MOST_WARNINGS = 8
_RESPELT = (
    "mCRL2 text can write only an equal of the value that lps2lts gives a global variable, so "
    "labels that show it are spelt differently than in the whole; components in .lps are exact"
)
# A false invariant makes the composition wrong, so a short learning time does not skip its test.
_LEAST_SECONDS_FOR_AN_INVARIANT = 2.0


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
    the first component performs the actions that either could. What is written is read back and
    compared with the process, as far as a second allows; a difference is a `CleaveError`. `verify`
    compares the whole state spaces; if they differ, nothing is written and the report says so.
    """
    cut = cut or Cut()
    if not re.fullmatch(r"([A-Za-z_][A-Za-z0-9_']*)?", prefix):
        raise InputError(f"the prefix {prefix!r} cannot start an action's name; use letters and _")
    source, resources = specification_of(source, resources)
    with job_setup(resources) as setup:
        run = setup.run
        prepared = prepare(load_process(source, setup), cut, run, setup.registry)
        _log.info("engine: %s", run.engine.name)
        prepared = prepared.for_cutting(proved=True)
        count = _count(prepared, components or len(outputs) or None)
        paths, composition_path = _paths(count, out_dir, outputs, format)
        every_path = [*paths, *filter(None, [composition_path])]
        inputs = files_of(source, cut.invariant)
        check_outputs([path for path in every_path if path.parent.is_dir()], inputs)
        warnings: list[str] = []
        if cut.invariant is not None:
            prepared = prepared.under(load_invariant(cut.invariant, prepared.original))
            warnings += _test_invariant(prepared, run, learning_time)
        heuristic, plan = _plan(prepared, count, SplitOptions(prefix, left_summands, learning_time))
        prepared, chosen = plan.prepared, free_prefix(plan.prepared.process, prefix)
        warnings += _warnings(plan, prefix, chosen, composed=composition_path is not None)
        textual = composition_path is not None or any(_is_text(path, format) for path in paths)
        if textual and any(map(may_show_respelt, plan.decomposition.components)):
            warnings.append(_RESPELT)
        for warning in warnings:
            _log.warning("%s", warning)
        decomposition, as_text = plan.decomposition, [_is_text(path, format) for path in paths]
        contents = contents_of(decomposition, as_text, composed=composition_path is not None)
        verified = verify_split(plan, contents, prepared.original, run) if verify else None
        validations = []
        if verified is not False:
            validations = validate(plan, contents, any_length=verify)
            _write(contents, paths, composition_path, inputs)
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
            parameters=tuple(parameter.name for parameter in prepared.process.parameters),
            summands=prepared.matrix(),
            validations=tuple(validations),
        )


def _count(prepared: PreparedModel, count: int | None) -> int:
    prepared.require_parameters()
    if prepared.cut.parameters:
        _, partition = prepared.requested_partition()
        if count not in (None, len(partition)):
            raise InputError(
                f"the listed parameters make {len(partition)} components, not {count}; "
                "repeat --parameters once for each component but the last"
            )
        return len(partition)
    count, available = count or 2, len(prepared.process.parameters)
    if not 2 <= count <= available:
        raise InputError(f"cannot make {count} components; choose from 2 to {available}")
    return count


def _plan(
    prepared: PreparedModel, count: int, options: SplitOptions
) -> tuple[str | None, SplitPlan]:
    if not prepared.cut.automatic:
        heuristic, partition = prepared.requested_partition(count)
        return heuristic, SplitPlanner(prepared, options).plan(partition)
    heuristic, plan = best_plan(prepared, count, options)
    _log.info("cutting by %s", heuristic)
    # Nobody asked for this partition, so its copies are no cause for a warning.
    for copy in _copies(plan.partition, plan.made.partition):
        _log.info("%s", copy)
    return heuristic, plan._replace(partition=plan.made.partition)


def _copies(asked: Partition, made: Partition) -> list[str]:
    extra = [
        [p.name for p in group if p not in own] for own, group in zip(asked, made, strict=True)
    ]
    return [
        f"component {k + 1} keeps its own copy of {', '.join(names)}, since the values that it "
        "would be sent are not known to be ones that mCRL2's comm can match"
        for k, names in enumerate(extra)
        if names
    ]


def _warnings(plan: SplitPlan, preferred: str, prefix: str, *, composed: bool) -> list[str]:
    risks = list(dict.fromkeys(risk.warning for risk in plan.risks))
    for warning in risks[_MOST_WARNINGS:]:
        _log.debug("%s", warning)
    if (more := len(risks) - _MOST_WARNINGS) > 0:
        risks[_MOST_WARNINGS:] = [f"and {more} more like these; -v lists them"]
    warnings = [*risks, *_copies(plan.partition, plan.made.partition)]
    if prefix != preferred:
        warnings.append(
            f"the model uses the names of our tag or sync actions, so those start with "
            f"{prefix}; give --prefix={prefix} to combine or lpscombine"
        )
    # In a component it always comes with a tag or a sync action, and gets no priority.
    if composed and any(actions == ("ctau",) for _, actions in plan.decomposition.allowed):
        warnings.append(
            "lps2lts gives an action called ctau priority; explore the composition with "
            "--confluence=none, as the model itself needs (the components do not)"
        )
    return warnings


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


def _test_invariant(prepared: PreparedModel, run: Run, seconds: float) -> list[str]:
    """The warning, if it could not be tested in all states."""
    checked = 0
    try:
        with run.watch.within(max(seconds, _LEAST_SECONDS_FOR_AN_INVARIANT)):
            for census in checked_samples(prepared.process, prepared.invariant.condition, run):
                checked = census.sample.states
    except (OutOfTimeError, UndefinedConditionError, UnsupportedError):
        return [
            f"the invariant holds in {checked:,} sampled states and is assumed, unchecked, in all "
            "others; if it is false the composition is wrong, so prove it or use reduce"
        ]
    return []


def _is_text(path: Path, format: str | None) -> bool:
    return (format or path.suffix.lower()[1:]) == "mcrl2"


def _write(
    contents: SplitFiles,
    paths: list[Path],
    composition_path: Path | None,
    inputs: Sequence[Path | int],
) -> None:
    files = dict(zip(paths, contents.components, strict=True))
    if composition_path is not None and contents.composition is not None:
        files[composition_path] = contents.composition
        try:
            composition_path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"cannot make the folder {composition_path.parent}: {error.strerror}; "
                "choose another --out-dir"
            ) from None
    with whole_files(list(files), inputs) as streams:
        for stream, data in zip(streams, files.values(), strict=True):
            stream.write(data.encode() if isinstance(data, str) else data)
