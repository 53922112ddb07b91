// The views of an exported scenario. Each plays the server's part for its picture, by looking up Python's answers.
import { Player } from "../player/player.js";
import { Timeline } from "../timeline/timeline.js";
import { Answer } from "./answer.js";
import { ownLane } from "./pricing.js";

const toggled = (steps, step) =>
  steps.includes(step) ? steps.filter((each) => each !== step) : [...steps, step].sort((a, b) => a - b);

class StillView {
  constructor({ name, key, words, picture, answers }, deck, number) {
    Object.assign(this, { name, key, words, picture, answers, deck, number });
  }

  restore() {}

  mount(stage) {
    this.widget = new Timeline(stage);
  }

  close() {
    this.widget.close();
  }

  canStep() {
    return false;
  }

  hear() {}

  show(data, around = {}) {
    this.deck.surround({ key: this.key, ...around });
    this.widget.update({
      ...data,
      titled: null,
      fileName: this.deck.slide.title || `dapviz scenario ${this.deck.number + 1}`,
    });
  }

  draw() {
    const { title, text } = this.picture.words ?? {}; // of a proof
    this.show(this.picture, { task: title ? `${title}. ${text.replaceAll("**", "")}` : "" });
  }
}

class ExploreView extends StillView {
  focus = this.picture.focus;
  rate = null; // of the dial, once it has been turned
  own = this.picture.own.acks;
  showsOwn = this.picture.rows.some(({ name }) => name === this.picture.own.row.name);

  mount(stage) {
    super.mount(stage);
    this.widget.report = (_, preview) => queueMicrotask(() => this.hear(preview));
  }

  hear({ rate, id, time, row, costliest }) {
    if (costliest) return this.deck.open(this.player.at(time, this.focus));
    if (rate !== undefined) Object.assign(this, { rate, previewed: id });
    else if (row === this.picture.own.row.name) {
      if (0 <= time && time < this.picture.series.arrivals.length) this.own = toggled(this.own, Math.floor(time));
    } else if (this.answers?.saved[row]) this.focus = row;
    this.draw();
  }

  get player() {
    return this.deck.slide.views.find((view) => view instanceof PlayerView);
  }

  change(changes) {
    Object.assign(this, changes);
    this.draw();
    this.deck.enlarge();
  }

  /** Python's lane of own acks stays, with its losses, for as long as they are the ones that were saved. */
  withOwnLane(data) {
    const { own } = this.picture;
    const isOwn = ({ name, of }) => (of ?? name) === own.row.name;
    if (this.showsOwn && this.own === own.acks && data.rows.some(isOwn)) return data;
    const rows = data.rows.filter((row) => !isOwn(row));
    if (this.showsOwn) rows.push(ownLane(own, data.series.arrivals, this.own));
    return { ...data, rows, caption: this.focus === own.row.name ? null : data.caption };
  }

  draw() {
    const { saved, notches, dial } = this.answers ?? {};
    const isTurned = this.rate !== null;
    const pictures = isTurned ? notches[Math.round(this.rate / dial.notch)] : saved;
    const actions = [
      { label: "My own acks", isOn: this.showsOwn, press: () => this.change({ showsOwn: !this.showsOwn }) },
    ];
    if (isTurned) actions.push({ label: "Back to the first prediction", press: () => this.change({ rate: null }) });
    const hints = [saved && "Click a lane to see why it lost.", this.showsOwn && "Click in yours to place an ack."];
    const options = {
      dial: isTurned ? { ...dial, rate: this.rate } : dial,
      live: true,
      previewed: this.previewed,
      opens: !isTurned, // the player has the first prediction only
      pick: "explain a lane, or ack in your own",
      hint: hints.filter(Boolean).join(" "),
    };
    this.show({ ...this.withOwnLane({ ...this.picture, ...pictures?.[this.focus] }), ...options }, { actions });
  }
}

class PlayerView extends StillView {
  data = { ...this.picture, cue: 0, takeFocus: false };

