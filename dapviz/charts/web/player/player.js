// The player component. It receives whole traces once, and steps through them without asking Python for anything.
// A `step` counts from the start of the input. An `index` counts from `data.origin`, the first step that was received.
import { showCaption } from "../common/caption.js";
import { clamp, countBelow } from "../common/format.js";
import { asComponent } from "../common/mount.js";
import { Presenter } from "../common/present.js";
import { PlotNavigator } from "../plot/navigator.js";
import { Plot } from "../plot/plot.js";
import { lossAt } from "../plot/strips.js";
import { withoutFuture } from "./future.js";
import { gaugesHtml } from "./gauges.js";
import { LaneButtons } from "./names.js";
import { pseudocodeHtml, sentenceHtml } from "./panel.js";
import { PositionReporter } from "./position.js";
import { plotAtStep } from "./rows.js";
import { TRANSPORT_HTML, Transport } from "./transport.js";

const INITIAL_STEP_WIDTH = 9; // px of the whole plot's width
const MIN_INITIAL_STEPS = 30;

const PLAYER_HTML = `<div class="player" tabindex="-1">${TRANSPORT_HTML}
  <div class="said"><b class="who"></b><div class="sentence" aria-live="polite"></div>
    <div class="what-if"><button data-do="fork"></button><button data-do="unfork">Undo the what-if</button></div></div>
  <div class="scene">
    <div><div class="plot"></div><div class="tools"></div></div>
    <div class="panel"><div class="gauges"></div><ol class="code" aria-label="Pseudocode"></ol>
      <details class="other-gauges"><summary>Other values at this step</summary><div></div></details>
      <div class="caption"></div></div>
  </div></div>`;

export class Player {
  constructor(stage) {
    stage.innerHTML = PLAYER_HTML;
    this.root = stage.firstChild;
    this.plot = new Plot(this.element(".plot"));
    this.navigator = new PlotNavigator(this.plot, this.element(".tools"), (place) => this.handlePlotClick(place));
    this.laneButtons = new LaneButtons(this.plot);
    this.presenter = new Presenter(stage, this.root, this.plot, (by) => this.runCommand(by > 0 ? "forward" : "back"));
    this.navigator.onPresent = () => this.presenter.set(true);
    this.transport = new Transport(this.element(".transport"), {
      onCommand: (command) => this.runCommand(command),
      onScrub: (index) => this.goTo(this.data.origin + index),
      onTick: () => this.advancePlayback(),
    });
    this.reporter = new PositionReporter(() =>
      this.post({ step: this.step, focus: this.focus.name, jumpCount: this.data.jumpCount }),
    );
    this.root.onclick = ({ target }) => {
      const button = target.closest("button")?.dataset ?? {};
      if (button.do) this.runCommand(button.do);
      if (button.focus) this.goTo(this.step, button.focus);
    };
    // The window's capture phase comes before the page's own listeners, so the position is posted before their action.
    this.onPageClick = (event) => this.handlePageClick(event);
    window.addEventListener("click", this.onPageClick, true);
  }

  /** Show new data from Python. The position in the data replaces the player's own only if `data.jumpCount` has changed. */
  update(data) {
    const previous = this.data;
    const isJump = data.jumpCount !== previous?.jumpCount;
    // Take the keyboard focus, or Space would press the menu or the button that opened this page again.
    if (!previous && data.takeFocus) this.root.focus({ preventScroll: true });
    this.data = data;
    this.plot.load(data);
    this.hideUnusedParts();
    this.navigator.hint.textContent = playerHint(data.algorithms.length > 1);
    if (data.length !== previous?.length) {
      const stepsThatFit = Math.floor(this.plot.host.clientWidth / INITIAL_STEP_WIDTH);
      this.plot.look(0, Math.max(MIN_INITIAL_STEPS, stepsThatFit));
    }
    if (isJump) this.hideFuture = Boolean(data.hideFuture);
    this.step = clamp(isJump ? data.step : this.step, 0, data.steps - 1);
    this.selectLane(isJump ? data.focus : this.focus.name);
    this.draw();
  }

  close() {
    this.reporter.cancel();
    window.removeEventListener("click", this.onPageClick, true);
    for (const child of [this.transport, this.plot, this.presenter]) child.close();
  }

  element(selector) {
    return this.root.querySelector(selector);
  }

  /** Return whether a part is shown. `data.without` may list "code", "gauges", "losses" and "stretches". */
  showsPart(part) {
    return !this.data.without?.includes(part);
  }

  hideUnusedParts() {
    const showsCode = this.showsPart("code");
    const showsGauges = this.showsPart("gauges");
    this.element(".code").hidden = !showsCode;
    this.element(".gauges").hidden = !showsGauges;
    this.element(".scene").classList.toggle("gauges-only", !showsCode);
    this.element(".panel").hidden = !showsCode && !showsGauges;
    this.element('[data-do="future"]').hidden = !("hideFuture" in this.data);
  }

