// The player: it is given whole traces once, and steps through them with no help from the server.
import { showCaption } from "../common/caption.js";
import { clamp, cost, countBelow } from "../common/format.js";
import { mounted } from "../common/mount.js";
import { Presenter } from "../common/present.js";
import { PlotNavigator } from "../plot/navigator.js";
import { Plot } from "../plot/plot.js";
import { lossAt } from "../plot/strips.js";
import { withoutFuture } from "./future.js";
import { LaneNames } from "./names.js";
import { gauges, pseudocode, sentence } from "./panel.js";
import { TRANSPORT, Transport } from "./transport.js";

const QUIET_MS = 400; // the server hears of the step only once it has stood still this long
const RUNNING_COST = { kind: "lines", label: "Running cost", height: 50, scale: "cost", lines: [] };

const PLAYER = `<div class="player" tabindex="-1">${TRANSPORT}
  <div class="said"><b class="who"></b><div class="sentence" aria-live="polite"></div>
    <div class="what-if"><button data-do="fork"></button><button data-do="unfork">Undo the what-if</button></div></div>
  <div class="scene">
    <div><div class="plot"></div><div class="tools"></div></div>
    <div class="panel"><ol class="code" aria-label="Pseudocode"></ol><div class="gauges"></div><div class="caption"></div></div>
  </div></div>`;

export class Player {
  constructor(stage) {
    stage.innerHTML = PLAYER;
    const root = stage.firstChild;
    this.root = root;
    this.part = (selector) => root.querySelector(selector);
    this.plot = new Plot(this.part(".plot"));
    this.navigator = new PlotNavigator(this.plot, this.part(".tools"), (place) => this.click(place));
    this.names = new LaneNames(this.plot);
    this.presenter = new Presenter(stage, root, this.plot, (by) => this.act(by > 0 ? "forward" : "back"));
    this.navigator.onPresent = () => this.presenter.set(true);
    this.transport = new Transport(this.part(".transport"), {
      act: (name) => this.act(name),
      scrub: (place) => this.go(this.data.origin + place),
      tick: () => (this.isAtEnd ? this.play(false) : this.holdsStep && this.go(this.step + 1)),
    });
    root.onclick = ({ target }) => {
      const pressed = target.closest("button")?.dataset ?? {};
      if (pressed.do) this.act(pressed.do);
      if (pressed.focus) this.go(this.step, pressed.focus);
    };
  }

  /** `data` holds the steps from `origin` on. Its position counts only when its `cue` is new. */
  update(data) {
    const [cued, fresh] = [data.cue !== this.data?.cue, data.length !== this.data?.length];
    // Or Space would go on pressing the menu or the button that led here.
    if (!this.data && data.takeFocus) this.root.focus({ preventScroll: true });
    this.data = data;
    this.load(data);
    for (const part of ["code", "gauges"]) this.part(`.${part}`).hidden = !this.shows(part);
    this.part(".scene").classList.toggle("gauges-only", !this.shows("code"));
    this.part(".panel").hidden = !this.shows("code") && !this.shows("gauges");
    this.part('[data-do="future"]').hidden = !("hideFuture" in data);
    this.navigator.hint.textContent = playerHint(data.algorithms.length > 1);
    if (fresh) this.plot.look(0, Math.max(30, Math.floor(this.plot.host.clientWidth / 9)));
    if (cued) this.hideFuture = Boolean(data.hideFuture);
    this.step = clamp(cued ? data.step : this.step, 0, data.steps - 1);
    this.choose(cued ? data.focus : this.focus.name);
    this.draw();
  }

  close() {
    clearTimeout(this.quiet);
    for (const part of [this.transport, this.plot, this.presenter]) part.close();
  }

  /** A lesson may leave parts out: "code", "gauges", "losses", "stretches" and "cost". */
  shows(part) {
    return !this.data.without?.includes(part);
  }

  get isAtEnd() {
    return this.step === this.data.steps - 1;
  }

  get holdsStep() {
    return this.data.origin <= this.step && this.step < this.data.origin + this.data.length;
  }

  /** At the last step there is no future left to hide, and OPT appears. */
  get isHiding() {
    return this.hideFuture && !this.isAtEnd;
  }

  load(data) {
    this.loaded = data;
    this.plot.load({ ...data, rows: [...data.rows, { ...RUNNING_COST, hidden: !this.shows("cost") }] });
  }

  choose(wanted) {
    const { algorithms } = this.data;
    this.focus = algorithms.find(({ name, label }) => wanted === name || wanted === label) ?? algorithms.at(-1);
  }

  click({ step, y }) {
    const row = this.plot.rowAt(y);
    const lane = this.data.algorithms.find(({ name }) => name === (row?.of ?? row?.name));
    // A click that chooses another lane keeps the step, so that it cannot give the future away.
    if (lane && lane !== this.focus) this.go(this.step, lane.name);
    else this.go(this.data.origin + step);
  }

  act(name) {
    if (name === "play") return this.play(!this.transport.isPlaying);
    this.play(false);
    if (name === "fork" || name === "unfork") return this.fork(name === "unfork");
    if (name === "future") this.toggleFuture();
    const { origin, length, steps } = this.data;
    const [events, here] = [this.focus.events, this.step - origin];
    const targets = {
      back: this.step - 1,
      forward: this.step + 1,
      earlier: origin + (events[countBelow(events, here) - 1] ?? -1),
      later: origin + (events[countBelow(events, here + 1)] ?? length),
      costliest: this.focus.caption?.step,
      start: 0,
      end: steps - 1,
    };
    this.go(targets[name] ?? this.step);
  }

  toggleFuture() {
    this.hideFuture = !this.hideFuture;
    window.dapvizChannel?.post("hide-future", { hideFuture: this.hideFuture });
  }

