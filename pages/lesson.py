from functools import partial

import streamlit as st

from dapviz.charts import assets
from dapviz.content import lesson
from dapviz.content.lesson import RecapPage, ScreenPage
from dapviz.content.parts import Button, Field, Html
from dapviz.content.pictures import Playback
from dapviz.ui import components, controls, jobs, shell, text
from dapviz.ui.session import state


def show_progress(progress: Html) -> None:
    st.html(f"<style>{assets.read('diagrams/lesson.css')}</style>{progress.source}")


def show_offers(buttons: list[Button]) -> None:
    with st.container(horizontal=True):
        for button in buttons:
            controls.offer(button)


def show_recap(page: RecapPage) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.title(page.title, anchor=False)
        printer = components.mount("diagrams/recap", "plot/plot.css")
        printer(key="print-recap", data={"html": page.printed.source}, width="content")
        controls.menu(page.chapters, width=250, label_visibility="collapsed")
    show_progress(page.progress)
    text.show(page.summary)
    show_offers(page.offers)


def show_screen(page: ScreenPage) -> None:
    with st.container(gap=None):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.title(page.title, anchor=False)
            controls.menu(page.chapters, width=250, label_visibility="collapsed")
            controls.menu(page.screens, segments=True, label_visibility="collapsed")
        show_progress(page.progress)
    idea, example = st.columns([3, 2])
    idea.markdown(page.idea)
    example.container(key="example").markdown(page.picture.example)
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container(key="task"):
            text.show(page.task)
        if page.picture.source:
            controls.menu(page.picture.source, segments=True, label_visibility="collapsed")
        if page.picture.reset:
            controls.offer(page.picture.reset)
    for part in page.picture.parts:
        if isinstance(part, Field):
            controls.field(part, width=420)
        elif isinstance(part, Html):
            text.show(part)
        else:
            components.show(part, reserve=550 if isinstance(part, Playback) else 500)

    asking, moving = st.columns([3, 1], vertical_alignment="top")
    with asking.container(gap="xsmall"):
        controls.menu(page.question, pills=True)
        text.show(page.feedback)
    with moving.container(horizontal=True, horizontal_alignment="right", gap="xsmall"):
        controls.offer(page.back)
        controls.offer(page.onward)
    show_offers(page.offers)


shell.enter()
state.act(partial(lesson.resume, keepsakes=state.keepsakes()))
page = lesson.page(state.document().saved(), jobs.host())
if isinstance(page, RecapPage):
    show_recap(page)
else:
    show_screen(page)
