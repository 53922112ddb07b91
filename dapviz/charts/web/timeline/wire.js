// Animates one lane's schedule as a sender and a receiver, above the timeline. Python supplies a moment for each step:
// the pile of waiting requests, whether an ack is sent, the costs, and a sentence. This module controls the timing.
import { clamp, escapeHtml } from "../common/format.js";
import { drawWireBackdrop, drawWireInstant, WIRE_HEIGHT, wireLayout } from "./packets.js";

const WIRE_HTML = `<svg role="img" font-size="13" height="${WIRE_HEIGHT}"><g></g><g></g></svg>
  <div class="narration"><button data-do="play"></button><button data-do="step">Step</button><p></p><span></span></div>`;
const [IDLE_STEP_MS, TRAVEL_MS, LANDED_MS, ACK_MS, PAUSE_BEFORE_REPLAY_MS] = [160, 1000, 500, 1700, 1500];
const MAX_FRAME_MS = 100; // keeps the animation from leaping ahead after the tab was hidden or busy
const ACK_MIDWAY = 0.5; // where a still picture shows the ack, with the pile that it answers

/** Return the milliseconds of a step's three phases: the requests travel, they rest, and any ack travels back. */
function phaseDurations({ pile, ack }) {
  return pile.length ? [TRAVEL_MS, LANDED_MS, ack ? ACK_MS : 0] : [IDLE_STEP_MS, 0, 0];
}

export class Wire {
  /** Prepare an animation of a sender and a receiver in `root`. It pauses when the user asks for reduced motion. */
  constructor(root, plot) {
    Object.assign(this, { root, plot, step: 0, elapsed: 0 });
    this.reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");
    this.onMotionPreference = () => this.data && this.reducedMotion.matches && this.setPlaying(false);
    this.reducedMotion.addEventListener("change", this.onMotionPreference);
    plot.afterDraw.push(() => this.data && this.layOut());
  }

  /**
   * Create the animation's SVG, its Play and Step buttons, and the playhead that marks the current time on the plot.
   */
  build() {
    this.root.innerHTML = WIRE_HTML;
    [this.svg, this.sentence, this.costSoFar] = ["svg", "p", "span"].map((name) => this.root.querySelector(name));
    const [playButton, stepButton] = this.root.querySelectorAll("button");
    this.playButton = playButton;
    playButton.onclick = () => this.setPlaying(!this.isPlaying);
    stepButton.onclick = () => {
      this.step = (this.step + 1) % this.data.moments.length;
      this.setPlaying(false);
    };
    this.playhead = Object.assign(document.createElement("div"), { className: "playhead" });
    this.plot.host.append(this.playhead);
  }

  /**
   * Load the animation's `moments`, one for each step, or hide the animation if there are none. Call this before
   * drawing the plot. The first load starts playing or, with reduced motion, shows the first ack. A later load jumps to
   * the first step that changed, so that the user sees the effect of an edit.
   */
  update(data) {
    const previous = this.data;
    this.data = data?.moments.length ? data : null;
    this.root.hidden = !this.data;
    if (this.data && !this.svg) this.build();
    if (this.playhead) this.playhead.hidden = !this.data;
    if (!this.data) return cancelAnimationFrame(this.frameRequest);
    const { moments } = data;
    this.svg.setAttribute("aria-label", data.alt);
    this.layout = null;
    if (!previous) {
      const firstAck = moments.findIndex(({ ack }) => ack);
      this.step = this.reducedMotion.matches ? Math.max(0, firstAck) : 0;
      return this.setPlaying(!this.reducedMotion.matches);
    }
    const hasChanged = (moment, step) => JSON.stringify(moment) !== JSON.stringify(previous.moments[step]);
    const firstChangedStep = moments.findIndex(hasChanged);
    if (firstChangedStep >= 0) [this.step, this.elapsed] = [firstChangedStep, 0];
    this.step = Math.min(this.step, moments.length - 1);
  }

  close() {
    cancelAnimationFrame(this.frameRequest);
    this.reducedMotion.removeEventListener("change", this.onMotionPreference);
  }

  /** Play the animation from the start of the current step, or pause it. Screen readers announce only paused steps. */
  setPlaying(on) {
    this.isPlaying = on;
    this.playButton.textContent = on ? "Pause" : "Play";
    this.sentence.setAttribute("aria-live", on ? "off" : "polite");
    cancelAnimationFrame(this.frameRequest);
    this.elapsed = 0;
    if (on) this.frameRequest = requestAnimationFrame((now) => this.tick(now, now));
    this.draw();
  }

