"""`python -m dapviz.site [FOLDER]` writes the static site."""

import argparse
import sys
from pathlib import Path

from dapviz.core import jit
from dapviz.refusal import Refusal
from dapviz.site.building import build

parser = argparse.ArgumentParser(prog="python -m dapviz.site", description="Write the site, for any static host.")
parser.add_argument("folder", nargs="?", type=Path, default=Path("site"), help="it is replaced (default: site)")
parser.add_argument("--cache", type=Path, default=Path(".site-cache"), help="keeps what npm and pip have fetched")
arguments = parser.parse_args()
jit.interpret_small_inputs()  # so that only the few kernels that get long inputs are compiled
try:
    build(arguments.folder, arguments.cache)
except Refusal as refusal:
    sys.exit(f"The site was not built: {refusal}")
size = sum(path.stat().st_size for path in arguments.folder.rglob("*") if path.is_file())
print(f"Wrote {arguments.folder} ({size / 1e6:.0f} MB).")
print(f"To try it: python3 -m http.server --bind 127.0.0.1 --directory {arguments.folder}")
