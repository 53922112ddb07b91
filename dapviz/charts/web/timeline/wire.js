// The problem as it happens, above a timeline and in step with one of its lanes. Python gives every step's
// numbers and words. This keeps time.
import { clamp, escapeHtml } from "../common/format.js";
import { WIRE_HEIGHT, wireBackdrop, wireInstant, wireLayout } from "./packets.js";

const WIRE = `<svg role="img" font-size="13" height="${WIRE_HEIGHT}"><g></g><g></g></svg>
  <div class="narration"><button data-do="play"></button><button data-do="step">Step</button><p></p><span></span></div>`;
const [IDLE_STEP_MS, TRAVEL_MS, LANDED_MS, ACK_MS, AGAIN_MS] = [160, 1000, 500, 1700, 1500];
const LONGEST_FRAME_MS = 100; // or it would leap ahead after a hidden tab or a busy moment
const ACK_MIDWAY = 0.5; // where a still picture shows the ack, with the pile that it answers

/** How long each part of a step takes. */
function durations({ pile, ack }) {
  return pile.length ? [TRAVEL_MS, LANDED_MS, ack ? ACK_MS : 0] : [IDLE_STEP_MS, 0, 0];
}

export class Wire {
  constructor(root, plot) {
    Object.assign(this, { root, plot, step: 0, elapsed: 0 });
    this.calm = matchMedia("(prefers-reduced-motion: reduce)");
    this.onCalm = () => this.data && this.calm.matches && this.play(false);
    this.calm.addEventListener("change", this.onCalm);
    plot.afterDraw.push(() => this.data && this.layOut());
  }

  build() {
    this.root.innerHTML = WIRE;
    [this.svg, this.words, this.paid] = ["svg", "p", "span"].map((name) => this.root.querySelector(name));
    const [toggle, stepper] = this.root.querySelectorAll("button");
    this.toggle = toggle;
    toggle.onclick = () => this.play(!this.isPlaying);
    stepper.onclick = () => {
      this.step = (this.step + 1) % this.data.moments.length;
      this.play(false);
    };
    this.playhead = Object.assign(document.createElement("div"), { className: "playhead" });
    this.plot.host.append(this.playhead);
  }

  /** Before the plot is drawn. After an edit it goes to the first step that changed, so the reader sees their own. */
  update(data) {
    const before = this.data;
    this.data = data?.moments.length ? data : null;
    this.root.hidden = !this.data;
    if (this.data && !this.svg) this.build();
    if (this.playhead) this.playhead.hidden = !this.data;
    if (!this.data) return cancelAnimationFrame(this.request);
    const { moments } = data;
    this.svg.setAttribute("aria-label", data.alt);
    this.layout = null;
    if (!before) {
      const firstAck = moments.findIndex(({ ack }) => ack);
      this.step = this.calm.matches ? Math.max(0, firstAck) : 0;
      return this.play(!this.calm.matches);
    }
    const changed = moments.findIndex((each, step) => JSON.stringify(each) !== JSON.stringify(before.moments[step]));
    if (changed >= 0) [this.step, this.elapsed] = [changed, 0];
    this.step = Math.min(this.step, moments.length - 1);
  }

  close() {
    cancelAnimationFrame(this.request);
    this.calm.removeEventListener("change", this.onCalm);
  }

  play(on) {
    this.isPlaying = on;
    this.toggle.textContent = on ? "Pause" : "Play";
    this.words.setAttribute("aria-live", on ? "off" : "polite");
    cancelAnimationFrame(this.request);
    this.elapsed = 0;
    if (on) this.request = requestAnimationFrame((now) => this.tick(now, now));
    this.draw();
  }

  tick(now, before) {
    const { moments } = this.data;
    const isLast = this.step === moments.length - 1;
    const whole = durations(moments[this.step]).reduce((sum, part) => sum + part, isLast ? AGAIN_MS : 0);
    this.elapsed += Math.min(LONGEST_FRAME_MS, now - before);
    if (this.elapsed >= whole) [this.step, this.elapsed] = [isLast ? 0 : this.step + 1, 0];
    this.draw();
    this.request = requestAnimationFrame((next) => this.tick(next, now));
  }

  layOut() {
    const { plot, data } = this;
    const [width, lane] = [this.root.clientWidth, plot.rows.find(({ name }) => name === data.lane)];
    this.layout = wireLayout(width, plot.left, data, lane.colour);
    this.svg.setAttribute("width", width);
    this.svg.firstChild.innerHTML = wireBackdrop(this.layout);
    const piece = (row) =>
      `<i class="${row === lane ? "veil" : ""}" style="top:${row.top}px;height:${row.height}px"></i>`;
    this.playhead.innerHTML = plot.rows.map(piece).join("");
    this.drawn = null;
    this.draw();
  }

  /** How far this step's requests and its ack have come. Paused, or with reduced motion, a step is one still picture. */
  get progress() {
    if (!this.isPlaying || this.calm.matches) return { arrived: 1, gone: ACK_MIDWAY };
    const [travel, rest, ack] = durations(this.data.moments[this.step]);
    const share = (spent, whole) => clamp(spent / whole, 0, 1);
    return { arrived: share(this.elapsed, travel), gone: ack ? share(this.elapsed - travel - rest, ack) : 0 };
  }

  draw() {
    if (!this.layout) return;
    const { data, plot, step } = this;
    const { arrived, gone } = this.progress;
    const instant = `${step} ${arrived} ${gone}`;
    if (instant === this.drawn) return;
    this.drawn = instant;
    // The figures are those of the last step whose requests are in.
    const told = arrived < 1 && data.moments[step].pile.length ? step - 1 : step;
    const { delay, ack, words, paid } = data.moments[told] ?? data.before;
    const isCleared = told < step && ack;
    const shown = { arrived, gone, delay: isCleared ? data.before.delay : delay };
    this.svg.lastChild.innerHTML = wireInstant(this.layout, data.moments[step], shown);
    const x = plot.xOf(Math.max(0, step - 0.5 + arrived));
    const [left, right] = [plot.left, plot.left + plot.frame.width];
    Object.assign(this.playhead.style, { left: `${x}px`, width: `${Math.max(0, right - x)}px` });
    this.playhead.style.visibility = x < left || x > right ? "hidden" : "";
    const said = `${told < 0 ? "" : `<b>Step ${told}.</b> `}${escapeHtml(words)}`;
    if (said !== this.said) this.words.innerHTML = this.said = said;
    if (paid !== this.paid.textContent) this.paid.textContent = paid;
    this.root.dataset.step = step;
  }
}
