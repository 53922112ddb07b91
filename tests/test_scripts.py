"""A component's modules are joined into one script, which a browser rejects if a top-level name occurs twice."""

import re
from collections import Counter
from pathlib import Path

import pytest

from dapviz.charts import assets

WEB = Path(assets.__file__).parent / "web"
DECLARATION = re.compile(r"^(?:export )?(?:async )?(?:const|let|class|function\*?) (\[[^\]]+\]|\w+)", re.MULTILINE)


@pytest.mark.parametrize("entry", sorted(path.relative_to(WEB).as_posix() for path in WEB.rglob("*.js")))
def test_no_top_level_name_is_declared_twice(entry):
    names = Counter(re.findall(r"\w+", " ".join(DECLARATION.findall(assets.script(entry)))))
    assert names and [name for name, count in names.items() if count > 1] == []
