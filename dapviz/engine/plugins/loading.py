"""Loading the plug-in classes that a user's file defines."""

import codecs
import inspect
import sys
import zlib
from pathlib import Path
from types import ModuleType

from dapviz.engine.plugins.errors import PluginError, describe_exception
from dapviz.refusal import Refusal


def read_source(path: str) -> bytes:
    if not Path(path).is_file():
        raise Refusal(f"{path}: no such file")
    return Path(path).read_bytes()


def classes_in(source: str | bytes, path: str) -> list[type]:
    """Execute `source` as the file at `path`, and return the public classes with a `step` method that it defines.

    The file is not imported, because after a quick edit that keeps the file's length, an import would run the cached
    bytecode of the old version.
    """
    module_name = f"dapviz_plugin_{zlib.crc32(str(Path(path).resolve()).encode()):x}"
    module = sys.modules[module_name] = ModuleType(module_name)
    module.__file__ = path
    try:
        # Windows PowerShell 5.1 writes UTF-16 for `>`. Python's compiler detects the other encodings, but not UTF-16.
        if isinstance(source, bytes) and source.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            source = source.decode("utf-16")
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise PluginError(f"{path} could not be loaded: {describe_exception(error)}") from error
    classes = [
        cls
        for _, cls in inspect.getmembers(module, inspect.isclass)
        if cls.__module__ == module_name and hasattr(cls, "step") and not cls.__name__.startswith("_")
    ]
    if not classes:
        raise Refusal(f"{path} defines no class with a method step(self, now)")
    return list(dict.fromkeys(classes))  # A class that has two names in the file is listed once.


def load(path: str) -> list[type]:
    """Execute the file at `path`, and return the plug-in classes that it defines."""
    return classes_in(read_source(path), path)
