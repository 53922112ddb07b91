// The diagram component: frames that the server has worked out, to step through or to drag across.
import { clamp, escaped } from "../common/format.js";
import { arrowStep, PageKeys } from "../common/keys.js";
import { mounted } from "../common/mount.js";
import { Presenter } from "../common/present.js";
import { Plot } from "../plot/plot.js";
import { PANELS } from "./panels.js";

const DIAGRAM = `<div class="diagram timeline" tabindex="-1" role="group">
  <div class="telling"><div class="controls"><label><span></span><input type="range" min="0"></label>
    <button data-by="-1" aria-label="Go back">◀</button><button data-by="1"></button></div>
    <p aria-live="polite"></p><button class="present" title="Fill the screen, for a projector">Present</button></div>
  <div class="panels"><div></div><div></div></div></div>`;
const [BAR_GAP, AROUND_BARS, TELLING] = [6, 44, 66]; // px: between bars, for their title and key, and for the sentence
const [THINNEST_BAR, THICKEST_BAR] = [22, 44];
const BARS_SHARE = 0.3; // of the room, where they stand under a picture
const TOOLS_ROOM = 28; // px of a page's reserve that are for a timeline's tools, which a diagram lacks
const REPORT_AFTER = 250; // ms at rest

class Diagram {
  constructor(stage) {
    stage.innerHTML = DIAGRAM;
    this.root = stage.firstChild;
    const part = (selector) => this.root.querySelector(selector);
    [this.slider, this.sentence, this.panels] = [part("input"), part("p"), part(".panels")];
    [this.back, this.onward] = this.root.querySelectorAll("[data-by]");
    this.plots = [];
    this.slider.oninput = () => this.goTo(this.slider.valueAsNumber);
    for (const button of [this.back, this.onward]) button.onclick = () => this.move(Number(button.dataset.by));
    this.keys = new PageKeys(this.slider, (event) => arrowStep(event) && (() => this.move(arrowStep(event))));
    this.observer = new ResizeObserver(() => this.root.clientWidth !== this.drawnWidth && this.draw());
    // With these, `spec` and `draw`, a presenter can treat it as a plot.
    [this.host, this.afterDraw] = [part(".telling"), []];
    this.presenter = new Presenter(stage, this.root, this, (by) => this.move(by));
    part(".present").onclick = () => this.presenter.set(true);
  }

  /** The server's frame counts only when its `key` is new, since the reader may have gone on since. */
  update(data) {
    const cued = data.key !== this.spec?.key;
    this.spec = data;
    this.frame = clamp(cued ? data.frame : this.frame, 0, data.frames.length - 1);
    if (cued) this.drawnWidth = null;
    this.root.ariaLabel = data.alt;
    this.root.classList.toggle("story", !data.slider);
    this.root.classList.toggle("single", data.frames.length === 1);
    this.slider.max = data.frames.length - 1;
    this.onward.textContent = data.slider ? "▶" : "Go on ▶";
    this.onward.ariaLabel = "Go on";
    this.draw();
    this.observer.observe(this.root);
  }

  close() {
    clearTimeout(this.resting);
    this.observer.disconnect();
    for (const part of [this.keys, this.presenter, ...this.plots]) part.close();
  }

  move(by) {
    this.goTo(clamp(this.frame + by, 0, this.spec.frames.length - 1));
  }

  goTo(frame) {
    this.frame = frame;
    this.draw();
    clearTimeout(this.resting);
    this.resting = setTimeout(() => window.dapvizChannel?.post(this.spec.key, { frame }), REPORT_AFTER);
  }

