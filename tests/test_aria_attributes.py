"""Firefox 115 does not reflect properties such as `ariaChecked` and `role`, so the scripts must use attributes."""

import re
from pathlib import Path

import dapviz

ARIA_PROPERTY = re.compile(r"\baria[A-Z]\w*|\.role\s*=(?!=)")


def test_no_script_uses_an_aria_property():
    scripts = list(Path(dapviz.__file__).parent.rglob("*.js"))
    assert scripts
    uses = [(path.name, use) for path in scripts for use in ARIA_PROPERTY.findall(path.read_text(encoding="utf-8"))]
    assert not uses
