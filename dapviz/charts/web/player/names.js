// Transparent buttons over the names of the player's lanes, so that a lane can be selected by pointer or by keyboard.
import { textWidth } from "../plot/typography.js";

function createLaneButton({ name, label }) {
  const button = document.createElement("button");
  button.title = `Explain ${label}`;
  button.setAttribute("aria-label", button.title);
  button.dataset.focus = name;
  return button;
}

/** Return the box, in pixels, that covers a row's name: to the left of the row, or in the heading above it. */
function laneNameBox(row, plot) {
  if (plot.hasColumns) return { left: 0, top: row.top - 3, width: plot.left - 7, height: row.height + 6 };
  const width = textWidth(row.label, plot.font(14, 700)) + 10;
  return { left: plot.left - 4, top: row.slotTop, width, height: row.top - row.slotTop };
}

export class LaneButtons {
  constructor(plot) {
    this.plot = plot;
    this.container = document.createElement("div");
    this.container.className = "names";
    this.container.setAttribute("role", "group");
    this.container.setAttribute("aria-label", "Lane to explain");
    plot.host.append(this.container);
    plot.afterDraw.push(() => this.positionButtons());
  }

  /** Show a button for each of the `lanes`, unless there is only one, and mark the selected lane's as pressed. */
  update(lanes, selectedName) {
    const laneNames = JSON.stringify(lanes.map(({ name }) => name));
    // Replacing the buttons loses the keyboard focus, so do it only when the lanes have changed.
    if (laneNames !== this.laneNames) this.container.replaceChildren(...lanes.map(createLaneButton));
    this.laneNames = laneNames;
    this.container.hidden = lanes.length < 2;
    for (const button of this.container.children)
      button.setAttribute("aria-pressed", button.dataset.focus === selectedName);
  }

  /** Move each button over the name of its lane in the plot. */
  positionButtons() {
    for (const button of this.container.children) {
      const row = this.plot.rows.find(({ name }) => name === button.dataset.focus);
      const { left, top, width, height } = laneNameBox(row, this.plot);
      button.style.cssText = `left:${left}px;top:${top}px;width:${width}px;height:${height}px`;
    }
  }
}
