// A row's label and note: in the left column or, in a narrow plot, on a line above the row.
import { compact, escapeHtml } from "../common/format.js";
import { text } from "./svg.js";
import { textWidth, wrapText } from "./typography.js";

const LABEL_PADDING = 12; // between the labels and the data
const MAX_LABEL_LINES = 2;
const MAX_THIN_ROW_NOTE_LINES = 2;
const MAX_UNLABELLED_COUNT = 12; // the scale of a row of bars is printed only if it is too large to count by eye

/** Return the font size and the weight of a row's label. Data is labelled more strongly than brackets are. */
function labelStyle(row, plot) {
  if (row.kind === "bands" || row.secondary) return { size: plot.fontSize - 1, weight: 400 };
  return { size: plot.fontSize + 1, weight: 700 };
}

const noteSize = (plot) => plot.fontSize - 1;
const lineHeight = (size) => Math.round(1.2 * size);

/** Return the lines of a row's label and of the longest version of its note that fits beside the row. */
function labelLines(row, plot) {
  const { size, weight } = labelStyle(row, plot);
  const width = plot.left - LABEL_PADDING;
  const label = wrapText(row.label, width, plot.font(size, weight));
  if (label.length > MAX_LABEL_LINES) {
    label.length = MAX_LABEL_LINES;
    const lastLine = label.pop();
    label.push(`${lastLine.slice(0, -1)}…`);
  }

  const overhang = row.kind === "lane" ? 14 : 4; // pixels beyond the row that the text may use
  const heightForNote = row.height + overhang - label.length * lineHeight(size);
  const isThinRow = row.fixed;
  const maxNoteLines = isThinRow ? MAX_THIN_ROW_NOTE_LINES : Math.floor(heightForNote / lineHeight(noteSize(plot)));
  const wrapNote = (note) => wrapText(note ?? "", width, plot.font(noteSize(plot)));
  const fits = (lines) => lines.length > 0 && lines.length <= maxNoteLines;
  return { label, note: [row.note, row.shortNote].map(wrapNote).find(fits) ?? [] };
}

/** Return the height of a row's label and note in the left column. */
export function labelHeight(row, plot) {
  const { label, note } = labelLines(row, plot);
  return label.length * lineHeight(labelStyle(row, plot).size) + note.length * lineHeight(noteSize(plot));
}

/** Return the markup of a note, in which the word "pink" has the colour that it names. */
function noteMarkup(note, row, plot) {
  if (!row.differenceColour) return escapeHtml(note);
  return escapeHtml(note).replace("pink", `<tspan fill="${plot.textColour(row.differenceColour)}">pink</tspan>`);
}

/** Draw a row's label and, under it, its note in the plot's left column. The selected lane's label is underlined. */
function drawLabelInColumn(row, plot) {
  const { size, weight } = labelStyle(row, plot);
  const { label, note } = labelLines(row, plot);
  const height = labelHeight(row, plot);
  // A lane's label stands on the lane's baseline, and may reach into the space above the lane.
  const centred = row.top + Math.max(0, row.height - height) / 2;
  let y = row.kind === "lane" ? Math.min(centred + 4, row.top + row.height - height + 2) : centred;
  const isUnderlined = row.focused && row.kind === "lane";
  const attributes = `font-size="${size}" font-weight="${weight}" ${isUnderlined ? 'text-decoration="underline"' : ""}`;

  let svg = "";
  for (const line of label) {
    y += lineHeight(size);
    svg += text(0, y - 0.3 * size, line, plot.textColour(row.colour), attributes);
  }
  for (const line of note) {
    y += lineHeight(noteSize(plot));
    svg += `<text x="0" y="${Math.round(y - 4)}" fill="${plot.mutedInk}" font-size="${noteSize(plot)}">${noteMarkup(line, row, plot)} </text>`;
  }
  return svg;
}

/** Draw the label and the note on one line above the row, or below a mirrored row, leaving `reservedWidth` free. */
function drawLabelOnLine(row, plot, reservedWidth) {
  const { size, weight } = labelStyle(row, plot);
  const room = plot.frame.width - reservedWidth - textWidth(row.label, plot.font(size, weight)) - 8;
  const note = [row.note, row.shortNote].find((version) => version && textWidth(version, plot.font(12)) < room) ?? "";
  const underline = row.focused && row.kind === "lane" ? 'text-decoration="underline"' : "";
  return `<text x="${plot.left}" y="${plot.headingBaseline(row)}"><tspan fill="${plot.textColour(row.colour)}"
    font-size="${size}" font-weight="${weight}" ${underline}>${escapeHtml(row.label)}</tspan><tspan dx="8" font-size="12"
    fill="${plot.mutedInk}">${noteMarkup(note, row, plot)}</tspan></text>`;
}

/** Print the ends of a row's scale where the picture alone does not reveal them. */
function drawScaleEnds(row, plot) {
  const [bottom, top] = plot.drawnScales[row.scale];
  // Mirrored bars hang under another row of bars, which already shows their scale.
  const hasTallBars = row.kind === "bars" && top > MAX_UNLABELLED_COUNT && !row.mirrored;
  if (!hasTallBars && row.kind !== "lines") return "";
  const label = (value, y) => text(plot.left + 2, y, compact(value), plot.mutedInk, 'class="scale" font-size="11"');
  return label(top, row.top + 9) + (bottom ? label(bottom, row.top + row.height - 3) : "");
}

/** Draw a row's label. In a narrow plot, `reservedWidth` at the right end of the label's line is kept for results. */
export function drawLabel(row, plot, reservedWidth) {
  if (row.of) {
    // The row is a thin strip that belongs to the lane named `of`, so its label is small.
    const attributes = 'text-anchor="end" font-size="12"';
    return plot.hasColumns ? text(plot.left - LABEL_PADDING, row.top + 12.5, row.label, plot.mutedInk, attributes) : "";
  }
  const label = plot.hasColumns ? drawLabelInColumn(row, plot) : drawLabelOnLine(row, plot, reservedWidth);
  return label + drawScaleEnds(row, plot);
}