  get isAtEnd() {
    return this.step === this.data.steps - 1;
  }

  /** Whether the data covers the current step. A long input is received one window of steps at a time. */
  get isStepLoaded() {
    return this.data.origin <= this.step && this.step < this.data.origin + this.data.length;
  }

  /** Whether later steps are hidden now. At the last step there is no future left to hide, and OPT appears. */
  get isFutureHidden() {
    return this.hideFuture && !this.isAtEnd;
  }

  /** Make the lane with this name or label the one that is explained. If there is no such lane, select the last. */
  selectLane(nameOrLabel) {
    const lanes = this.data.algorithms;
    this.focus = lanes.find(({ name, label }) => nameOrLabel === name || nameOrLabel === label) ?? lanes.at(-1);
  }

  /**
   * Select the clicked lane or, if it is already selected or the row is not a lane, go to the clicked step.
   * `time` is negative for a click on a label or a result, which never changes the step.
   */
  handlePlotClick({ step: index, time, y }) {
    const row = this.plot.rowAt(y);
    const laneName = row?.of ?? row?.name; // a strip counts as the lane that it belongs to
    const lane = this.data.algorithms.find(({ name }) => name === laneName);
    // Selecting a lane keeps the step, so that the click cannot reveal a hidden future.
    if (lane && lane !== this.focus) this.goTo(this.step, lane.name);
    else if (time >= 0) this.goTo(this.data.origin + index);
  }

  /** Pause and report the step when a button outside the player is pressed, so that Share gives the step on screen. */
  handlePageClick(event) {
    const path = event.composedPath();
    if (path.includes(this.root) || !path.some((node) => node instanceof HTMLButtonElement)) return;
    if (this.transport.isPlaying) this.setPlaying(false);
    this.reporter.flush();
  }

  /** Carry out the command of a button or a key. Every command except "play" pauses the player first. */
  runCommand(command) {
    if (command === "play") return this.setPlaying(!this.transport.isPlaying);
    this.setPlaying(false);
    const [makesWhatIf, undoesWhatIf] = [command === "fork", command === "unfork"];
    if (makesWhatIf || undoesWhatIf) return this.requestWhatIf(undoesWhatIf);
    if (command === "future") this.toggleFuture();
    this.goTo(this.destinationOf(command) ?? this.step);
  }

  /** Return the step that a command moves to, or nothing for a command that does not move. */
  destinationOf(command) {
    const { origin, length, steps } = this.data;
    const { events, caption } = this.focus;
    const index = this.step - origin;
    // Where no event is left in the loaded window, go to the step just outside it.
    const previousEvent = events[countBelow(events, index) - 1] ?? -1;
    const nextEvent = events[countBelow(events, index + 1)] ?? length;
    const destinations = {
      back: this.step - 1,
      forward: this.step + 1,
      earlier: origin + previousEvent,
      later: origin + nextEvent,
      costliest: caption?.step,
      start: 0,
      end: steps - 1,
    };
    return destinations[command];
  }

  toggleFuture() {
    this.hideFuture = !this.hideFuture;
    window.dapvizChannel?.post("hide-future", { hideFuture: this.hideFuture });
  }

  /** Ask Python to rerun the selected lane with the opposite decision at this step, or to `undo` its last what-if. */
  requestWhatIf(undo) {
    const { step, focus } = this;
    this.reporter.cancel(); // the request carries the step itself
    const ack = !focus.columns.ack[step - this.data.origin];
    this.post({ fork: true, name: focus.base, step, undo, ack });
  }

  /** Start or pause playback. Starting at the last step goes back to the first. */
  setPlaying(isPlaying) {
    if (isPlaying && this.isAtEnd) this.goTo(0);
    this.transport.setPlaying(isPlaying);
    // A screen reader could not keep up with the sentences during playback.
    this.element(".sentence").setAttribute("aria-live", isPlaying ? "off" : "polite");
    this.reportPosition();
  }

  /** Go forward one step, unless the run has ended or the next window of steps has not arrived yet. */
  advancePlayback() {
    if (this.isAtEnd) this.setPlaying(false);
    else if (this.isStepLoaded) this.goTo(this.step + 1);
  }

  goTo(step, laneName = this.focus.name) {
    this.step = clamp(step, 0, this.data.steps - 1);
    this.selectLane(laneName);
    this.draw();
    this.reportPosition();
  }

  post(details) {
    window.dapvizChannel?.post(this.data.key, details);
  }

  /** Tell Python the step, for the link. A step that is not loaded is reported at once, so that Python sends its data. */
  reportPosition() {
    if (!this.isStepLoaded) this.reporter.reportNow();
    else if (this.transport.isPlaying) this.reporter.reportPeriodically();
    else this.reporter.reportWhenIdle();
  }