  draw() {
    const { frames, slider } = this.spec;
    const { words, left, right, value } = frames[this.frame];
    const place = slider ? value : `${this.frame + 1} / ${frames.length}`;
    this.root.dataset.frame = this.slider.value = this.frame;
    this.slider.ariaValueText = place;
    this.slider.previousSibling.innerHTML = `${escaped(slider)} <b>${escaped(place)}</b>`;
    [this.back.disabled, this.onward.disabled] = [this.frame === 0, this.frame === frames.length - 1];
    const heading = value && !slider ? `<small>${escaped(value)}</small>` : "";
    const sentence = heading + escaped(words).replace(/\*\*(.+?)\*\*/g, "<b>$1</b>");
    if (sentence !== this.said) this.sentence.innerHTML = this.said = sentence;
    for (const plot of this.plots.splice(0)) plot.close();
    const columns = [...this.panels.children];
    // Both columns first, so that each panel is drawn at its final width.
    for (const [index, panels] of [left, right].entries()) {
      columns[index].hidden = !panels.length;
      columns[index].innerHTML = panels.map(({ kind }) => `<div class="${kind}"></div>`).join("");
    }
    const hosts = this.panels.querySelectorAll(":scope > div > div");
    this.fillRoom();
    // Plots and curves last, because they take the height that the others leave.
    const placed = [...left, ...right].map((panel, index) => [hosts[index], panel]);
    const stretches = ([, { kind }]) => kind === "lanes" || kind === "curve";
    for (const [host, panel] of placed.filter((each) => !stretches(each))) PANELS[panel.kind](host, panel);
    const heights = placed.map(([host]) => (this.isFilling ? host.clientHeight : null));
    for (const [index, each] of placed.entries()) if (stretches(each)) this.drawStretched(...each, heights[index]);
    this.keepHeight();
    for (const listener of this.afterDraw) listener();
  }

  /** Whether it takes all of the window's height but the `reserve` that the page needs around it. */
  get isFilling() {
    return Boolean(this.spec.reserve) && window.innerWidth > 700 && !this.presenter.on;
  }

  /** Bars go under the picture. They get the room of their longest frame, so that the picture keeps its size. */
  fillRoom() {
    const { frames, reserve } = this.spec;
    const barsIn = ({ right }) => right.flatMap(({ kind, rows }) => (kind === "bars" ? rows : [])).length;
    const mostBars = Math.max(...frames.filter(({ left }) => left.length).map(barsIn), 0);
    const zoom = this.root.getBoundingClientRect().width / this.root.offsetWidth || 1;
    this.root.classList.toggle("filling", this.isFilling);
    this.root.classList.toggle("stacked", this.isFilling && mostBars > 0);
    const room = window.innerHeight / zoom - reserve + TOOLS_ROOM;
    const thickness = (height, bars) =>
      clamp((height - AROUND_BARS) / Math.max(1, bars) - BAR_GAP, THINNEST_BAR, THICKEST_BAR);
    const under = thickness(BARS_SHARE * room, mostBars);
    const alone = thickness(room - TELLING, Math.max(...frames.map(barsIn)));
    const sizes = {
      room,
      bar: frames[this.frame].left.length ? under : alone,
      bars: AROUND_BARS + (under + BAR_GAP) * mostBars,
    };
    for (const [name, size] of Object.entries(sizes)) this.root.style.setProperty(`--${name}`, `${Math.floor(size)}px`);
  }

  drawStretched(host, panel, height) {
    if (panel.kind !== "lanes") return PANELS[panel.kind](host, panel, height);
    const plot = new Plot(host);
    this.plots.push(plot);
    plot.load({ ...panel, mostStretch: this.spec.mostStretch, uncut: this.spec.uncut });
    plot.cursor = panel.cursor ?? null;
    plot.draw();
    // It only grows: a page that is short of room scrolls.
    if (height > Number(plot.svg.getAttribute("height"))) {
      plot.room = () => height;
      plot.draw();
    }
  }

  /** As tall as the tallest frame so far, or what follows on the page would jump up and down. */
  keepHeight() {
    for (const part of [this.host, this.panels]) {
      if (this.root.clientWidth !== this.drawnWidth) part.style.minHeight = "";
      part.style.minHeight = this.isFilling && part === this.panels ? "" : `${part.offsetHeight}px`;
    }
    this.drawnWidth = this.root.clientWidth;
  }
}

export default mounted(Diagram);
