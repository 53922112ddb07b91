// The timeline component: a plot that can be drawn on, clicked and explored, by pointer or by keyboard.
import { showCaption } from "../common/caption.js";
import { clamp } from "../common/format.js";
import { arrowStep, consume, hasModifierKey, shortcutKey } from "../common/keys.js";
import { asComponent } from "../common/mount.js";
import { Presenter } from "../common/present.js";
import { PlotNavigator } from "../plot/navigator.js";
import { Plot } from "../plot/plot.js";
import { Dial } from "./dial.js";
import { Editor } from "./editor.js";
import { Edits } from "./edits.js";
import { previewFromRoute } from "./route.js";
import { WeakSpots } from "./spots.js";
import { Wire } from "./wire.js";

const PAGE = `<div class="timeline"><div class="dial" hidden></div><div class="spots" hidden></div>
  <div class="wire" hidden></div><div class="plot" tabindex="0" role="application"></div>
  <div class="caption" hidden></div><div class="tools"></div></div>`;

const MAX_STEPS_AROUND_COSTLIEST = 60;
const FINGER_STEP_WIDTH = 14; // pixels
const MAX_FINGER_PLOT_WIDTH = 470;
const MAX_FINGER_STEPS = 300; // a longer input is for looking at rather than for drawing, so it is shown whole

export class Timeline {
  /**
   * Build the plot and its controls in the element `stage`. `computePreview` returns a promise of the picture for edits
   * that are still in progress. The default asks the app's server, so other hosts pass their own function.
   */
  constructor(stage, computePreview = previewFromRoute) {
    stage.innerHTML = PAGE;
    this.root = stage.firstChild;
    const [dial, spots, wire, plot, caption, tools] = this.root.children;
    this.plot = new Plot(plot);
    this.edits = new Edits({
      compute: (source, edits) => computePreview(source, edits, this.plot.frame ? this.plot.stepsInView : null),
      onPreview: () => {
        this.hasNewPreview = true;
        this.drawSoon();
      },
      rerun: (edit) => this.report("preview", edit),
    });
    this.editor = new Editor(this.plot, this.edits, () => this.drawSoon());
    this.dial = new Dial(dial, this.plot, this.edits);
    this.spots = new WeakSpots(spots, this.plot, this.edits);
    this.wire = new Wire(wire, this.plot);
    this.navigator = new PlotNavigator(this.plot, tools, ({ time, y }) => this.pick(time, this.plot.rowAt(y)));
    this.presenter = new Presenter(stage, this.root, this.plot, (by) => this.onClicker(by));
    this.navigator.onPresent = () => this.presenter.set(true);
    this.caption = caption;
    caption.onclick = ({ target }) => target.matches("button") && this.goToCostliest();
    this.keyStep = 0; // the step that the keyboard is on
    this.keyRow = 0; // which editable row the keyboard changes
    this.plot.host.onkeydown = (event) => this.onKeyDown(event);
    this.plot.host.onblur = () => this.showHint();
    this.plot.host.onfocus = () => this.plot.host.matches(":focus-visible") && !this.presenter.on && this.showKeys();
  }

  /** Redraw the timeline and its controls from the data that Python sent. */
  update(data) {
    this.data = data;
    this.edits.update(data);
    this.dial.update(data.dial);
    this.spots.update(data.weakSpots);
    this.plot.cursor = data.cursor ?? null;
    this.root.classList.toggle("pickable", Boolean(data.pick));
    this.root.inert = Boolean(data.still);
    this.plot.host.setAttribute("aria-label", data.alt);
    this.draw();
    // Expose the last action and the last preview that the picture includes, for tests and benchmarks.
    this.root.dataset.confirmed = data.confirmed;
    this.root.dataset.previewed = data.previewed;
    if (this.usingKeys && this.plot.host.matches(":focus-visible")) this.showKeys();
    else this.showHint();
  }

  /** Draw in the next frame, so that a pointer move and a preview that arrive together are drawn once. */
  drawSoon() {
    this.frameRequest ??= requestAnimationFrame(() => {
      this.frameRequest = null;
      const { picture } = this.edits.previews;
      if (!this.hasNewPreview || !picture) return this.plot.draw();
      this.hasNewPreview = false;
      if (picture.weakSpotMap) this.spots.take(picture.weakSpotMap);
      this.draw();
      this.root.dataset.previewed = performance.now();
    });
  }

  /** Draw Python's latest picture, from the page or a newer preview, plus the user's strokes that it still lacks. */
  draw() {
    const preview = this.edits.previews.picture;
    // A preview has no annotations, and the page's annotations are not true of the preview.
    const picture = preview ? { ...this.data, annotations: [], ...preview } : this.data;
    this.wire.update(picture.wire);
    const hasNewLength = picture.length !== this.plot.spec?.length;
    this.plot.load({ ...picture, series: this.editor.withPendingStrokes(picture.series, picture.includes ?? 0) });
    if (hasNewLength) this.zoomInForFingers();
    // A caption can change its height, and nothing may move while the user is drawing.
    if (!this.plot.seriesInHand) showCaption(this.caption, picture.caption);
    this.plot.draw();
  }

