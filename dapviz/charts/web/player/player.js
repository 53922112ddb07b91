// The player: it is given whole traces once, and steps through them with no help from the server.
import { showCaption } from "../common/caption.js";
import { clamp, cost, countBelow, escaped, plain } from "../common/format.js";
import { mounted } from "../common/mount.js";
import { Presenter } from "../common/present.js";
import { PlotNavigator } from "../plot/navigator.js";
import { Plot } from "../plot/plot.js";
import { lossAt } from "../plot/strips.js";
import { gauges, pseudocode, sentence } from "./panel.js";

const SPEEDS = [1, 2, 4, 8, 20, 60];
const QUIET_MS = 400; // the server hears of the step only once it has stood still this long
const OWNS_ARROWS = "input, textarea, select, canvas, [role=slider], [role=menuitem], [role=option]";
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

const PAGE = `<div class="player" tabindex="-1"><div class="transport">
    ${button("earlier", "Previous event", "Shift ←")}${button("back", "Back", "←")}${button("play", "Play", "Space")}
    ${button("forward", "Forward", "→")}${button("later", "Next event", "Shift →")}
    <select aria-label="Speed" title="Speed (+ and −)">${SPEEDS.map((speed) => `<option value="${speed}">${speed} ${speed > 1 ? "steps" : "step"}/s</option>`).join("")}</select>
    <div class="scrubber"><svg preserveAspectRatio="none" aria-hidden="true"></svg><input type="range" min="0" aria-label="Step"></div>
    <output></output>
  </div>
  <div class="choices"><div class="focus" role="group" aria-label="Algorithm in focus"></div>
    <div class="what-if"><span>What if</span><button data-do="fork"></button><button data-do="unfork">Undo the what-if</button></div></div>
  <div class="sentence" aria-live="polite"></div>
  <div class="scene">
    <div><div class="plot"></div><div class="tools"></div></div>
    <div class="panel"><ol class="code" aria-label="Pseudocode"></ol><div class="gauges"></div><div class="caption"></div></div>
  </div></div>`;

export class Player {
  constructor(stage) {
    stage.innerHTML = PAGE;
    const root = stage.firstChild;
    this.root = root;
    this.part = (selector) => root.querySelector(selector);
    this.plot = new Plot(this.part(".plot"));
    this.navigator = new PlotNavigator(this.plot, this.part(".tools"), (place) => this.click(place));
    this.navigator.hint.textContent = "← → step, and with Shift go to events. Space plays.";
    this.presenter = new Presenter(stage, root, this.plot, (by) => this.act(by > 0 ? "forward" : "back"));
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
    this.onPress = () => {
      this.tabbed = false;
    };
    document.addEventListener("pointerdown", this.onPress, true);
    // Before the page's own widgets, which would take the arrows too.
    document.addEventListener("keydown", this.onKey, true);
  }

  /** `data` holds the steps from `origin` on. Its position counts only when its `cue` is new. */
  update(data) {
    const cued = data.cue !== this.data?.cue;
    const fresh = data.length !== this.data?.length;
    // Or Space would go on pressing the menu or the button that led here.
    if (!this.data && data.takeFocus) this.root.focus({ preventScroll: true });
    this.data = data;
    // A lesson may leave parts out: "code", "gauges", "losses", "stretches" and "cost".
    this.shows = (part) => !data.without?.includes(part);
    const running = {
      kind: "lines",
      label: "Running cost",
      height: 50,
      scale: "cost",
      lines: [],
      hidden: !this.shows("cost"),
    };
    this.plot.load({ ...data, rows: [...data.rows, running] });
    for (const part of ["code", "gauges"]) this.part(`.${part}`).hidden = !this.shows(part);
    this.part(".panel").hidden = !this.shows("code") && !this.shows("gauges");
    this.part(".focus").hidden = data.algorithms.length < 2;
    this.part(".what-if").hidden = !data.forkable;
    if (fresh) this.plot.look(0, Math.max(30, Math.floor(this.plot.host.clientWidth / 9)));
    this.part(".scrubber input").max = data.length - 1;
    this.part(".focus").innerHTML = `<span>Explain</span>${data.algorithms
      .map(
        ({ name, label, colour }) =>
          `<button data-focus="${escaped(name)}" style="--own:${colour}">${escaped(label)}</button>`,
      )
      .join("")}`;
    this.step = clamp(cued ? data.step : this.step, 0, data.steps - 1);
    this.choose(cued ? data.focus : this.focus.name);
    this.draw();
  }

  close() {
    clearInterval(this.timer);
    clearTimeout(this.quiet);
    document.removeEventListener("keydown", this.onKey, true);
    document.removeEventListener("pointerdown", this.onPress, true);
    this.plot.close();
    this.presenter.close();
  }

  choose(name) {
    const { algorithms, length } = this.data;
    this.focus = algorithms.find((algorithm) => algorithm.name === name) ?? algorithms.at(-1);
    this.root.style.setProperty("--own", this.focus.colour);
    for (const choice of this.root.querySelectorAll("[data-focus]"))
      choice.ariaPressed = choice.dataset.focus === this.focus.name;
    for (const row of this.plot.allRows.filter(({ of }) => of))
      row.hidden = row.of !== this.focus.name || !this.shows(row.kind);
    showCaption(this.part(".caption"), this.shows("losses") && this.focus.caption);
    this.part('[data-do="unfork"]').hidden = !algorithms.some(
      ({ base, name }) => base === this.focus.base && name !== base,
    );
    const marks = this.part(".scrubber svg");
    marks.setAttribute("viewBox", `0 0 ${Math.max(1, length - 1)} 1`);
    marks.innerHTML = `<path d="${this.focus.events.map((step) => `M${step} 0v1`).join("")}"/>`;
  }

