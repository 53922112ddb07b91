from functools import partial

import streamlit as st

from dapviz.charts import assets
from dapviz.content import lesson
from dapviz.content.lesson import RecapPage, ScreenPage
from dapviz.content.lesson_pictures import ScreenPicture
from dapviz.content.parts import Button, Field, Html
from dapviz.ui import components, controls, jobs, shell, text
from dapviz.ui.session import state


def show_progress(progress: Html) -> None:
    st.html(f"<style>{assets.read('diagrams/lesson.css')}</style>{progress.source}")


def show_offers(buttons: list[Button]) -> None:
    with st.container(horizontal=True, key="offers"):
        for button in buttons:
            controls.action_button(button)


def show_recap(page: RecapPage) -> None:
    """Lay out the recap, with a button that prints it."""
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.title(page.title, anchor=False)
        printer = components.mount("diagrams/recap", "plot/plot.css")
        printer(key="print-recap", data={"html": page.printed.source}, width="content")
        controls.menu(page.chapters, width=250, label_visibility="collapsed")
    show_progress(page.progress)
    text.show(page.summary)
    show_offers(page.offers)


def show_picture(picture: ScreenPicture) -> None:
    for part in picture.parts:
        if isinstance(part, Field):
            controls.field(part)
        else:
            components.show(part)


def show_screen(page: ScreenPage) -> None:
    """Lay out one screen: its navigation, then the text, the picture, the question and the buttons."""
    with st.container(gap=None):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.title(page.title, anchor=False)
            controls.menu(page.chapters, width=250, label_visibility="collapsed")
            controls.menu(page.screens, segments=True, label_visibility="collapsed")
        show_progress(page.progress)
    with st.container(key="screen"):
        with st.container(gap="xsmall"):
            st.markdown(page.idea)
            st.container(key="example").markdown(page.picture.example)
            with st.container(key="task"):
                text.show(page.task)
            if page.picture.source:
                controls.menu(page.picture.source, segments=True, label_visibility="collapsed")
            if page.picture.reset:
                controls.action_button(page.picture.reset)
        with st.container():
            show_picture(page.picture)
        with st.container(key="asking", gap="xsmall"):
            controls.menu(page.question, pills=True)
            text.show(page.feedback)
        with st.container(key="keep-in-view", horizontal=True, horizontal_alignment="right", gap="xsmall"):
            show_offers(page.offers)
            controls.action_button(page.back)
            controls.action_button(page.onward)


shell.enter()
state.act(partial(lesson.resume, local_storage=state.local_storage()))
page = lesson.page(state.document().saved(), jobs.host())
if isinstance(page, RecapPage):
    show_recap(page)
else:
    show_screen(page)