  mount(stage) {
    this.widget = new Player(stage);
  }

  close() {
    const { step, focus, hideFuture } = this.widget;
    this.at(step, focus.name).data.hideFuture = hideFuture;
    super.close();
  }

  at(step, focus) {
    this.data = { ...this.data, step, focus, cue: this.data.cue + 1 };
    return this;
  }

  canStep(by) {
    return by > 0 ? !this.widget.isAtEnd : this.widget.step > 0;
  }

  /** A lane's new what-if takes the place of the one that it had. */
  hear({ fork, name, step, undo }) {
    if (!fork) return;
    const earlier = this.data.algorithms.find((each) => each.base === name && each.name !== name)?.name;
    const rows = this.data.rows.filter((row) => !earlier || (row.of ?? row.name) !== earlier);
    const algorithms = this.data.algorithms.filter((each) => each.name !== earlier);
    let focus = name;
    if (!undo) {
      const {
        changes,
        rows: [lane, ...strips],
      } = this.answers[name][step];
      const place = algorithms.findIndex((each) => each.name === name);
      const columns = { ...algorithms[place].columns, ...changes.columns };
      const costs = rows.find((row) => row.name === name).costs.map((paid, at) => paid + lane.costs[at]);
      const waiting = columns.waiting.map((count, at) => (columns.ack[at] ? 0 : count));
      algorithms.splice(place + 1, 0, { ...algorithms[place], ...changes, columns });
      rows.splice(
        rows.findLastIndex((row) => (row.of ?? row.name) === name) + 1,
        0,
        { ...lane, costs, waiting },
        ...strips,
      );
      focus = changes.name;
    }
    this.data = { ...this.data, rows, algorithms, hideFuture: this.widget.hideFuture };
    this.at(step, focus).draw();
  }

  draw() {
    this.show({ ...this.data, forkable: Boolean(this.answers), oneFork: true });
  }
}

class ExerciseView extends StillView {
  // There is none where the answer is a drawing.
  answer = this.picture.form && new Answer(this.picture, `${location.pathname}#${this.number}`);
  mark = null;
  keepsSecret = Boolean(this.answer); // its worked solution waits for Check

  async restore(token) {
    const before = String(this.answer?.steps);
    await this.answer?.restore(token);
    if (String(this.answer?.steps) !== before) this.mark = null;
  }

  hear({ time }) {
    const isBetween = this.picture.rows.some(({ between }) => between);
    const step = isBetween ? Math.round(time) : Math.floor(time);
    if (!this.picture.choices.includes(step)) return;
    this.answer.set(toggled(this.answer.steps, step));
    this.mark = null;
    this.draw();
    this.deck.writeLinks();
  }

  check() {
    const number = this.answer.steps.reduce((sum, step) => sum + 2 ** this.picture.choices.indexOf(step), 0);
    Object.assign(this, { mark: this.answers.marks[this.answers.markOf[number]], keepsSecret: false });
    this.draw();
  }

  draw() {
    const { picture, mark, key: task } = this;
    const { rule } = picture;
    if (!this.answer) {
      const key = `Drawing needs the dapviz app${this.deck.slide.link ? ": open it with the link above" : ""}.`;
      return this.show(picture, { task, rule, key });
    }
    const filled = (row) => ({ ...row, [row.field]: [...row.given, ...this.answer.steps].sort((a, b) => a - b) });
    const rows = (mark ? this.answers.checked : picture).rows.map((row) => (row.field ? filled(row) : row));
    const spotlight = mark?.spotlight ?? [];
    const actions = [
      { label: "Check", isPrimary: true, press: () => this.check() },
      { label: "Link to hand in", press: () => this.deck.handIn() },
    ];
    this.show({ ...picture, rows, spotlight }, { task, rule, key: "", actions, feedback: mark ?? {} });
  }
}

export const VIEWS = { still: StillView, explore: ExploreView, player: PlayerView, exercise: ExerciseView };
