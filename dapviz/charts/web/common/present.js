// Present mode: a component alone on the screen, large enough for the back of a room.

import { escaped } from "./format.js";
import { clickerStep } from "./keys.js";

const BUTTON = '<button data-present title="Fill the screen, for a projector. Esc leaves.">Present</button>';
const ASKED = "present"; // in a link's query, it opens the page's first picture that is not `aside` in this layout
const WORDS_STYLE =
  "max-height:11em;margin:0 0 4px;overflow:auto;overflow-wrap:anywhere;font-size:13px;line-height:1.3;white-space:pre-line";
const BUTTONS_STYLE = "display:flex;flex-wrap:wrap;gap:4px;margin-bottom:4px";
const SMALLEST_TYPE = 11; // px, anywhere in a picture
const LEAST_PRESENTED = 20;

const heading = (title) => (title ? `<b style="font-size:16px">${escaped(title)}</b>` : "");
const joined = (parts, between) => parts.filter(Boolean).join(between);

/**
 * The scenario's title and note, as plain text; or else a page's own `words`, which may have **bold** in them.
 * Words that are `ofScenario` follow its title and note, which then share a line.
 */
function wordsOf({ words, titled }) {
  const [title, note] = [heading(titled?.title), escaped(titled?.note ?? "")];
  const lines = [];
  if (!words) lines.push(title, note);
  else {
    if (words.ofScenario) lines.push(joined([title, note.replace(/\s+/g, " ")], "&ensp;"));
    lines.push(heading(words.title), escaped(words.text).replace(/\*\*(.+?)\*\*/g, "<b>$1</b>"));
  }
  return joined(lines, "\n").replace(/\n\s*\n/g, "\n");
}

/** A page's own buttons are covered, so it names those that Present repeats. `to` is the server's handler. */
function buttonsOf({ buttons = [] }) {
  const drawn = ({ label, to, idle }) =>
    `<button data-to="${escaped(to)}" style="opacity:${idle ? 0.45 : 1}">${escaped(label)}</button>`;
  return buttons.map(drawn).join("");
}

function stopAsking() {
  const address = new URL(location.href);
  address.searchParams.delete(ASKED);
  history.replaceState(history.state, "", address);
}

export class Presenter {
  /** `stage` fills the screen, and `root` inside it is enlarged. `onPage(1 or -1)` hears a clicker. */
  constructor(stage, root, plot, onPage) {
    Object.assign(this, { stage, root, plot, usualRoom: plot.room });
    plot.host.insertAdjacentHTML("beforeend", BUTTON);
    this.button = plot.host.lastChild;
    this.button.addEventListener("click", () => this.set(!this.on));
    stage.addEventListener("fullscreenchange", () => this.set(stage.matches(":fullscreen")));
    this.onResize = () => this.on && this.fit();
    this.onKey = (event) => {
      const by = clickerStep(event);
      if (this.on && event.key === "Escape") this.set(false);
      if (!this.on || !by) return;
      event.preventDefault();
      const pressed = plot.spec.buttons?.find(({ clicker }) => clicker === by);
      if (pressed) window.dapvizChannel.post(pressed.to);
      else onPage(by);
    };
    window.addEventListener("resize", this.onResize);
    document.addEventListener("keydown", this.onKey);
    this.words = Object.assign(document.createElement("p"), { className: "words", hidden: true, style: WORDS_STYLE });
    this.buttons = Object.assign(document.createElement("div"), { hidden: true, style: BUTTONS_STYLE });
    this.buttons.onclick = ({ target }) => target.dataset.to && window.dapvizChannel.post(target.dataset.to);
    root.prepend(this.words, this.buttons);
    plot.afterDraw.push(() => this.follow());
  }

  /** After each drawing, since the data may have brought other words or buttons. */
  follow() {
    const { spec } = this.plot;
    if (!window.dapvizPresenter && !spec.still && !spec.aside && new URLSearchParams(location.search).has(ASKED)) {
      window.dapvizPresenter = this;
      queueMicrotask(() => this.set(true, { fullScreen: false })); // a browser grants full screen only to a click
    }
    const changed = [this.fill(this.words, wordsOf(spec)), this.fill(this.buttons, buttonsOf(spec))];
    if (changed.includes(true)) this.plot.draw();
  }

  /** Says whether that changed the element. */
  fill(element, presented) {
    const html = this.on ? presented : "";
    if (html === (element.shown ?? "")) return false;
    Object.assign(element, { shown: html, innerHTML: html, hidden: !html });
    return true;
  }

  close() {
    if (window.dapvizPresenter === this) window.dapvizPresenter = null;
    window.removeEventListener("resize", this.onResize);
    document.removeEventListener("keydown", this.onKey);
  }

  set(on, { fullScreen = true } = {}) {
    if (on === Boolean(this.on)) return;
    this.on = on;
    this.button.textContent = on ? "Leave" : "Present";
    // A popover covers the window even where full screen is refused, as in a frame or on a phone.
    if (on) {
      if (fullScreen && this.stage.requestFullscreen) this.stage.requestFullscreen().catch(() => this.cover());
      else this.cover();
      // Or Space would press this button again.
      this.plot.host.closest("[tabindex]").focus({ preventScroll: true });
    } else if (this.stage.matches(":fullscreen")) document.exitFullscreen();
    if (!on) this.stage.removeAttribute("popover");
    if (!on && window.dapvizPresenter === this) stopAsking();
    this.stage.classList.toggle("presenting", on);
    this.plot.room = on ? () => this.room() : this.usualRoom;
    this.fit();
  }

  cover() {
    this.stage.popover = "manual";
    this.stage.showPopover();
    this.fit();
  }

  room() {
    const column = this.plot.host.parentElement;
    const isBeside = column !== this.root && column.offsetWidth < this.root.offsetWidth - 100;
    // Whatever stands beside the plot may be taller, and takes none of its room.
    const idle = isBeside ? column.parentElement.offsetHeight - column.offsetHeight : 0;
    return (
      this.stage.clientHeight / this.plot.zoom - (this.root.offsetHeight - this.plot.host.offsetHeight - idle) - 14
    );
  }

  fit() {
    // A phone has no room for type of that size.
    const zoom = window.innerWidth < 900 ? 1 : Math.max(LEAST_PRESENTED / SMALLEST_TYPE, window.innerHeight / 600);
    this.root.style.zoom = this.on ? zoom : "";
    this.plot.large = this.on && zoom > 1;
    this.plot.draw();
  }
}
