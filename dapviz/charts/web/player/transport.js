// The player's buttons, scrubber and keys. They pass commands to the player, and run the playback timer.
import { clamp, formatCount } from "../common/format.js";
import { arrowStep, PageKeys } from "../common/keys.js";

const SPEEDS = [1, 2, 4, 8, 20, 60]; // steps per second
const DEFAULT_SPEED = 4;
const KEY_COMMANDS = { " ": "play", Home: "start", End: "end" };
const KEY_SPEED_CHANGES = { "+": 1, "=": 1, "-": -1 };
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

export const TRANSPORT_HTML = `<div class="transport">
  ${iconButton("earlier", "Previous event", "Shift ←")}${iconButton("back", "Back", "←")}
  ${iconButton("play", "Play", "Space")}
  ${iconButton("forward", "Forward", "→")}${iconButton("later", "Next event", "Shift →")}
  <select aria-label="Speed" title="Speed (+ and −)">${SPEEDS.map(speedOption).join("")}</select>
  <div class="scrubber"><svg preserveAspectRatio="none" aria-hidden="true"></svg>
    <input type="range" min="0" aria-label="Step"></div>
  <output></output>
  <button data-do="future" title="Hide the later steps, so that a class can predict the next decision">Hide the future</button>
</div>`;

export class Transport {
  /** `onCommand(name)` is called for a key, `onScrub(index)` for the scrubber, and `onTick()` for each played step. */
  constructor(root, { onCommand, onScrub, onTick }) {
    Object.assign(this, { root, onCommand, onTick });
    this.speedMenu = root.querySelector("select");
    this.speedMenu.value = DEFAULT_SPEED;
    this.speedMenu.onchange = () => this.applySpeed();
    this.scrubber = root.querySelector(".scrubber input");
    this.scrubber.oninput = () => onScrub(Number(this.scrubber.value));
    this.keys = new PageKeys(this.scrubber, (event) => this.handlerForKey(event));
  }

  close() {
    clearInterval(this.timer);
    this.keys.close();
  }

  get isPlaying() {
    return Boolean(this.timer);
  }

  /** Start or stop the playback timer, and switch the button between Play and Pause. */
  setPlaying(isPlaying) {
    clearInterval(this.timer);
    this.timer = isPlaying ? setInterval(this.onTick, 1000 / this.speedMenu.value) : null;
    const button = this.root.querySelector('[data-do="play"]');
    button.innerHTML = icon(isPlaying ? "pause" : "play");
    button.setAttribute("aria-label", isPlaying ? "Pause" : "Play");
  }

  /** Restart the timer, if it is running, at the speed that the menu shows. */
  applySpeed() {
    this.setPlaying(this.isPlaying);
  }

  /**
   * Show the current position, and mark the `events` on the scrubber.
   * The scrubber covers `length` steps, and `index` and `events` count from the first of them. `step` and `steps` refer
   * to the whole input.
   */
  update({ index, length, events, step, steps }) {
    Object.assign(this.scrubber, { max: length - 1, value: index });
    this.root.querySelector("output").textContent = `step ${formatCount(step)} of 0–${formatCount(steps - 1)}`;
    if (events === this.markedEvents) return;
    this.markedEvents = events;
    const marks = this.root.querySelector(".scrubber svg");
    marks.setAttribute("viewBox", `0 0 ${Math.max(1, length - 1)} 1`);
    marks.innerHTML = `<path d="${events.map((event) => `M${event} 0v1`).join("")}"/>`;
  }

  /** Return the function that carries out a key press, or null if the player does not use the key. */
  handlerForKey(event) {
    const direction = arrowStep(event);
    if (direction > 0) return () => this.onCommand(event.shiftKey ? "later" : "forward");
    if (direction < 0) return () => this.onCommand(event.shiftKey ? "earlier" : "back");
    if (event.key in KEY_COMMANDS) return () => this.onCommand(KEY_COMMANDS[event.key]);
    if (event.key in KEY_SPEED_CHANGES) return () => this.changeSpeed(KEY_SPEED_CHANGES[event.key]);
    return null;
  }

  /** Move up or down the list of speeds by `offset` entries. */
  changeSpeed(offset) {
    this.speedMenu.selectedIndex = clamp(this.speedMenu.selectedIndex + offset, 0, SPEEDS.length - 1);
    this.applySpeed();
  }
}
