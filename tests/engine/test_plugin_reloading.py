import sys
import threading

import pytest

import dapviz
from dapviz.algorithms import registry
from dapviz.engine.plugins import watching
from dapviz.sharing import lineup

ARRIVALS = [1] * 6


def every(steps, name="mine"):
    return f"""class {name}:
    def __init__(self, shift=0): self.shift = shift
    def step(self, now): return (now.t + self.shift) % {steps} == {steps - 1}
"""


class Editor:
    def __init__(self, path, source):
        self.path = path
        path.write_text(source)
        registry.add_plugins(str(path))
        self.file = registry.PLUGIN_FILES[-1]

    def save(self, source):
        self.path.write_text(source)
        self.file.check()
        self.file.check()


@pytest.fixture
def editor(tmp_path, own_registry, monkeypatch):
    monkeypatch.setattr(watching, "QUICK_LOAD_SECONDS", 60)
    return Editor(tmp_path / "mine.py", every(2))


def acks(name="mine"):
    return dapviz.run(name, ARRIVALS).acks


def test_an_edit_of_the_same_length_takes_effect_also_at_a_links_parameters(editor):
    shifted = lineup.settings_to_select([registry.with_control_values(registry.find("mine"), {"shift": 1})])
    before = lineup.algorithm(shifted, "mine")
    assert acks() == [1, 3, 5]
    editor.save(every(3))
    after = lineup.algorithm(shifted, "mine")
    assert acks() == [2, 5] and acks(after.maker) == [1, 4, 5] and after.colour == before.colour


def test_a_save_that_changes_nothing_or_is_half_done_is_passed_over(editor):
    editor.save(every(2))
    editor.path.unlink()
    editor.file.check()
    editor.path.write_text("")
    editor.file.check()
    editor.save(every(2))
    assert editor.file.revision == 0


@pytest.mark.parametrize(
    ("source", "problem"),
    [
        ("x = 1\ndef broken(:", r"SyntaxError: invalid syntax (mine.py, line 2)"),
        ("import json\n\njson.loads('{')", "(mine.py, line 3)"),
        ("raise SystemExit(2)", "SystemExit: 2 (mine.py, line 1)"),
        ("x = 1", "mine.py defines no class"),
        (every(3) + every(3, "greedy"), "mine.py: the name 'greedy' is taken"),
        (every(3).replace("shift=0", "shift"), "asks for 'shift'"),
    ],
)
def test_a_file_that_no_longer_loads_keeps_its_last_version_and_marks_it(editor, source, problem):
    editor.save(source)
    assert problem in editor.file.problem and str(editor.path.parent) not in editor.file.problem
    assert (
        acks() == [1, 3, 5]
        and registry.with_control_values(registry.find("mine"), {"shift": 1}).label == "mine (old version)"
    )
    editor.save(every(3))
    assert acks() == [2, 5] and registry.find("mine").label == "mine" and not editor.file.problem


def test_a_file_that_is_gone_is_reported_and_may_come_back(editor):
    editor.path.unlink()
    editor.file.check()
    editor.file.check()
    assert "mine.py is gone" in editor.file.problem and acks() == [1, 3, 5]
    editor.save(every(2))
    assert not editor.file.problem


def test_classes_come_and_go_and_another_files_names_stay_its_own(editor, tmp_path):
    Editor(tmp_path / "other.py", every(6, "other"))
    editor.save(every(3, "timer"))
    assert "mine" not in registry.ALGORITHMS and acks("timer") == [2, 5]
    editor.save(every(2, "other"))
    assert "is taken" in editor.file.problem and acks("other") == [5]
    editor.save(every(2))
    assert registry.find("timer") is registry.BUILT_IN["timer"]


def test_a_slow_load_is_reported_and_does_not_undo_a_later_save(editor, monkeypatch):
    may_go_on = threading.Event()
    monkeypatch.setitem(sys.modules, "slow_import", may_go_on)
    threads = set(threading.enumerate())
    with monkeypatch.context() as impatient:
        impatient.setattr(watching, "QUICK_LOAD_SECONDS", 0)
        editor.save("import sys; sys.modules['slow_import'].wait()\n" + every(6))
    (loader,) = set(threading.enumerate()) - threads
    assert "still loading" in editor.file.problem
    editor.save(every(3))
    may_go_on.set()
    loader.join()
    assert acks() == [2, 5] and not editor.file.problem


def test_a_fault_inside_a_library_is_blamed_on_the_line_that_called_it(editor):
    editor.save("import dapviz\nclass mine:\n    def step(self, now):\n        return dapviz.opt([-1])")
    with pytest.raises(ValueError, match=r"at step 0: .*\(mine.py, line 4\)"):
        acks()
