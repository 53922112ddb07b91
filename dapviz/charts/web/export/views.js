// The views of an exported scenario. Each takes the server's place for its picture: it responds to the reader's actions
// by looking up the answers that views.py precomputed.
import { Player } from "../player/player.js";
import { Timeline } from "../timeline/timeline.js";
import { Answer } from "./answer.js";
import { buildOwnLane, runningCosts } from "./pricing.js";

const sortSteps = (steps) => [...steps].sort((a, b) => a - b);

/** Return a copy of the sorted list `steps` with `step` removed if it is present, and added otherwise. */
const toggleStep = (steps, step) =>
  steps.includes(step) ? steps.filter((other) => other !== step) : sortSteps([...steps, step]);

/** Return whether `row` is the lane called `name`, or one of the strips under that lane. */
const belongsToLane = (row, name) => (row.of ?? row.name) === name;

/** A fixed picture. This is also the base class of the interactive views. */
class StillView {
  constructor({ name, key, words, picture, answers }, deck, slideIndex) {
    Object.assign(this, { name, legend: key, explanationHtml: words, picture, answers, deck, slideIndex });
  }

  /** Restore the reader's earlier input. A fixed picture has none. */
  restore() {}

  mount(stage) {
    this.widget = new Timeline(stage);
  }

  close() {
    this.widget.close();
  }

  /** Return whether the view can move one step in a direction, which is 1 or -1. */
  canStep() {
    return false;
  }

  /** Handle an action from the widget. A fixed picture ignores all actions. */
  onAction() {}

  /** Pass `data` to the widget, and `surroundings` to the deck for the text and buttons around the picture. */
  render(data, surroundings = {}) {
    this.deck.renderSurroundings({ legend: this.legend, ...surroundings });
    const fileName = this.deck.slide.title || `dapviz scenario ${this.deck.slideIndex + 1}`;
    this.widget.update({ ...data, titled: null, fileName });
  }

  draw() {
    const { title, text } = this.picture.words ?? {}; // Only a proof's picture has these.
    this.render(this.picture, { task: title ? `${title}. ${text.replaceAll("**", "")}` : "" });
  }
}

class ExploreView extends StillView {
  focus = this.picture.focus;
  noiseRate = null; // null until the reader turns the dial
  ownAcks = this.picture.own.acks;
  showsOwnLane = this.picture.rows.some(({ name }) => name === this.picture.own.row.name);

  mount(stage) {
    super.mount(stage);
    this.widget.report = (_, preview) => queueMicrotask(() => this.onAction(preview));
  }

  /** Handle a jump to the `costliest` decision, a turn of the dial to `rate`, or a click in `row` at `time`. */
  onAction({ rate, id, time, row, costliest }) {
    if (costliest) {
      this.playerView.moveTo(time, this.focus);
      this.deck.openView(this.playerView);
      return;
    }
    if (rate !== undefined) Object.assign(this, { noiseRate: rate, lastPreviewId: id });
    else if (row === this.picture.own.row.name) {
      const isWithinInput = 0 <= time && time < this.picture.series.arrivals.length;
      if (isWithinInput) this.ownAcks = toggleStep(this.ownAcks, Math.floor(time));
    } else if (this.answers?.saved[row]) this.focus = row;
    this.draw();
  }

  get playerView() {
    return this.deck.slide.views.find((view) => view instanceof PlayerView);
  }

  setState(changes) {
    Object.assign(this, changes);
    this.draw();
    this.deck.fitToWindow();
  }

  /**
   * Return the timeline's `data` with the lane of the reader's own acks added, updated or removed.
   * While the acks are still the saved ones, Python's version of the lane is kept, because it also shows the losses.
   */
  withOwnLane(data) {
    const { own } = this.picture;
    const isOwnRow = (row) => belongsToLane(row, own.row.name);
    const hasSavedAcks = this.ownAcks === own.acks;
    if (this.showsOwnLane && hasSavedAcks && data.rows.some(isOwnRow)) return data;
    const rows = data.rows.filter((row) => !isOwnRow(row));
    if (this.showsOwnLane) rows.push(buildOwnLane(own, data.series.arrivals, this.ownAcks));
    // What Python said about the saved acks does not apply to other acks.
    const annotations = data.annotations?.filter(({ lane }) => lane !== own.row.name);
    return { ...data, rows, annotations, caption: this.focus === own.row.name ? null : data.caption };
  }

  /** Return the buttons above the picture. */
  buttons() {
    const toggleOwnLane = () => this.setState({ showsOwnLane: !this.showsOwnLane });
    const buttons = [{ label: "My own acks", isPressed: this.showsOwnLane, onClick: toggleOwnLane }];
    if (this.noiseRate !== null)
      buttons.push({ label: "Restore the original prediction", onClick: () => this.setState({ noiseRate: null }) });
    return buttons;
  }

  /** Look up and render the precomputed timeline for the current noise rate and the lane in focus. */
  draw() {
    const { saved, notches, dial } = this.answers ?? {};
    const isDialTurned = this.noiseRate !== null;
    const picturesByFocus = isDialTurned ? notches[Math.round(this.noiseRate / dial.notch)] : saved;
    const picture = this.withOwnLane({ ...this.picture, ...picturesByFocus?.[this.focus] });
    const hints = [
      saved && "Click a lane to see why it lost.",
      this.showsOwnLane && "Click in your own lane to place an ack.",
    ];
    const options = {
      dial: isDialTurned ? { ...dial, rate: this.noiseRate } : dial,
      live: true,
      previewed: this.lastPreviewId,
      opens: !isDialTurned, // The player exists only for the saved prediction.
      pick: "explain a lane, or ack in your own",
      hint: hints.filter(Boolean).join(" "),
    };
    this.render({ ...picture, ...options }, { buttons: this.buttons() });
  }
}

