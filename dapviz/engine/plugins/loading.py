"""The classes of a file that the command line names."""

import importlib.machinery
import importlib.util
import inspect
import sys
import zlib
from pathlib import Path
from typing import Any

from dapviz.engine.plugins.asking import PluginError, described
from dapviz.refusal import Refusal


def load(path: str) -> list[type]:
    """The classes with a `step` method that the file defines."""
    if not Path(path).is_file():
        raise Refusal(f"{path}: no such file")
    name = f"dapviz_plugin_{zlib.crc32(str(Path(path).resolve()).encode()):x}"
    loader = importlib.machinery.SourceFileLoader(name, path)
    module = sys.modules[name] = importlib.util.module_from_spec(
        importlib.machinery.ModuleSpec(name, loader, origin=path)
    )
    module.__file__ = path
    try:
        loader.exec_module(module)
    except Exception as error:
        raise PluginError(f"{path} could not be loaded: {described(error)}") from error
    classes: list[Any] = [
        cls
        for _, cls in inspect.getmembers(module, inspect.isclass)
        if cls.__module__ == name and hasattr(cls, "step") and not cls.__name__.startswith("_")
    ]
    if not classes:
        raise Refusal(f"{path} defines no class with a method step(self, now)")
    return list(dict.fromkeys(classes))
