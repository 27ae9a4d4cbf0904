"""Finding plugins and calling them, so that a faulty one is named and cannot harm a run."""

from __future__ import annotations

import logging
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib.machinery import SourceFileLoader
from importlib.util import module_from_spec, spec_from_loader
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import pluggy

from mcrl2_cleave.cleave.separation import Partition
from mcrl2_cleave.errors import CleaveError, PluginError, blamed, unknown
from mcrl2_cleave.lps.specification import LinearProcess
from mcrl2_cleave.lps.terms import Variable
from mcrl2_cleave.partition import control_flow, dependency, hooks, process
from mcrl2_cleave.partition.groups import partition_of
from mcrl2_cleave.partition.hooks import ExternalEngine, Heuristic
from mcrl2_cleave.partition.view import ProcessView

BUILT_IN = "mcrl2-cleave"
_RESERVED = {Heuristic: ("auto",), ExternalEngine: ("auto", "mcrl2", "builtin")}

_log = logging.getLogger(__name__)
T = TypeVar("T", Heuristic, ExternalEngine)


class Provided(NamedTuple):
    """One thing that a plugin offers, as the `plugins` command lists it."""

    kind: str
    name: str
    provider: str
    description: str


class Registry:
    """The built-in plugins, the installed ones, and those in the given files."""

    def __init__(self, files: Sequence[Path] = ()) -> None:
        self.failures: list[str] = []
        self._manager = pluggy.PluginManager(hooks.PROJECT)
        self._manager.add_hookspecs(hooks)
        self._providers: dict[object, str] = {}
        for module in (process, dependency, control_flow):
            self._register(BUILT_IN, lambda module=module: module)  # type: ignore[misc]
        self._load_installed()
        for file in files:
            self._register(str(file), lambda file=file: _load_file(file))  # type: ignore[misc]
        self.heuristics = self._collect("cleave_heuristics", Heuristic)
        self.engines = self._collect("cleave_engines", ExternalEngine)

    def heuristic(self, name: str) -> Heuristic:
        if name not in self.heuristics:
            raise unknown("heuristic", name, ["auto", *self.heuristics])
        return self.heuristics[name][0]

    def provided(self) -> Iterator[Provided]:
        for kind, found in (("heuristic", self.heuristics), ("engine", self.engines)):
            for name, (item, provider) in found.items():
                yield Provided(kind, name, provider, item.description)
        for hook in self._manager.hook.cleave_invariants.get_hookimpls():
            summary = (hook.function.__doc__ or "").strip().partition("\n")[0]
            yield Provided("invariants", "-", self._providers[hook.plugin], summary)

    def invariants(self, view: Callable[[], ProcessView]) -> Iterator[tuple[str, str]]:
        """Each invariant's text, with its provider."""
        if self._manager.hook.cleave_invariants.get_hookimpls():
            yield from self._call("cleave_invariants", str, process=view())

    def report(self, error: PluginError) -> None:
        self.failures.append(str(error))
        _log.warning("%s; going on without it", error)

    def _load_installed(self) -> None:
        from importlib.metadata import entry_points

        for entry in sorted(entry_points(group=hooks.PROJECT), key=lambda entry: entry.name):
            self._register(entry.dist.name if entry.dist else entry.name, entry.load)

    def _register(self, provider: str, load: Callable[[], object]) -> None:
        plugin = None
        try:
            with blamed(f"plugin {provider}"):
                plugin = load()
                if not self._manager.is_registered(plugin):
                    self._manager.register(plugin, name=f"{provider}:{len(self._providers)}")
                    self._check_hooks(plugin)
                    self._providers[plugin] = provider
        except PluginError as error:
            if plugin is not None and self._manager.is_registered(plugin):
                self._manager.unregister(plugin)
            self.report(error)

    def _check_hooks(self, plugin: object) -> None:
        known = [name for name in vars(hooks) if name.startswith("cleave_")]
        callers = self._manager.get_hookcallers(plugin) or []
        if not callers:
            raise CleaveError("it implements no hook; mark one with @hookimpl")
        for caller in callers:
            if not caller.has_spec():
                raise unknown("hook", caller.name, known)

    def _call(self, hook: str, kind: type, **arguments: object) -> Iterator[tuple[Any, str]]:
        # One by one rather than through pluggy's relay, so that one failure costs one plugin.
        for implementation in getattr(self._manager.hook, hook).get_hookimpls():
            provider = self._providers[implementation.plugin]
            try:
                with blamed(f"plugin {provider}"):
                    answer = implementation.function(*map(arguments.get, implementation.argnames))
                    items = [answer] if isinstance(answer, kind) else list(answer or ())
                    if not all(isinstance(item, kind) for item in items):
                        raise CleaveError(f"{hook} must return {kind.__name__} values")
            except PluginError as error:
                self.report(error)
            else:
                yield from ((item, provider) for item in items)

    def _collect(self, hook: str, kind: type[T]) -> dict[str, tuple[T, str]]:
        found: dict[str, tuple[T, str]] = {}
        for item, provider in self._call(hook, kind):
            if not isinstance(item.name, str) or item.name in (*found, *_RESERVED[kind]):
                self.report(PluginError(f"plugin {provider} cannot use the name {item.name!r}"))
            else:
                found[item.name] = item, provider
        return found


def _load_file(file: Path) -> object:
    loader = SourceFileLoader(f"mcrl2_cleave_plugin_{file.stem}", str(file))
    spec = spec_from_loader(loader.name, loader)
    assert spec is not None
    module = sys.modules[loader.name] = module_from_spec(spec)
    loader.exec_module(module)
    return module


def proposal_of(heuristic: Heuristic, view: ProcessView, lpe: LinearProcess) -> Partition:
    """A heuristic's answer, validated."""
    by_name = {parameter.name: parameter for parameter in lpe.parameters}
    with blamed(f"heuristic {heuristic.name}"):
        seen: set[str] = set()
        groups: list[list[Variable]] = []
        for group in _collection(heuristic.propose(view)):
            groups.append([])
            for name in _collection(group):
                if not isinstance(name, str):
                    raise CleaveError(f"a group must hold names, not {type(name).__name__} values")
                if name not in by_name:
                    raise unknown("parameter", name, by_name)
                if name in seen:
                    raise CleaveError(f"it names parameter {name} twice")
                seen.add(name)
                groups[-1].append(by_name[name])
            if len(groups) > 10 * len(by_name) + 100:
                raise CleaveError("it gives far more groups than there are parameters")
    return partition_of(lpe, groups)


def _collection(value: object) -> Iterable[object]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise CleaveError("it must return groups of parameter names, such as [['a', 'b'], ['c']]")
    return value