/** Return the player's `data` without the what-if of the lane called `name`, if that lane has one. */
function withoutWhatIf(data, name) {
  const whatIf = data.algorithms.find((algorithm) => algorithm.base === name && algorithm.name !== name);
  if (!whatIf) return data;
  const rows = data.rows.filter((row) => !belongsToLane(row, whatIf.name));
  return { ...data, rows, algorithms: data.algorithms.filter((algorithm) => algorithm !== whatIf) };
}

/**
 * Return the player's `data` with `whatIf` inserted below the lane called `name`.
 * `whatIf` holds only its differences from that lane, so its trace and its running cost are rebuilt here.
 */
function withWhatIf(data, name, whatIf) {
  const algorithms = [...data.algorithms];
  const baseIndex = algorithms.findIndex((algorithm) => algorithm.name === name);
  const columns = { ...algorithms[baseIndex].columns, ...whatIf.changes.columns };
  algorithms.splice(baseIndex + 1, 0, { ...algorithms[baseIndex], ...whatIf.changes, columns });

  const rows = [...data.rows];
  const [lane, ...strips] = whatIf.rows;
  // The trace counts the waiting requests before each decision, and the lane after it.
  const waiting = columns.waiting.map((count, step) => (columns.ack[step] ? 0 : count));
  const costs = runningCosts(columns.ack, waiting, data.d);
  const lastBaseRow = rows.findLastIndex((row) => belongsToLane(row, name));
  rows.splice(lastBaseRow + 1, 0, { ...lane, costs, waiting }, ...strips);
  return { ...data, rows, algorithms };
}

class PlayerView extends StillView {
  data = { ...this.picture, jumpCount: 0, takeFocus: false };

  mount(stage) {
    this.widget = new Player(stage);
  }

  /** Close the player, and remember its position for the next time that the view opens. */
  close() {
    const { step, focus, hideFuture } = this.widget;
    this.moveTo(step, focus.name);
    this.data.hideFuture = hideFuture;
    super.close();
  }

  /** Set the step and the lane in focus for the next drawing. The player moves only when `jumpCount` has changed. */
  moveTo(step, focus) {
    this.data = { ...this.data, step, focus, jumpCount: this.data.jumpCount + 1 };
  }

  canStep(direction) {
    return direction > 0 ? !this.widget.isAtEnd : this.widget.step > 0;
  }

  /** Replace the what-if of the lane called `name` with the what-if at `step`, or only remove it if `undo` is set. */
  onAction({ fork, name, step, undo }) {
    if (!fork) return;
    this.data = { ...withoutWhatIf(this.data, name), hideFuture: this.widget.hideFuture };
    if (undo) this.moveTo(step, name);
    else {
      const whatIf = this.answers[name][step];
      this.data = withWhatIf(this.data, name, whatIf);
      this.moveTo(step, whatIf.changes.name);
    }
    this.draw();
  }

  draw() {
    this.render({ ...this.data, forkable: Boolean(this.answers), oneFork: true });
  }
}

class ExerciseView extends StillView {
  // This is undefined for an exercise that is answered by drawing, which needs the app.
  answer = this.picture.form && new Answer(this.picture, `${location.pathname}#${this.slideIndex}`);
  mark = null;
  hidesSolution = Boolean(this.answer); // The worked solution is offered only after the reader presses Check.

  /** Restore the answer from a link's `token` or from storage, and discard the mark if the answer has changed. */
  async restore(token) {
    const stepsBefore = String(this.answer?.steps);
    await this.answer?.restore(token);
    if (String(this.answer?.steps) !== stepsBefore) this.mark = null;
  }

  /** Add the step that was clicked at `time` to the answer, or remove it, and discard the mark. */
  onAction({ time }) {
    const choosesBoundaries = this.picture.rows.some(({ between }) => between);
    const step = choosesBoundaries ? Math.round(time) : Math.floor(time);
    if (!this.picture.choices.includes(step)) return;
    this.answer.set(toggleStep(this.answer.steps, step));
    this.mark = null;
    this.draw();
    this.deck.updateLinks();
  }

  /** Look up and show the answer's precomputed mark. Answers are indexed by the bit mask of their choices. */
  check() {
    const mask = this.answer.steps.reduce((sum, step) => sum + 2 ** this.picture.choices.indexOf(step), 0);
    const markIndex = this.answers.markOf[mask];
    this.mark = this.answers.marks[markIndex];
    this.hidesSolution = false;
    this.draw();
  }

  /** Return `row` with the reader's steps added to the given ones, if it is the row that the reader answers in. */
  withAnswer(row) {
    return row.field ? { ...row, [row.field]: sortSteps([...row.given, ...this.answer.steps]) } : row;
  }

  /** Render the exercise with the reader's answer, and with the mark if the answer has been checked. */
  draw() {
    const { picture, mark, legend: task } = this;
    const { rule } = picture;
    if (!this.answer) {
      const legend = `Drawing needs the dapviz app${this.deck.slide.link ? ": open it with the link above" : ""}.`;
      this.render(picture, { task, rule, legend });
      return;
    }
    const rows = (mark ? this.answers.checked : picture).rows.map((row) => this.withAnswer(row));
    const spotlight = mark?.spotlight ?? [];
    const buttons = [
      { label: "Check", isPrimary: true, onClick: () => this.check() },
      { label: "Link to hand in", onClick: () => this.deck.showHandInLink() },
    ];
    this.render({ ...picture, rows, spotlight }, { task, rule, legend: "", buttons, mark: mark ?? {} });
  }
}

export const VIEWS = { still: StillView, explore: ExploreView, player: PlayerView, exercise: ExerciseView };
