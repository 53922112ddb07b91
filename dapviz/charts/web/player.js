// The player: it is given whole traces once, and steps through them with no help from the server.
import { clamp, cost, countBelow, escaped, plain } from "./format.js";
import { mounted } from "./mount.js";
import { PlotNavigator } from "./navigator.js";
import { gauges, pseudocode, sentence } from "./panel.js";
import { Plot } from "./plot.js";

const SPEEDS = [1, 2, 4, 8, 20, 60];
const QUIET_MS = 400; // the server hears of the step only once it has stood still this long
const OWNS_ARROWS = "input, textarea, select, canvas, [role=slider], [role=radio], [role=menuitem], [role=option]";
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
const button = (name, label, key) =>
  `<button data-do="${name}" aria-label="${label}" title="${label} (${key})">${icon(name)}</button>`;

const PAGE = `<div class="transport">
    ${button("earlier", "Previous event", "Shift ←")}${button("back", "Back", "←")}${button("play", "Play", "Space")}
    ${button("forward", "Forward", "→")}${button("later", "Next event", "Shift →")}
    <select aria-label="Speed" title="Speed (+ and −)">${SPEEDS.map((speed) => `<option value="${speed}">${speed} ${speed > 1 ? "steps" : "step"}/s</option>`).join("")}</select>
    <div class="scrubber"><svg preserveAspectRatio="none" aria-hidden="true"></svg><input type="range" min="0" aria-label="Step"></div>
    <output></output>
  </div>
  <div class="focus" role="group" aria-label="Algorithm in focus"></div>
  <div class="sentence" aria-live="polite"></div>
  <div class="stage">
    <div><div class="plot"></div><div class="tools"></div></div>
    <div class="panel"><ol class="code" aria-label="Pseudocode"></ol><div class="gauges"></div></div>
  </div>`;

export class Player {
  constructor(root) {
    root.className = "player";
    root.innerHTML = PAGE;
    root.tabIndex = -1;
    this.root = root;
    this.part = (selector) => root.querySelector(selector);
    this.report = null; // set when there is a server to tell
    this.plot = new Plot(this.part(".plot"));
    this.navigator = new PlotNavigator(this.plot, this.part(".tools"), (place) => this.click(place));
    this.navigator.hint.textContent = "← → step · Shift for events · Space plays · + − speed";
    this.speed = this.part("select");
    this.speed.value = 4;
    this.speed.onchange = () => this.play(Boolean(this.timer));
    this.part(".scrubber input").oninput = ({ target }) => this.go(this.data.origin + Number(target.value));
    root.onclick = ({ target }) => {
      const pressed = target.closest("button")?.dataset ?? {};
      if (pressed.do) this.act(pressed.do);
      if (pressed.focus) this.focusOn(pressed.focus);
    };
    this.onKey = (event) => this.key(event);
    document.addEventListener("keydown", this.onKey);
  }

  /** `data` holds the steps from `origin` on. Its position counts only when its `cue` is new. */
  update(data) {
    const cued = data.cue !== this.data?.cue;
    const fresh = data.length !== this.data?.length;
    // Or Space would go on pressing the menu or the button that led here.
    if (!this.data && data.takeFocus) this.root.focus({ preventScroll: true });
    this.data = data;
    this.plot.load({
      ...data,
      rows: [...data.rows, { kind: "lines", label: "Running cost", height: 56, scale: "cost", lines: [] }],
    });
    if (fresh) this.plot.look(0, Math.max(30, Math.floor(this.plot.host.clientWidth / 9)));
    this.part(".scrubber input").max = data.length - 1;
    this.part(".focus").innerHTML = `<span>Explain</span>${data.algorithms
      .map(
        ({ name, colour }) => `<button data-focus="${escaped(name)}" style="--own:${colour}">${escaped(name)}</button>`,
      )
      .join("")}`;
    this.step = clamp(cued ? data.step : this.step, 0, data.steps - 1);
    this.choose(cued ? data.focus : this.focus.name);
    this.draw();
  }

  close() {
    clearInterval(this.timer);
    clearTimeout(this.quiet);
    document.removeEventListener("keydown", this.onKey);
    this.plot.observer.disconnect();
  }

  choose(name) {
    const { algorithms, length } = this.data;
    this.focus = algorithms.find((algorithm) => algorithm.name === name) ?? algorithms.at(-1);
    this.root.style.setProperty("--own", this.focus.colour);
    for (const choice of this.root.querySelectorAll("[data-focus]"))
      choice.ariaPressed = choice.dataset.focus === this.focus.name;
    const marks = this.part(".scrubber svg");
    marks.setAttribute("viewBox", `0 0 ${Math.max(1, length - 1)} 1`);
    marks.innerHTML = `<path d="${this.focus.events.map((step) => `M${step} 0v1`).join("")}"/>`;
  }

