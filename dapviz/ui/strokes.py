"""The handler of finished strokes on the user's own scenario, and of turns of the noise dial."""

from dapviz.content import edits
from dapviz.ui.session import channel, state
from dapviz.ui.session.tab import Action

OWN_SCENARIO = "stroke"  # the name of the handler


def _keep(edit: Action) -> None:
    """Any number of turns in a row undo as one, back to the prediction that was drawn."""
    document = state.document()
    scenario, view = edits.applied(document.saved(), edit)
    document.replace(scenario, "perturb" if edits.is_turn(edit) else "")
    document.view.update(view)


channel.on_any_page(OWN_SCENARIO, _keep)
