// The plot's tooltip, which shows details on demand: every row's value at a step, or the explanation of one interval.
import { escapeHtml, formatCount } from "../common/format.js";
import { explainInterval, intervalRange } from "./brackets.js";
import { clockAt } from "./clock.js";
import { describeWeakSpot } from "./heat.js";
import { KINDS } from "./rows.js";

const TIP_GAP = 14; // between the tooltip and what it describes

export class Tooltip {
  constructor(plot) {
    this.plot = plot;
    plot.host.insertAdjacentHTML(
      "beforeend",
      '<div class="brush" hidden></div><div class="tip" role="status" hidden></div>',
    );
    [this.highlight, this.tip] = plot.host.querySelectorAll(".brush, .tip");
  }

  hide() {
    this.highlight.hidden = this.tip.hidden = true;
  }

  /** Shade the range of time from `start` to `stop` in all rows. */
  highlightRange(start, stop) {
    const { plot } = this;
    const [left, right] = [plot.xOf(Math.max(start, plot.view[0])), plot.xOf(Math.min(stop, plot.view[1]))];
    this.highlight.hidden = false;
    this.highlight.style.cssText = `left:${left}px;width:${Math.max(1, right - left)}px;height:${plot.bottom}px`;
  }

  /** Show `html` beside the horizontal range from `left` to `right`, at the height `top` if the plot has room there. */
  show(html, { left, right, top }, isCard = false) {
    const { plot, tip } = this;
    Object.assign(tip, { innerHTML: html, hidden: false });
    tip.classList.toggle("card", isCard);
    tip.style.left = 0; // so that the old position does not limit the width
    const fitsOnRight = right + TIP_GAP + tip.offsetWidth < plot.drawnWidth;
    tip.style.left = `${fitsOnRight ? right + TIP_GAP : Math.max(0, left - TIP_GAP - tip.offsetWidth)}px`;
    tip.style.top = `${Math.max(0, Math.min(top, plot.bottom - tip.offsetHeight))}px`;
  }

  /** Return [label, description] for each row at a step. `y` is the pointer's height, or null for the keyboard. */
  describeRows(step, y) {
    const { plot } = this;
    // While the user draws on a series (`seriesInHand`), only its row is listed, so that the other rows stay visible.
    const rows = plot.rows.filter((row) => !plot.seriesInHand || (row.editable && row.series === plot.seriesInHand));
    // A strip that belongs to a lane (`row.of`) is listed as a continuation of that lane.
    let lines = rows.map((row) => [
      row.of ? `… ${row.label}` : row.label,
      KINDS[row.kind].describe(row, step, plot.spec.series),
    ]);
    // In a row with a heat map of weak spots, the keyboard gets the step's worst cell as an extra line. The pointer gets
    // the cell under it alone, because the other rows would bury its number.
    for (const row of rows.filter((candidate) => plot.isMapped(candidate))) {
      if (y === null) {
        const worstCell = describeWeakSpot(plot.map, row, step, null);
        if (worstCell) lines.unshift(worstCell);
      } else if (row === plot.rowAt(y)) {
        const pointedCell = describeWeakSpot(plot.map, row, step, plot.countAt(row, y));
        if (pointedCell) lines = [pointedCell];
      }
    }
    return lines.filter(([, description]) => description);
  }

  /** Show every row's value at a step. `y` is the pointer's height, or null for the keyboard. */
  showStep(step, y = null) {
    const { plot } = this;
    if (!plot.spec.length) return;
    const stepNumber = step + plot.frame.origin;
    const heading = `<b>Step ${formatCount(stepNumber)}</b> ${plot.spec.clock ? clockAt(plot.spec.clock, stepNumber) : ""}`;
    const toHtml = ([label, description]) => `<div><span>${escapeHtml(label)}</span> ${escapeHtml(description)}</div>`;
    const place = { left: plot.xOf(step), right: plot.xOf(step + 1), top: y === null ? Infinity : y + TIP_GAP };
    this.show(heading + this.describeRows(step, y).map(toHtml).join(""), place);
    this.highlightRange(step, step + 1);
  }

  /** Explain one interval of a row of brackets. `linkHtml` is added at the end, to lead to the interval's page. */
  showInterval(row, index, linkHtml) {
    const { plot } = this;
    const [start, stop] = [row.edges[index], row.edges[index + 1]];
    const heading = `<b>${escapeHtml(row.explanation.title)}, ${intervalRange(row, index, plot.frame.origin)}</b>`;
    const place = { left: plot.xOf(start), right: plot.xOf(stop), top: row.bottom + 4 };
    this.show(`${heading}<p>${escapeHtml(explainInterval(row, index))}</p>${linkHtml}`, place, true);
    this.highlightRange(start, stop);
  }

  /** Show how a row's result is made up, beside the results' column. */
  showResult(row) {
    const { plot } = this;
    const html = `<b>${escapeHtml(row.label)}</b><p>${escapeHtml(row.details)}</p>`;
    this.show(html, { left: plot.resultsLeft, right: plot.drawnWidth, top: row.top }, true);
    this.highlight.hidden = true;
  }
}
