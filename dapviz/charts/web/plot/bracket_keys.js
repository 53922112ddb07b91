// Keyboard access to the brackets that have an explanation. Each such row gets one invisible button, which lies over
// the current interval. The arrow keys move the button to another interval, and Enter opens the interval's page.
import { clamp } from "../common/format.js";
import { arrowStep, consume } from "../common/keys.js";
import { bracketSpan } from "./brackets.js";

export class BracketKeys {
  /** `onFocus(row, index)` shows an interval's explanation, `onBlur()` hides it, and `onPress(row, index)` opens it. */
  constructor(plot, callbacks) {
    Object.assign(this, { plot, callbacks, buttons: [] });
    plot.afterDraw.push(() => this.placeButtons());
  }

  get rows() {
    return this.plot.spec.still ? [] : this.plot.rows.filter((row) => row.explanation && row.values.length);
  }

  /**
   * Create the invisible button that makes the brackets of `this.rows[position]` usable by keyboard.
   * Its `interval` property is the index of the current interval, which the arrow keys change.
   */
  createButton(position) {
    const button = Object.assign(document.createElement("button"), { className: "bracket", interval: 0 });
    const report = (callback) => callback(this.rows[position], button.interval);
    button.onfocus = () => report(this.callbacks.onFocus);
    button.onblur = () => this.callbacks.onBlur();
    button.onclick = () => report(this.callbacks.onPress);
    button.onkeydown = (event) => {
      if (!arrowStep(event)) return;
      consume(event);
      button.interval += arrowStep(event);
      this.placeButtons();
      report(this.callbacks.onFocus);
    };
    this.plot.host.append(button);
    return button;
  }

  /** Keep one invisible button for each row of brackets, and lay it over the row's current interval. */
  placeButtons() {
    const { plot, rows } = this;
    for (const button of this.buttons.splice(rows.length)) button.remove();
    for (const [position, row] of rows.entries()) {
      this.buttons[position] ??= this.createButton(position);
      const button = this.buttons[position];
      button.interval = clamp(button.interval, 0, row.values.length - 1);
      const [left, right] = bracketSpan(row, button.interval, plot.frame);
      const x = plot.left + clamp(left, 0, plot.frame.width);
      button.style.cssText = `left:${x}px;top:${row.top}px;width:${Math.max(4, right - left)}px;height:${row.height}px`;
      button.setAttribute("aria-label", `${row.label}. The arrow keys choose an interval.`);
    }
  }
}
