"""Lazy imports for the names that a package exports."""

import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any


def names(package: str, exports: Mapping[str, str]) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """Create the `__getattr__` and `__dir__` functions with which `package` imports each name on first use.

    `exports` maps each module to the space-separated names that it defines. The package should also import the same
    names under `TYPE_CHECKING`, so that type checkers and editors see them.
    """
    module_by_name = {name: module for module, exported in exports.items() for name in exported.split()}

    def import_name(name: str) -> Any:
        """Import `name` from its module, and store it in the package so that later uses find it directly."""
        if name not in module_by_name:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        value = getattr(import_module(module_by_name[name]), name)
        setattr(sys.modules[package], name, value)
        return value

    def list_names() -> list[str]:
        return sorted({*vars(sys.modules[package]), *module_by_name})

    return import_name, list_names