  focusOn(name) {
    this.choose(name);
    this.go(this.step);
  }

  click({ step, y }) {
    const name = this.plot.rowAt(y)?.name;
    if (this.data.algorithms.some((algorithm) => algorithm.name === name)) this.choose(name);
    this.go(this.data.origin + step);
  }

  act(name) {
    if (name === "play") return this.play(!this.timer);
    this.play(false);
    if (name === "fork" || name === "unfork") return this.fork(name === "unfork");
    const { origin, length, steps } = this.data;
    const [events, here] = [this.focus.events, this.step - origin];
    const targets = {
      back: this.step - 1,
      forward: this.step + 1,
      earlier: origin + (events[countBelow(events, here) - 1] ?? -1),
      later: origin + (events[countBelow(events, here + 1)] ?? length),
      costliest: this.focus.caption.step,
      start: 0,
      end: steps - 1,
    };
    this.go(targets[name]);
  }

  /** The server runs the fork: this only asks for the opposite of what the lane in focus does here. */
  fork(undo) {
    const { base, columns } = this.focus;
    clearTimeout(this.quiet);
    this.tell({
      fork: true,
      name: base,
      step: this.step,
      undo,
      ack: !columns.ack[this.step - this.data.origin],
    });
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
    this.tabbed ||= event.key === "Tab";
    const busy = this.root.contains(target) ? "select, .pan" : OWNS_ARROWS;
    if (event.ctrlKey || event.metaKey || event.altKey || target.matches(busy) || target.closest("[role=dialog]"))
      return;
    if (event.key === " " && target.matches("button, a, summary, [role=radio]")) return;
    // A keyboard user who has tabbed to a row of buttons needs the arrows there, and a drawing needs its own.
    if (target.matches("[role=application]") || (target.matches("[role=radio]") && this.tabbed)) return;
    const steps = event.shiftKey ? ["earlier", "later"] : ["back", "forward"];
    const action = { ArrowLeft: steps[0], ArrowRight: steps[1], " ": "play", Home: "start", End: "end" }[event.key];
    const faster = { "+": 1, "=": 1, "-": -1 }[event.key];
    if (!action && !faster) return;
    event.preventDefault();
    event.stopPropagation();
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

  /** In a notebook or an exported file there is no server, and so no channel. */
  tell(details) {
    window.dapvizChannel?.post(this.data.key, details);
  }

  /** So that the link holds the step, and so that a long input's next stretch is sent. */
  tellServer() {
    clearTimeout(this.quiet);
    const tell = () => this.tell({ step: this.step, focus: this.focus.name, cue: this.data.cue });
    if (!this.holdsStep()) tell();
    else if (!this.timer) this.quiet = setTimeout(tell, QUIET_MS);
  }

  drawRunningCost(here) {
    const { plot, focus } = this;
    const [own, best] = [focus.name, "OPT"].map((wanted) => plot.rows.find(({ name }) => name === wanted).costs);
    Object.assign(plot.allRows.at(-1), {
      colour: focus.colour,
      note: `${cost(own[here])} for ${focus.name}, against ${cost(best[here])} for OPT (dashed)`,
      shortNote: `${cost(own[here])}, OPT ${cost(best[here])}`,
      lines: [
        { values: best, dashed: true },
        { values: own, colour: focus.colour },
      ],
    });
  }

  draw() {
    if (!this.holdsStep()) return;
    const { plot, focus, data } = this;
    const here = this.step - data.origin;
    const place = (here - plot.view[0]) / plot.span;
    if (place < 0.05 || place > 0.9) plot.look(here - plot.span * (here < plot.cursor ? 0.7 : 0.25), plot.span);
    plot.cursor = here;
    for (const row of plot.rows.filter(({ kind }) => kind === "lane")) {
      row.note = `cost so far ${cost(row.costs[here])}${row.remark ?? ""}${row.outcome ? `; it ${row.outcome}` : ""}`;
      row.shortNote = row.outcome?.split(", ").at(-1) ?? `${cost(row.costs[here])} so far`;
      row.focused = row.name === focus.name;
    }
    if (this.shows("cost")) this.drawRunningCost(here);
    const loss =
      this.shows("losses") &&
      lossAt(
        plot.allRows.find(({ name }) => name === `${focus.name} losses`),
        here,
      );
    const isLast = this.step === data.steps - 1;
    Object.assign(this.part('[data-do="fork"]'), {
      textContent: focus.columns.ack[here] ? "Wait here instead" : "Ack here instead",
      disabled: isLast || !focus.columns.waiting[here],
      title: isLast ? "The closing ack cannot be held back" : focus.columns.waiting[here] ? "" : "Nothing is waiting",
    });
    plot.draw();
    this.part(".scrubber input").value = here;
    this.part("output").textContent = `step ${plain(this.step)} of 0–${plain(data.steps - 1)}`;
    this.part(".sentence").innerHTML = sentence(focus, here, loss, plot.rows.find(({ focused }) => focused).outcome);
    this.part(".code").innerHTML = pseudocode(focus, here);
    this.part(".gauges").innerHTML = gauges(focus, here);
    this.root.dataset.step = this.step;
  }
}

export default mounted(Player);