  /** Python runs the fork: this only asks for the opposite of what the lane in focus does here. */
  fork(undo) {
    const { step, focus } = this;
    clearTimeout(this.quiet);
    const ack = !focus.columns.ack[step - this.data.origin];
    this.tell({ fork: true, name: focus.base, step, undo, ack });
  }

  play(on) {
    if (on && this.isAtEnd) this.go(0);
    this.transport.play(on);
    this.part(".sentence").ariaLive = on ? "off" : "polite";
    this.tellPosition();
  }

  go(step, focus = this.focus.name) {
    this.step = clamp(step, 0, this.data.steps - 1);
    this.choose(focus);
    this.draw();
    this.tellPosition();
  }

  tell(details) {
    window.dapvizChannel?.post(this.data.key, details);
  }

  /** So that the link holds the step, and so that a long input's next steps are sent. */
  tellPosition() {
    clearTimeout(this.quiet);
    const tell = () => this.tell({ step: this.step, focus: this.focus.name, cue: this.data.cue });
    if (!this.holdsStep) tell();
    else if (!this.transport.isPlaying) this.quiet = setTimeout(tell, QUIET_MS);
  }

  draw() {
    if (!this.holdsStep) return;
    const { data, focus, step, isHiding } = this;
    const here = step - data.origin;
    if (isHiding || this.loaded !== data) this.load(isHiding ? withoutFuture(data, here, focus.name) : data);
    this.root.style.setProperty("--own", focus.colour);
    this.names.show(data.algorithms, focus.name);
    this.drawPlot(here);
    this.drawWords(here);
    this.drawWhatIf(here);
    const events = isHiding ? focus.events.filter((event) => event <= here) : focus.events;
    this.transport.show({ place: here, length: data.length, events, step, steps: data.steps });
    this.part('[data-do="future"]').ariaPressed = this.hideFuture;
    this.root.dataset.step = step;
  }

  row(wanted) {
    return this.plot.allRows.find(({ name }) => name === wanted);
  }

  drawPlot(here) {
    const { plot, focus } = this;
    const place = (here - plot.view[0]) / plot.span;
    if (place < 0.05 || place > 0.9) plot.look(here - plot.span * (here < plot.cursor ? 0.7 : 0.25), plot.span);
    plot.cursor = here;
    for (const row of plot.allRows) {
      if (row.of) row.hidden = row.of !== focus.name || !this.shows(row.kind);
      if (row.kind === "lane") Object.assign(row, laneNotes(row, here), { focused: row.name === focus.name });
    }
    const opt = this.row("OPT");
    const best = opt && !opt.isWithheld && focus.name !== "OPT" ? opt.costs : null;
    Object.assign(plot.allRows.at(-1), runningCost(focus, this.row(focus.name).costs, best, here));
    plot.draw();
  }

  drawWords(here) {
    const { focus } = this;
    const losses = this.shows("losses") && this.row(`${focus.name} losses`);
    this.part(".who").textContent = focus.label;
    this.part(".sentence").innerHTML = sentence(focus, here, losses && lossAt(losses, here), this.row(focus.name));
    this.part(".gauges").innerHTML = gauges(focus, here);
    showCaption(this.part(".caption"), losses && focus.caption);
    const code = this.part(".code");
    code.innerHTML = pseudocode(focus, here);
    code.scrollTop = (code.querySelector(".live")?.offsetTop ?? 0) - code.clientHeight / 2; // where it lacks room
  }

  drawWhatIf(here) {
    const { data, focus } = this;
    const obstacle = [
      [this.isAtEnd, "The closing ack cannot be held back"],
      [!focus.columns.waiting[here], "Nothing is waiting"],
      [data.oneFork && focus.name !== focus.base, "This file holds one what-if at a time. The app takes more"],
    ].find(([applies]) => applies)?.[1];
    Object.assign(this.part('[data-do="fork"]'), {
      textContent: focus.columns.ack[here] ? "Wait here instead" : "Ack here instead",
      disabled: Boolean(obstacle),
      title: obstacle ?? "What if? A second lane shows how it would go on from there",
    });
    this.part(".what-if").hidden = !data.forkable || !focus.base;
    const isForked = data.algorithms.some(({ base, name }) => base === focus.base && name !== base);
    this.part('[data-do="unfork"]').hidden = !isForked;
  }
}

function playerHint(hasChoice) {
  const isPhone = matchMedia("(pointer: coarse), (width < 600px)").matches;
  const choosing = hasChoice ? `${isPhone ? "Tap" : "Click"} a lane to have it explained. ` : "";
  return isPhone ? choosing : `${choosing}← → step, and with Shift go to events. Space plays.`;
}

function laneNotes(row, here) {
  if (row.isWithheld) return { note: "hidden until the last step, because it knows the future", shortNote: "hidden" };
  if (row.outcome) return { note: `in the end ${row.outcome}; dotted, the acks that it drops`, shortNote: row.outcome };
  const paid = cost(row.costs[here]);
  return { note: `cost so far ${paid}${row.remark ?? ""}`, shortNote: `${paid} so far` };
}

/** `best` is OPT's running cost, if that is to be shown beside the lane's `own`. */
function runningCost({ label, colour }, own, best, here) {
  const [line, paid] = [{ values: own, colour }, cost(own[here])];
  if (!best) return { colour, note: `${paid} for ${label}`, shortNote: paid, lines: [line] };
  return {
    colour,
    note: `${paid} for ${label}, against ${cost(best[here])} for OPT (dashed)`,
    shortNote: `${paid}, OPT ${cost(best[here])}`,
    lines: [{ values: best, dashed: true }, line],
  };
}

export default mounted(Player);
