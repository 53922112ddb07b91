// A button over the name of each lane that the player can explain, for the pointer and the keyboard alike.

export class LaneNames {
  constructor(plot) {
    this.plot = plot;
    this.holder = Object.assign(document.createElement("div"), { className: "names", role: "group" });
    this.holder.ariaLabel = "Lane to explain";
    plot.host.append(this.holder);
    plot.afterDraw.push(() => this.place());
  }

  show(lanes, focus) {
    const names = JSON.stringify(lanes.map(({ name }) => name));
    // Only when they change, or a button would lose the keyboard's focus.
    if (names !== this.names) {
      const buttons = lanes.map(({ name, label }) => {
        const button = Object.assign(document.createElement("button"), { title: `Explain ${label}` });
        button.ariaLabel = button.title;
        button.dataset.focus = name;
        return button;
      });
      this.holder.replaceChildren(...buttons);
    }
    this.names = names;
    this.holder.hidden = lanes.length < 2;
    for (const button of this.holder.children) button.ariaPressed = button.dataset.focus === focus;
  }

  place() {
    const { plot } = this;
    for (const button of this.holder.children) {
      const row = plot.rows.find(({ name }) => name === button.dataset.focus);
      const [left, top, width] = plot.namesAtSide
        ? [0, row.top - 2, plot.left - 7]
        : [plot.left - 4, row.top - 18, 26 + 7.2 * row.label.length];
      button.style.cssText = `left:${left}px;top:${top}px;width:${width}px`;
    }
  }
}
