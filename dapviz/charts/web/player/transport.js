// The player's buttons, scrubber and keys. It says what was asked for, and keeps time while it plays.
import { clamp, plain } from "../common/format.js";
import { arrowStep, PageKeys } from "../common/keys.js";

const SPEEDS = [1, 2, 4, 8, 20, 60];
const ICONS = {
  earlier: "M3 3h2v10H3zM13 3v10L6 8z",
  back: "M10.5 2.5 5 8l5.5 5.5 1.4-1.4L7.8 8l4.1-4.1z",
  play: "M4 2.5v11L13.5 8z",
  pause: "M4 3h3v10H4zM9 3h3v10H9z",
  forward: "M5.5 2.5 11 8l-5.5 5.5-1.4-1.4L8.2 8 4.1 3.9z",
  later: "M11 3h2v10h-2zM3 3v10l7-5z",
};
const icon = (name) =>
  `<svg viewBox="0 0 16 16" width="16" height="16" aria-hidden="true"><path d="${ICONS[name]}"/></svg>`;
const iconButton = (name, label, key) =>
  `<button data-do="${name}" aria-label="${label}" title="${label} (${key})">${icon(name)}</button>`;
const speedOption = (speed) => `<option value="${speed}">${speed} ${speed > 1 ? "steps" : "step"}/s</option>`;

export const TRANSPORT = `<div class="transport">
  ${iconButton("earlier", "Previous event", "Shift ←")}${iconButton("back", "Back", "←")}
  ${iconButton("play", "Play", "Space")}
  ${iconButton("forward", "Forward", "→")}${iconButton("later", "Next event", "Shift →")}
  <select aria-label="Speed" title="Speed (+ and −)">${SPEEDS.map(speedOption).join("")}</select>
  <div class="scrubber"><svg preserveAspectRatio="none" aria-hidden="true"></svg>
    <input type="range" min="0" aria-label="Step"></div>
  <output></output>
  <button data-do="future" title="Show only what has happened, so that a class can guess what comes next">Hide the future</button>
</div>`;

export class Transport {
  /** `act(name)` hears a key, `scrub(place)` the scrubber, and `tick()` each beat while it plays. */
  constructor(root, { act, scrub, tick }) {
    Object.assign(this, { root, act, tick });
    [this.speed, this.scrubber] = [root.querySelector("select"), root.querySelector(".scrubber input")];
    this.speed.value = 4;
    this.speed.onchange = () => this.play(this.isPlaying);
    this.scrubber.oninput = () => scrub(Number(this.scrubber.value));
    this.keys = new PageKeys(this.scrubber, (event) => this.actionFor(event));
  }

  close() {
    clearInterval(this.timer);
    this.keys.close();
  }

  get isPlaying() {
    return Boolean(this.timer);
  }

  play(on) {
    clearInterval(this.timer);
    this.timer = on ? setInterval(this.tick, 1000 / this.speed.value) : null;
    Object.assign(this.root.querySelector('[data-do="play"]'), {
      innerHTML: icon(on ? "pause" : "play"),
      ariaLabel: on ? "Pause" : "Play",
    });
  }

  /** `place` and `events` count from the first of the `length` steps that the scrubber covers. */
  show({ place, length, events, step, steps }) {
    Object.assign(this.scrubber, { max: length - 1, value: place });
    this.root.querySelector("output").textContent = `step ${plain(step)} of 0–${plain(steps - 1)}`;
    if (events === this.events) return;
    this.events = events;
    const marks = this.root.querySelector(".scrubber svg");
    marks.setAttribute("viewBox", `0 0 ${Math.max(1, length - 1)} 1`);
    marks.innerHTML = `<path d="${events.map((event) => `M${event} 0v1`).join("")}"/>`;
  }

  actionFor(event) {
    const [back, forward] = event.shiftKey ? ["earlier", "later"] : ["back", "forward"];
    const by = arrowStep(event);
    if (by) return () => this.act(by > 0 ? forward : back);
    const name = { " ": "play", Home: "start", End: "end" }[event.key];
    if (name) return () => this.act(name);
    const faster = { "+": 1, "=": 1, "-": -1 }[event.key];
    return faster && (() => this.changeSpeed(faster));
  }

  changeSpeed(notches) {
    this.speed.selectedIndex = clamp(this.speed.selectedIndex + notches, 0, SPEEDS.length - 1);
    this.speed.onchange();
  }
}
