// The diagram component. It shows frames that Python has computed, chosen with buttons, the arrow keys or a slider.
import { clamp, escapeHtml } from "../common/format.js";
import { arrowStep, PageKeys } from "../common/keys.js";
import { asComponent } from "../common/mount.js";
import { Presenter } from "../common/present.js";
import { WindowFit } from "../plot/fitting.js";
import { Plot } from "../plot/plot.js";
import { PANEL_RENDERERS } from "./panels.js";

const DIAGRAM_HTML = `<div class="diagram timeline" tabindex="-1" role="group">
  <div class="telling"><div class="controls"><label><span></span><input type="range" min="0"></label>
    <button data-by="-1" aria-label="Go back">◀</button><button data-by="1"></button></div>
    <p aria-live="polite"></p><button class="present" title="Fill the screen, for a projector">Present</button></div>
  <div class="panels"><div></div><div></div></div></div>`;

// Sizes are in pixels.
const BAR_GAP = 6;
const BAR_PANEL_PADDING = 44; // for the title above the bars and the key below them
const SENTENCE_HEIGHT = 66;
const MIN_BAR_THICKNESS = 22;
const MAX_BAR_THICKNESS = 44;
const BAR_PANEL_SHARE = 0.3; // of the diagram's height, when the bars are under a picture
const FRAME_REPORT_DELAY_MS = 250;

/** Return whether a panel grows to fill the height that the other panels leave. */
const isStretchable = ({ kind }) => kind === "lanes" || kind === "curve";

/** Count the bars in a frame's right column. */
const countBars = ({ right }) => right.flatMap(({ kind, rows }) => (kind === "bars" ? rows : [])).length;

/** Return the thickness at which `barCount` bars fill a panel of the given height. */
function barThickness(panelHeight, barCount) {
  const thickness = (panelHeight - BAR_PANEL_PADDING) / Math.max(1, barCount) - BAR_GAP;
  return clamp(thickness, MIN_BAR_THICKNESS, MAX_BAR_THICKNESS);
}

class Diagram {
  /** Build a diagram in the element `stage`: a sequence of frames, with controls to move between them. */
  constructor(stage) {
    stage.innerHTML = DIAGRAM_HTML;
    this.root = stage.firstChild;
    this.slider = this.root.querySelector("input");
    this.sentence = this.root.querySelector("p");
    this.panels = this.root.querySelector(".panels");
    [this.backButton, this.nextButton] = this.root.querySelectorAll("[data-by]");
    this.plots = [];

    this.slider.oninput = () => this.goTo(this.slider.valueAsNumber);
    this.backButton.onclick = () => this.move(-1);
    this.nextButton.onclick = () => this.move(1);
    this.keys = new PageKeys(this.slider, (event) => {
      const direction = arrowStep(event);
      return direction ? () => this.move(direction) : null;
    });
    this.observer = new ResizeObserver(() => {
      if (this.root.clientWidth !== this.drawnWidth) this.draw();
    });

    this.windowFit = new WindowFit(this.root, () => {
      this.drawnWidth = null; // lets the panels shrink again
      this.draw();
    });

    // A Presenter expects a Plot. The diagram provides the members that it uses: `host`, `afterDraw`, `spec` and `draw`.
    this.host = this.root.querySelector(".telling");
    this.afterDraw = [];
    this.presenter = new Presenter(stage, this.root, this, (by) => this.move(by));
    this.root.querySelector(".present").onclick = () => this.presenter.set(true);
  }

  /** Show new data from Python. Its frame number is used only for a new diagram, since the reader may have moved on. */
  update(data) {
    const isNewDiagram = data.key !== this.spec?.key;
    this.spec = data;
    this.frame = clamp(isNewDiagram ? data.frame : this.frame, 0, data.frames.length - 1);
    if (isNewDiagram) this.drawnWidth = null;
    this.root.setAttribute("aria-label", data.alt);
    this.root.classList.toggle("story", !data.slider);
    this.root.classList.toggle("single", data.frames.length === 1);
    this.slider.max = data.frames.length - 1;
    this.nextButton.textContent = data.slider ? "▶" : "Go on ▶";
    this.nextButton.setAttribute("aria-label", "Go on");
    this.draw();
    this.observer.observe(this.root);
  }

  close() {
    clearTimeout(this.reportTimer);
    this.observer.disconnect();
    this.windowFit.close();
    for (const child of [this.keys, this.presenter, ...this.plots]) child.close();
  }

  move(offset) {
    this.goTo(clamp(this.frame + offset, 0, this.spec.frames.length - 1));
  }

  /** Show a frame, and report its number to Python once the reader has stopped moving. */
  goTo(frame) {
    this.frame = frame;
    this.draw();
    clearTimeout(this.reportTimer);
    this.reportTimer = setTimeout(() => window.dapvizChannel?.post(this.spec.key, { frame }), FRAME_REPORT_DELAY_MS);
  }

  /** Draw the current frame of the diagram, and call the `afterDraw` listeners. */
  draw() {
    const frame = this.spec.frames[this.frame];
    this.drawControls(frame);
    this.drawSentence(frame);
    this.drawPanels(frame);
    this.preventShrinking();
    for (const listener of this.afterDraw) listener();
  }

