// Annotations: a few words above a lane, with a line that points at the steps that they describe.
import { clamp } from "../common/format.js";
import { fixed, text } from "./svg.js";
import { textWidth } from "./typography.js";

const LEADER_LENGTH = 22;

/** Draw a dotted line from the prediction's bar at `causeStep`, which misled the algorithm, down to its lane. */
function drawCauseLine({ causeStep }, lane, plot) {
  const prediction = plot.rows.find((row) => row.mirrored);
  const isInView = causeStep >= plot.frame.first && causeStep <= plot.frame.last;
  if (causeStep === null || !isInView || !prediction || !plot.hasColumns) return "";
  const path = `M${fixed(plot.xOf(causeStep + 0.5))} ${prediction.top}V${lane.top}`;
  return `<path d="${path}" stroke="${prediction.differenceColour}" stroke-width="1.3" stroke-dasharray="1.5 3.5"/>`;
}

/** Return the first of an annotation's texts that fits in `maxWidth`, or else the last, which is the shortest. */
function chooseAnnotationText(annotation, lane, widthOf, maxWidth) {
  // A remark stands between two lanes, so it names its lane where there is room.
  const withAndWithoutName = (version) => [`${lane.label}: ${version}`, version];
  const versions = annotation.isKey ? annotation.texts : annotation.texts.flatMap(withAndWithoutName);
  return versions.find((version) => widthOf(version) < maxWidth) ?? versions.at(-1);
}

/** Return the y coordinate at which an annotation's leader line ends: just above an ack, or in the lane's shading. */
function leaderEndY(annotation, lane, plot) {
  if (annotation.isAck) return lane.top - 2;
  const waiting = lane.waiting[Math.floor(annotation.time - 0.5)] ?? 0; // the shading starts in mid-step
  return lane.top + plot.scaleOf(lane)(waiting) + 2;
}

/**
 * Draw a few words above a lane, with a leader line to the ack or the waiting requests that they describe.
 * An annotation with `isKey` is a legend for the lane, and is drawn more lightly than a remark on a mistake.
 */
function drawAnnotation(annotation, lane, plot) {
  const { frame } = plot;
  if (annotation.time < plot.view[0] || annotation.time > plot.view[1]) return "";
  const weight = annotation.isKey ? 400 : 600;
  const size = plot.fontSize - 1;
  const widthOf = (content) => textWidth(content, plot.font(size, weight));
  const content = chooseAnnotationText(annotation, lane, widthOf, frame.width);

  // The text goes on the side of its target that has more room, and stays inside the plot.
  const targetX = plot.xOf(annotation.time);
  const isOnLeft = targetX - plot.left > frame.width / 2;
  const preferredX = isOnLeft ? targetX - LEADER_LENGTH - widthOf(content) : targetX + LEADER_LENGTH;
  const x = clamp(preferredX, plot.left, plot.left + frame.width - widthOf(content));
  const baseline = lane.top - 3;

  // The leader runs sideways from the text and then down to the lane's shading. Under the text, it only runs down.
  const isUnderText = targetX > x - 5 && targetX < x + widthOf(content) + 5;
  const leaderStart = isOnLeft ? x + widthOf(content) + 4 : x - 4;
  const start = isUnderText
    ? `M${fixed(targetX)} ${lane.top}`
    : `M${fixed(leaderStart)} ${baseline - 4}H${fixed(targetX)}`;
  const targetY = leaderEndY(annotation, lane, plot);
  const colour = annotation.isKey ? plot.mutedInk : plot.textColour(lane.colour);
  return `<g class="${annotation.isKey ? "lane-key" : "annotation"}">${drawCauseLine(annotation, lane, plot)}
    <path d="${start}V${fixed(targetY)}" fill="none" stroke="${colour}" stroke-width="${annotation.isKey ? 0.8 : 1.2}"/>
    ${text(x, baseline, content, colour, `font-size="${size}" font-weight="${weight}"`)}</g>`;
}

export function drawAnnotations(plot) {
  const drawn = plot.rows.flatMap((row) => plot.annotationsOn(row).map((note) => drawAnnotation(note, row, plot)));
  return `<g>${drawn.join("")}</g>`;
}
