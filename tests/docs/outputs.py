"""The outputs that the manual shows. Each is that of the code block before it, and `make images` writes them anew."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(
    r"```(?P<language>python|sh)\n(?P<code>(?:(?!```).)*)```\n\n```text\n(?P<output>.*?)```", re.DOTALL
)


def printed_by(example):
    """It runs in a folder that has the files of docs/examples."""
    if example["language"] == "python":
        command = [sys.executable, "-W", "ignore", "-c", example["code"]]
    else:
        command = ["sh", "-ec", f'dapviz() {{ "$PYTHON" -m dapviz "$@"; }}\n{example["code"]}']
    environment = os.environ | {"PYTHON": sys.executable, "PYTHONUNBUFFERED": "1", "PYTHONUTF8": "1", "COLUMNS": "110"}
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "docs" / "examples", folder, dirs_exist_ok=True)
        printed = subprocess.check_output(command, cwd=folder, env=environment, stderr=subprocess.STDOUT)
    return "".join(f"{line.rstrip()}\n" for line in printed.decode().splitlines())


def with_fresh_output(example):
    return f"```{example['language']}\n{example['code']}```\n\n```text\n{printed_by(example)}```"


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(EXAMPLE.sub(with_fresh_output, page.read_text(encoding="utf-8")), encoding="utf-8")