  focusOn(name) {
    this.choose(name);
    this.go(this.step);
  }

  click({ step, y }) {
    const name = this.plot.rows.find((row) => y <= row.top + row.height)?.name;
    if (this.data.algorithms.some((algorithm) => algorithm.name === name)) this.choose(name);
    this.go(this.data.origin + step);
  }

  act(name) {
    if (name === "play") return this.play(!this.timer);
    this.play(false);
    const { origin, length, steps } = this.data;
    const [events, here] = [this.focus.events, this.step - origin];
    const targets = {
      back: this.step - 1,
      forward: this.step + 1,
      earlier: origin + (events[countBelow(events, here) - 1] ?? -1),
      later: origin + (events[countBelow(events, here + 1)] ?? length),
      start: 0,
      end: steps - 1,
    };
    this.go(targets[name]);
  }

  play(on) {
    clearInterval(this.timer);
    const last = () => this.step === this.data.steps - 1;
    if (on && !this.timer && last()) this.go(0);
    const tick = () => (last() ? this.play(false) : this.holdsStep() && this.go(this.step + 1));
    this.timer = on ? setInterval(tick, 1000 / this.speed.value) : null;
    Object.assign(this.part('[data-do="play"]'), {
      innerHTML: icon(on ? "pause" : "play"),
      ariaLabel: on ? "Pause" : "Play",
    });
    this.part(".sentence").ariaLive = on ? "off" : "polite";
    this.tellServer();
  }

  key(event) {
    const [target] = event.composedPath();
    const busy = this.root.contains(target) ? "select, .pan" : OWNS_ARROWS;
    if (event.ctrlKey || event.metaKey || event.altKey || target.matches(busy) || target.closest("[role=dialog]"))
      return;
    if (event.key === " " && target.matches("button, a, summary")) return;
    const steps = event.shiftKey ? ["earlier", "later"] : ["back", "forward"];
    const action = { ArrowLeft: steps[0], ArrowRight: steps[1], " ": "play", Home: "start", End: "end" }[event.key];
    const faster = { "+": 1, "=": 1, "-": -1 }[event.key];
    if (!action && !faster) return;
    event.preventDefault();
    if (action) return this.act(action);
    this.speed.selectedIndex = clamp(this.speed.selectedIndex + faster, 0, SPEEDS.length - 1);
    this.speed.onchange();
  }

  holdsStep() {
    return this.data.origin <= this.step && this.step < this.data.origin + this.data.length;
  }

  go(step) {
    this.step = clamp(step, 0, this.data.steps - 1);
    this.draw();
    this.tellServer();
  }

  /** So that the link holds the step, and so that a long input's next stretch is sent. */
  tellServer() {
    clearTimeout(this.quiet);
    const tell = () => this.report?.("position", { step: this.step, focus: this.focus.name, cue: this.data.cue });
    if (!this.holdsStep()) tell();
    else if (!this.timer) this.quiet = setTimeout(tell, QUIET_MS);
  }

  draw() {
    if (!this.holdsStep()) return;
    const { plot, focus, data } = this;
    const here = this.step - data.origin;
    const place = (here - plot.view[0]) / plot.span;
    if (place < 0.05 || place > 0.9) plot.look(here - plot.span * (here < plot.cursor ? 0.7 : 0.25), plot.span);
    plot.cursor = here;
    for (const row of plot.rows.filter(({ kind }) => kind === "lane")) {
      row.note = `cost so far ${cost(row.costs[here])}${row.remark}`;
      row.shortNote = cost(row.costs[here]);
      row.focused = row.name === focus.name;
    }
    const [own, best] = [focus.name, "OPT"].map((wanted) => plot.rows.find(({ name }) => name === wanted).costs);
    Object.assign(plot.rows.at(-1), {
      colour: focus.colour,
      note: `${focus.name} ${cost(own[here])} against OPT ${cost(best[here])} (dashed)`,
      shortNote: `${cost(own[here])}, OPT ${cost(best[here])}`,
      lines: [
        { values: best, dashed: true },
        { values: own, colour: focus.colour },
      ],
    });
    plot.draw();
    this.part(".scrubber input").value = here;
    this.part("output").textContent = `step ${plain(this.step)} of 0–${plain(data.steps - 1)}`;
    this.part(".sentence").innerHTML = sentence(focus, here);
    this.part(".code").innerHTML = pseudocode(focus, here);
    this.part(".gauges").innerHTML = gauges(focus, here);
    this.root.dataset.step = this.step;
  }
}

export default mounted(Player);
