import streamlit as st

from dapviz.content import play
from dapviz.refusal import Refusal
from dapviz.teaching.match import OWN
from dapviz.ui import components, controls, jobs, scoreboard, sharing, shell, text
from dapviz.ui.session import state

shell.enter()
saved = state.document().saved()
match = play.saved_match(saved)
text.heading(*play.HEADING)
st.html("<style>.st-key-players [role=radio] { min-height: 2.5rem; }</style>")  # as tall as the menu beside them
with st.container(horizontal=True, vertical_alignment="bottom", key="players"):
    opponents, players = play.menus(match, saved.view)
    controls.menu(opponents, segments=True, wrap=True)
    controls.menu(players, width=150)
try:
    with st.container(key="waits"):
        game = play.game_state(saved, jobs.host())
except Refusal as refusal:
    text.notice("warning", text.as_sentence(refusal))
    shell.stop()

with st.container():
    if match.against == OWN:
        sharing.title_and_note()
    st.markdown(game.story)
with st.container(horizontal=True, vertical_alignment="center"):
    for move in game.moves:
        controls.action_button(move)
    if game.coin:
        controls.menu(game.coin, segments=True, label_visibility="collapsed")
# These parts share one container, so that the picture keeps its position among the page's elements when the game
# ends. Streamlit would rebuild a picture that moved, which would end Present mode.
with st.container():
    text.show(game.status)
    if game.moral:
        st.markdown(game.moral.words)
        if game.moral.chart:
            components.show(game.moral.chart)
        if game.moral.buttons:
            with st.container(horizontal=True):
                for button in game.moral.buttons:
                    controls.action_button(button)
with st.container():
    components.show(game.picture)
if game.ratio_so_far:
    components.show(game.ratio_so_far)

if game.ending:
    st.subheader(play.SCOREBOARD, anchor=False)
    if game.ending.caveat:
        st.caption(game.ending.caveat)
    scoreboard.show(game.ending.race, game.ending.others)
    controls.action_button(game.ending.step_through)