  /** On a phone, show only as many steps as a finger can draw on, starting where the annotation is in view. */
  zoomInForFingers() {
    const { plot } = this;
    const width = plot.host.clientWidth;
    const isPhoneSized = width > 0 && width <= MAX_FINGER_PLOT_WIDTH;
    const isForDrawing = this.editor.rows.length > 0 && plot.spec.length <= MAX_FINGER_STEPS;
    if (!isPhoneSized || !isForDrawing) return;
    const span = Math.floor(width / FINGER_STEP_WIDTH);
    const annotation = plot.spec.annotations?.find(({ isKey }) => !isKey);
    const firstStep = annotation ? Math.round(annotation.time - 0.7 * span) : 0; // puts it 70% of the way across
    plot.look(firstStep, span);
  }

  close() {
    cancelAnimationFrame(this.frameRequest);
    for (const part of [this.plot, this.edits, this.dial, this.spots, this.wire, this.presenter]) part.close();
  }

  pick(time, row) {
    if (this.data.pick) this.edits.postToPage({ time, row: row?.of ?? row?.name ?? "" });
  }

  /** Ask the page to open the costliest decision or, if the page cannot, zoom in on that step here. */
  goToCostliest() {
    const { step } = this.plot.spec.caption;
    if (this.data.opens) return this.edits.postToPage({ time: step, costliest: true });
    this.keyStep = step;
    const span = Math.min(this.plot.span, MAX_STEPS_AROUND_COSTLIEST);
    this.navigator.showRange(step - span / 2, span);
    this.navigator.describe(step);
  }

  /** Handle a presenter's clicker: turn the dial if there is one, and otherwise move along the steps. */
  onClicker(by) {
    if (this.data.dial) return this.dial.nudge(by);
    this.move(by);
    this.showKeys();
  }

  /** Move the keyboard's position by some steps, and scroll to keep it in view. */
  move(by) {
    const { plot } = this;
    const stepInView = clamp(this.keyStep, plot.frame.first, plot.frame.last); // the user may have scrolled away
    this.keyStep = clamp(stepInView + by, 0, plot.spec.length - 1);
    const viewStart = clamp(plot.view[0], this.keyStep + 1 - plot.span, this.keyStep);
    plot.look(viewStart, plot.span);
    plot.draw();
  }

  showHint() {
    this.usingKeys = false;
    this.navigator.hint.textContent = this.data.hint ?? "";
    this.navigator.hideTooltip();
  }

  /** Replace the hint with the keys that work here, and describe the step at the keyboard's position. */
  showKeys() {
    this.usingKeys = true;
    const { rows } = this.editor;
    const keys = ["← → move"];
    if (rows.length) keys.push(`↑ ↓ change the ${rows[this.keyRow % rows.length].series}`);
    if (rows.length > 1) keys.push("Space switches series");
    if (this.data.pick && this.plot.rows.some((row) => row.focused)) keys.push("N for the next lane");
    if (this.data.pick) keys.push(`Enter to ${this.data.pick}`);
    this.navigator.hint.textContent = `Keys: ${keys.join(", ")}`;
    this.navigator.describe(clamp(this.keyStep, this.plot.frame.first, this.plot.frame.last));
  }

  /**
   * Return the function to call for a key press, or null if the key does nothing here. Left and right move along the
   * steps, up and down change a count, Space switches the edited series, Enter clicks, and N selects the next lane.
   */
  actionForKey(event) {
    const { plot, editor } = this;
    const stepsToMove = arrowStep(event) * (event.shiftKey ? 10 : 1);
    if (stepsToMove) return () => this.move(stepsToMove);

    const key = shortcutKey(event);
    const step = clamp(this.keyStep, plot.frame.first, plot.frame.last);
    const editedRow = editor.rows[this.keyRow % editor.rows.length];
    if (editedRow) {
      if (key === "ArrowUp") return () => editor.nudge(editedRow.series, step, 1);
      if (key === "ArrowDown") return () => editor.nudge(editedRow.series, step, -1);
      if (key === " ") return () => this.keyRow++;
    }

    const lanes = plot.rows.filter(({ kind, name }) => kind === "lane" && name !== "OPT");
    const focusedIndex = lanes.findIndex((lane) => lane.focused);
    if (key === "Enter") return () => this.pick(step + 0.25, lanes[focusedIndex]);
    if (key === "n" && focusedIndex >= 0) {
      const nextLane = lanes[(focusedIndex + 1) % lanes.length];
      return () => this.edits.postToPage({ time: -1, row: nextLane.name }); // a time of -1 selects no step
    }
    return null;
  }

  /** Handle a key press in the focused plot. Ctrl+Z undoes, Ctrl+Shift+Z redoes, and other keys have their actions. */
  onKeyDown(event) {
    const isUndoKey = (event.ctrlKey || event.metaKey) && shortcutKey(event) === "z";
    if (isUndoKey && this.data.undoes) {
      event.preventDefault(); // or the browser also takes back what was last typed in a field
      return window.dapvizChannel.post(event.shiftKey ? "do-Redo" : "do-Undo");
    }
    const action = this.actionForKey(event);
    if (!action || event.target !== this.plot.host || hasModifierKey(event)) return;
    consume(event);
    action();
    this.showKeys();
  }
}

export default asComponent(Timeline);