  /** Advance the animation by one frame, and request the next frame. After the last step, pause and start again. */
  tick(now, previousFrameTime) {
    const { moments } = this.data;
    const isLast = this.step === moments.length - 1;
    const [travelMs, restMs, ackMs] = phaseDurations(moments[this.step]);
    const stepMs = travelMs + restMs + ackMs + (isLast ? PAUSE_BEFORE_REPLAY_MS : 0);
    this.elapsed += Math.min(MAX_FRAME_MS, now - previousFrameTime);
    if (this.elapsed >= stepMs) [this.step, this.elapsed] = [isLast ? 0 : this.step + 1, 0];
    this.draw();
    this.frameRequest = requestAnimationFrame((next) => this.tick(next, now));
  }

  /** Fit the animation to the plot that was just drawn, and redraw its sender, its receiver and its playhead. */
  layOut() {
    const { plot, data } = this;
    const [width, lane] = [this.root.clientWidth, plot.rows.find(({ name }) => name === data.lane)];
    this.layout = wireLayout(width, plot.left, data, lane.colour);
    this.svg.setAttribute("width", width);
    this.svg.firstChild.innerHTML = drawWireBackdrop(this.layout);
    // The playhead has a segment for each row. On the animated lane, the segment also veils the steps still to come.
    const segment = (row) =>
      `<i class="${row === lane ? "veil" : ""}" style="top:${row.top}px;height:${row.height}px"></i>`;
    this.playhead.innerHTML = plot.rows.map(segment).join("");
    this.drawnInstant = null;
    this.draw();
  }

  /**
   * How far the step's requests and ack have travelled, from 0 to 1. Both are fixed if paused or with reduced motion.
   */
  get progress() {
    if (!this.isPlaying || this.reducedMotion.matches) return { requestProgress: 1, ackProgress: ACK_MIDWAY };
    const [travelMs, restMs, ackMs] = phaseDurations(this.data.moments[this.step]);
    return {
      requestProgress: clamp(this.elapsed / travelMs, 0, 1),
      ackProgress: ackMs ? clamp((this.elapsed - travelMs - restMs) / ackMs, 0, 1) : 0,
    };
  }

  /**
   * Draw the current instant of the sender-and-receiver animation, with its playhead and its text, if it has changed.
   */
  draw() {
    if (!this.layout) return;
    const { data, step } = this;
    const { requestProgress, ackProgress } = this.progress;
    const instant = `${step} ${requestProgress} ${ackProgress}`;
    if (instant === this.drawnInstant) return;
    this.drawnInstant = instant;
    // While a step's requests are still travelling, the text and the costs are those of the previous step.
    const isTravelling = requestProgress < 1 && data.moments[step].pile.length > 0;
    const narratedStep = isTravelling ? step - 1 : step;
    const emptyMoment = data.before; // the state before step 0, when nothing waits
    const narrated = data.moments[narratedStep] ?? emptyMoment;
    // If the previous step had an ack, its pile has gone, and so has that pile's delay cost.
    const delay = isTravelling && narrated.ack ? emptyMoment.delay : narrated.delay;
    const state = { requestProgress, ackProgress, delay };
    this.svg.lastChild.innerHTML = drawWireInstant(this.layout, data.moments[step], state);
    this.movePlayhead(Math.max(0, step - 0.5 + requestProgress)); // from the middle of one step to that of the next
    this.narrate(narratedStep, narrated);
    this.root.dataset.step = step;
  }

  /** Move the playhead to `time` on the plot, and hide it if that time is out of view. */
  movePlayhead(time) {
    const { plot } = this;
    const x = plot.xOf(time);
    const [left, right] = [plot.left, plot.left + plot.frame.width];
    Object.assign(this.playhead.style, { left: `${x}px`, width: `${Math.max(0, right - x)}px` });
    this.playhead.style.visibility = x < left || x > right ? "hidden" : "";
  }

  /** Show a step's sentence and the cost so far. Unchanged text is left alone, so that it is not announced again. */
  narrate(step, { words, paid }) {
    const html = `${step < 0 ? "" : `<b>Step ${step}.</b> `}${escapeHtml(words)}`;
    if (html !== this.sentenceHtml) this.sentence.innerHTML = this.sentenceHtml = html;
    if (paid !== this.costSoFar.textContent) this.costSoFar.textContent = paid;
  }
}
