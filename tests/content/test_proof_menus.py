"""The two menus of the Proofs page."""

import pytest

from dapviz.content import proofs
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.examples import WELCOME
from dapviz.teaching.proofs import PROVERS


@pytest.mark.parametrize(("name", "kind"), [(name, kind) for name in PROVERS for kind in PROVERS[name]])
def test_one_menu_reaches_every_bound_and_starts_at_its_first_claim(name, kind):
    view = {"focus": "robust", "proof.bound": "consistency", "proof.link": "b"}
    menu = proofs.theorem_menu(view)
    assert f"{name}/{kind}" in menu.options
    saved = menu.store(Saved(WELCOME, view), f"{name}/{kind}").saved
    selected = proofs.select_proof(saved)
    assert (selected.algorithm_name, selected.bound_kind, selected.letter) == (name, kind, "a")
    assert proofs.theorem_menu(saved.view).selected == f"{name}/{kind}"


def test_a_letter_in_a_link_selects_the_claim_with_that_position():
    view = {"focus": "adaptive", "proof.link": "c"}
    menu = proofs.claim_menu(proofs.select_proof(Saved(WELCOME, view)), view)
    assert menu.options[menu.selected] == "3. Surprises total at most η"