  /** Update the slider and the buttons. The slider's label shows the frame's value, or else its number. */
  drawControls({ value }) {
    const { frames, slider: sliderName } = this.spec;
    const position = sliderName ? value : `${this.frame + 1} / ${frames.length}`;
    this.root.dataset.frame = this.frame;
    this.slider.value = this.frame;
    this.slider.setAttribute("aria-valuetext", position);
    this.slider.previousSibling.innerHTML = `${escapeHtml(sliderName)} <b>${escapeHtml(position)}</b>`;
    this.backButton.disabled = this.frame === 0;
    this.nextButton.disabled = this.frame === frames.length - 1;
  }

  /** Show the frame's text. In a diagram without a named slider, the frame's value is a heading above the text. */
  drawSentence({ words, value }) {
    const heading = value && !this.spec.slider ? `<small>${escapeHtml(value)}</small>` : "";
    const html = heading + escapeHtml(words).replace(/\*\*(.+?)\*\*/g, "<b>$1</b>");
    // Writing the same text again would make a screen reader repeat it.
    if (html !== this.sentenceHtml) this.sentence.innerHTML = html;
    this.sentenceHtml = html;
  }

  /** Replace the contents of both columns with the frame's panels. */
  drawPanels({ left, right }) {
    for (const plot of this.plots.splice(0)) plot.close();
    // Create the elements of both columns first, so that each panel is drawn at its final width.
    for (const [index, panels] of [left, right].entries()) {
      const column = this.panels.children[index];
      column.hidden = !panels.length;
      column.innerHTML = panels.map(({ kind }) => `<div class="${kind}"></div>`).join("");
    }
    const hosts = this.panels.querySelectorAll(":scope > div > div");
    const slots = [...left, ...right].map((panel, index) => ({ panel, host: hosts[index] }));
    this.setLayoutSizes();

    for (const { host, panel } of slots) if (!isStretchable(panel)) PANEL_RENDERERS[panel.kind](host, panel);
    // Measure the height that is left for every stretchable panel before drawing any of them changes the layout.
    const stretchable = slots.filter(({ panel }) => isStretchable(panel));
    const heights = stretchable.map(({ host }) => (this.fillsWindow ? host.clientHeight : null));
    for (const [index, { host, panel }] of stretchable.entries()) this.drawStretchable(host, panel, heights[index]);
  }

  /** Whether the diagram takes all the height that the page leaves for it in the window. */
  get fillsWindow() {
    return this.windowFit.height !== null && !this.presenter.on;
  }

  /**
   * Set the CSS classes and variables that divide the window's height between the picture and the bars under it.
   * The bars always get the height of the frame that has the most bars, so that the picture keeps its size.
   */
  setLayoutSizes() {
    const { frames } = this.spec;
    const hasPicture = ({ left }) => left.length > 0;
    const maxBarsUnderPicture = Math.max(...frames.filter(hasPicture).map(countBars), 0);
    this.root.classList.toggle("filling", this.fillsWindow);
    this.root.classList.toggle("stacked", this.fillsWindow && maxBarsUnderPicture > 0);

    const height = this.windowFit.height ?? 0;
    const maxBars = Math.max(...frames.map(countBars));
    const thicknessUnderPicture = barThickness(BAR_PANEL_SHARE * height, maxBarsUnderPicture);
    const thicknessWithoutPicture = barThickness(height - SENTENCE_HEIGHT, maxBars);
    const thickness = hasPicture(frames[this.frame]) ? thicknessUnderPicture : thicknessWithoutPicture;
    const barPanelHeight = BAR_PANEL_PADDING + (thicknessUnderPicture + BAR_GAP) * maxBarsUnderPicture;
    const sizes = { "--room": height, "--bar": thickness, "--bars": barPanelHeight };
    for (const [name, size] of Object.entries(sizes)) this.root.style.setProperty(name, `${Math.floor(size)}px`);
  }

  /**
   * Draw a curve or a timeline in `host`, enlarged to `height` if that is given and exceeds the panel's natural height.
   * A timeline is first drawn at its natural height to measure that. `plot.room` returns the height for it to fill.
   */
  drawStretchable(host, panel, height) {
    const isTimeline = panel.kind === "lanes";
    if (!isTimeline) return PANEL_RENDERERS[panel.kind](host, panel, height);
    const plot = new Plot(host);
    this.plots.push(plot);
    // Remove `cost` and `headline` from each row, because a diagram shows the costs in a panel of its own.
    const rows = panel.rows.map(({ cost, headline, ...row }) => row);
    plot.load({ ...panel, rows, mostStretch: this.spec.mostStretch, uncut: this.spec.uncut, showsDetails: true });
    plot.room = () => null; // the diagram divides the height between its panels
    plot.cursor = panel.cursor ?? null;
    plot.draw();
    // The plot never shrinks. A page that is short of room scrolls instead.
    if (height > Number(plot.svg.getAttribute("height"))) {
      plot.room = () => height;
      plot.draw();
    }
  }

  /** Keep the text and the panels as tall as they have been at this width, so that the page below does not jump. */
  preventShrinking() {
    const widthChanged = this.root.clientWidth !== this.drawnWidth;
    for (const element of [this.host, this.panels]) {
      if (widthChanged) element.style.minHeight = "";
      const isSizedByWindow = this.fillsWindow && element === this.panels;
      element.style.minHeight = isSizedByWindow ? "" : `${element.offsetHeight}px`;
    }
    this.drawnWidth = this.root.clientWidth;
  }
}

export default asComponent(Diagram);
