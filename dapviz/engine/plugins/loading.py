"""The classes of a user's file."""

import inspect
import sys
import zlib
from pathlib import Path
from types import ModuleType
from typing import Any

from dapviz.engine.plugins.asking import PluginError, described
from dapviz.refusal import Refusal


def read(path: str) -> bytes:
    if not Path(path).is_file():
        raise Refusal(f"{path}: no such file")
    return Path(path).read_bytes()


def classes_in(source: str | bytes, path: str) -> list[type]:
    """Run the text of the file at `path`, and return the classes with a `step` method that it defines.

    An import would not do: after a quick edit of the same length, it runs the bytecode that it has cached.
    """
    name = f"dapviz_plugin_{zlib.crc32(str(Path(path).resolve()).encode()):x}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = path
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise PluginError(f"{path} could not be loaded: {described(error)}") from error
    classes: list[Any] = [
        cls
        for _, cls in inspect.getmembers(module, inspect.isclass)
        if cls.__module__ == name and hasattr(cls, "step") and not cls.__name__.startswith("_")
    ]
    if not classes:
        raise Refusal(f"{path} defines no class with a method step(self, now)")
    return list(dict.fromkeys(classes))


def load(path: str) -> list[type]:
    return classes_in(read(path), path)
