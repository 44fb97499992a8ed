"""An import hook that serves the old paths and names of `_aliases`."""

import importlib
import importlib.util
import pkgutil
import sys
from collections.abc import Callable, Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

from mi_bci_nodes._aliases import MODULES, NAMES

_PREFIX = f"{__package__}."


class AliasFinder(MetaPathFinder):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        inner = fullname.removeprefix(_PREFIX) if fullname.startswith(_PREFIX) else ""
        if inner in MODULES and (today := importlib.util.find_spec(_PREFIX + MODULES[inner])):
            return ModuleSpec(fullname, _OldPath(today), origin=today.origin)
        if inner in NAMES and (spec := PathFinder.find_spec(fullname, path)):
            spec.loader = _WithOldNames(spec.loader, NAMES[inner])  # type: ignore[assignment]
            return spec
        return None


class _OldPath(Loader):
    """Gives the very module that today's path gives, so that its classes and state exist once."""

    def __init__(self, today: ModuleSpec) -> None:
        self._today: Any = today

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(self._today.name)

    def get_code(self, _: str) -> Any:
        """For `python -m`."""
        return self._today.loader.get_code(self._today.name)


class _WithOldNames:
    """A module's own loader, which then adds the names that the module was released with."""

    def __init__(self, loader: Any, names: dict[str, str]) -> None:
        self._loader, self._names = loader, names

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        def old_name(name: str) -> Any:
            if name not in self._names:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            today = self._names[name]
            return pkgutil.resolve_name(_PREFIX + today) if ":" in today else getattr(module, today)

        self._loader.exec_module(module)
        vars(module)["__getattr__"] = old_name
        for old, today in self._names.items():
            class_name, _, method = old.rpartition(".")
            if class_name:
                owner = getattr(module, class_name)
                setattr(owner, method, _as_method(today) if ":" in today else vars(owner)[today])


def _as_method(function: str) -> Callable[..., Any]:
    """The function is imported at the first call, since its module imports the class."""

    def method(*arguments: Any, **keywords: Any) -> Any:
        return pkgutil.resolve_name(_PREFIX + function)(*arguments, **keywords)

    return method
