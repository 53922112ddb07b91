// The timeline component: a plot that can be drawn on, clicked and explored, by pointer or by keyboard.
import { Editor } from "./editor.js";
import { clamp } from "./format.js";
import { mounted } from "./mount.js";
import { PlotNavigator } from "./navigator.js";
import { Plot } from "./plot.js";

class Timeline {
  constructor(root) {
    root.className = "timeline";
    root.innerHTML = '<div class="plot" tabindex="0" role="application"></div><div class="tools"></div>';
    this.root = root;
    this.plot = new Plot(root.firstChild);
    this.editor = new Editor(this.plot, (strokes) => this.report("strokes", strokes));
    this.navigator = new PlotNavigator(this.plot, root.lastChild, ({ time }) => this.pick(time));
    this.picks = [];
    this.keyStep = 0;
    this.keyRow = 0;
    this.plot.host.onkeydown = (event) => this.key(event);
    this.plot.host.onblur = () => this.showHint();
    this.plot.host.onfocus = () => this.plot.host.matches(":focus-visible") && this.showKeys();
  }

  update(data) {
    this.data = data;
    this.picks = this.picks.filter(({ id }) => id > data.confirmed);
    this.plot.load({ ...data, series: this.editor.overlaid(data.series, data.confirmed) });
    this.plot.cursor = data.cursor ?? null;
    this.root.classList.toggle("pickable", Boolean(data.pick));
    this.root.inert = Boolean(data.still);
    this.plot.host.ariaLabel = data.alt;
    this.plot.draw();
    this.root.dataset.confirmed = data.confirmed;
    // The server has a session for us again, and has missed what was drawn while it had none.
    if (data.resumed && data.resumed !== this.resumed) this.editor.resend();
    this.resumed = data.resumed ?? this.resumed;
    if (this.plot.host.matches(":focus-visible")) this.showKeys();
    else this.showHint();
  }

  close() {
    this.plot.observer.disconnect();
  }

  pick(time) {
    if (!this.data.pick) return;
    this.picks.push({ id: Math.max(Date.now(), (this.picks.at(-1)?.id ?? this.data.confirmed) + 1), time });
    this.report("picks", [...this.picks]);
  }

  showHint() {
    this.navigator.hint.textContent = this.data.hint ?? "";
    this.navigator.rest();
  }

  showKeys() {
    const { rows } = this.editor;
    const keys = ["← → move"];
    if (rows.length) keys.push(`↑ ↓ change the ${rows[this.keyRow % rows.length].series}`);
    if (rows.length > 1) keys.push("Space switches series");
    if (this.data.pick) keys.push(`Enter to ${this.data.pick}`);
    this.navigator.hint.textContent = `Keys: ${keys.join(" · ")}`;
    this.navigator.describe(clamp(this.keyStep, this.plot.frame.first, this.plot.frame.last));
  }

  key(event) {
    const { plot, editor } = this;
    if ((event.ctrlKey || event.metaKey) && event.key === "z" && editor.rows.length)
      return this.report("undo", Date.now());
    const row = editor.rows[this.keyRow % editor.rows.length];
    const step = clamp(this.keyStep, plot.frame.first, plot.frame.last);
    const move = (by) => {
      this.keyStep = clamp(step + by * (event.shiftKey ? 10 : 1), 0, plot.spec.length - 1);
      plot.look(clamp(plot.view[0], this.keyStep + 1 - plot.span, this.keyStep), plot.span);
      plot.draw();
    };
    const action = {
      ArrowLeft: () => move(-1),
      ArrowRight: () => move(1),
      ArrowUp: row && (() => editor.nudge(row.series, step, 1)),
      ArrowDown: row && (() => editor.nudge(row.series, step, -1)),
      " ": row && (() => this.keyRow++),
      Enter: () => this.pick(step + 0.25),
    }[event.key];
    if (!action || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    action();
    this.showKeys();
  }
}

export default mounted(Timeline);