  draw() {
    if (!this.isStepLoaded) return;
    const { data, focus, step, isFutureHidden } = this;
    const index = step - data.origin;
    this.root.style.setProperty("--own", focus.colour);
    this.laneButtons.update(data.algorithms, focus.name);
    this.drawPlot(index);
    this.drawExplanation(index);
    this.drawWhatIfButtons(index);
    const events = isFutureHidden ? focus.events.filter((event) => event <= index) : focus.events;
    this.transport.update({ index, length: data.length, events, step, steps: data.steps });
    this.element('[data-do="future"]').setAttribute("aria-pressed", Boolean(this.hideFuture));
    this.root.dataset.step = step;
  }

  findRow(rowName) {
    return this.plot.allRows.find(({ name }) => name === rowName);
  }

  /** Move the plot's cursor. If the cursor is near an edge, scroll to leave room in the direction in which it moves. */
  moveCursor(index) {
    const { plot } = this;
    const shareFromLeft = (index - plot.view[0]) / plot.span;
    if (shareFromLeft < 0.05 || shareFromLeft > 0.9) {
      const newShareFromLeft = index < plot.cursor ? 0.7 : 0.25;
      plot.look(index - plot.span * newShareFromLeft, plot.span);
    }
    plot.cursor = index;
  }

  /** Draw the timeline at a step, with each lane's cost so far. */
  drawPlot(index) {
    const { data, plot, focus } = this;
    const visibleData = this.isFutureHidden ? withoutFuture(data, index, focus.name) : data;
    plot.load(plotAtStep(visibleData, index, focus, (kind) => this.showsPart(kind)));
    this.moveCursor(index);
    plot.draw();
  }

  /** Fill in the sentence, the gauges, the caption and the pseudocode for the selected lane at a step. */
  drawExplanation(index) {
    const { focus } = this;
    const lossesRow = this.showsPart("losses") && this.findRow(`${focus.name} losses`);
    const loss = lossesRow && lossAt(lossesRow, index);
    const whatIfEffect = this.findRow(focus.name).effects?.[index];
    this.element(".who").textContent = focus.label;
    this.element(".sentence").innerHTML = sentenceHtml(focus, index, loss, whatIfEffect);
    this.drawGauges(index);
    showCaption(this.element(".caption"), lossesRow && focus.caption);
    const code = this.element(".code");
    code.innerHTML = pseudocodeHtml(focus, index);
    // If the pseudocode is too tall for its box, centre the current line.
    code.scrollTop = (code.querySelector(".live")?.offsetTop ?? 0) - code.clientHeight / 2;
  }

  /** Show the gauge that decides a step, and the others on demand. The lesson chooses its gauges, and shows them all. */
  drawGauges(index) {
    const { deciding, others, all } = gaugesHtml(this.focus, index);
    const showsAll = !this.showsPart("code");
    this.element(".gauges").innerHTML = showsAll ? all : deciding;
    this.element(".other-gauges").hidden = showsAll || this.focus.gauges.length < 2;
    this.element(".other-gauges div").innerHTML = showsAll ? "" : others;
  }

  /** Return the reason why the decision at a step cannot be reversed, or null if it can. */
  whyNoWhatIf(index) {
    const { data, focus } = this;
    if (this.isAtEnd) return "The closing ack is required, because the input ends here";
    if (!focus.columns.waiting[index]) return "No requests are waiting";
    const isWhatIfLane = focus.name !== focus.base;
    if (data.oneFork && isWhatIfLane)
      return "An exported file allows one what-if at a time. Use the app to combine several";
    return null;
  }

  /** Label and enable the buttons that make a what-if at a step and that undo the last one. */
  drawWhatIfButtons(index) {
    const { data, focus } = this;
    const obstacle = this.whyNoWhatIf(index);
    Object.assign(this.element('[data-do="fork"]'), {
      textContent: focus.columns.ack[index] ? "Wait here instead" : "Ack here instead",
      disabled: Boolean(obstacle),
      title: obstacle ?? "Reverse this decision, and see the rest of the run in a second lane",
    });
    this.element(".what-if").hidden = !data.forkable || !focus.base;
    const hasWhatIfLane = data.algorithms.some(({ base, name }) => base === focus.base && name !== base);
    this.element('[data-do="unfork"]').hidden = !hasWhatIfLane;
  }
}

/** Return the instructions under the plot. A phone gets none about the keyboard. */
function playerHint(hasSeveralLanes) {
  const isPhone = matchMedia("(pointer: coarse), (width < 600px)").matches;
  const aboutLanes = hasSeveralLanes ? `${isPhone ? "Tap" : "Click"} a lane to select it. ` : "";
  return isPhone ? aboutLanes : `${aboutLanes}Press ← or → to step, and Space to play.`;
}

export default asComponent(Player);
