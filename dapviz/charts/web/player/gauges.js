// The gauges, which show the numbers that an algorithm compares at a step. Every number comes from the lane's trace.
import { clamp, cost, distinctCosts, escapeHtml, formatCount } from "../common/format.js";

const LIMIT_POSITION = 0.8; // a meter's limit stands at this share of its track, so that an excess is visible

/** Return a gauge with its `value` and `limit` at a step. The value is null at a step where it is not measured. */
function readGauge(gauge, { columns, counted }, step) {
  const limit = gauge.limit in columns ? columns[gauge.limit][step] : gauge.limit; // a column's name, or a number
  const value = columns[gauge.value][step];
  const hasNoTarget = gauge.value === "target" && value < 0;
  return { ...gauge, value: hasNoTarget ? null : value, limit, isCount: counted.includes(gauge.value) };
}

/** Return how far a reading has come towards its limit, where 1 is the limit. */
function shareOfLimit({ value, limit, span }) {
  if (!value || limit === null) return 0;
  return span ? 1 - (limit - value) / span : value / limit;
}

/** Format a reading that has no limit: as one of the gauge's words, a count or a cost. */
function formatReading({ words, value, isCount }) {
  if (words.length) return words[value];
  if (value === null) return "none";
  return isCount ? formatCount(value) : cost(value);
}

/** Return a bar that shows a reading against its limit, with the comparison written beside the label. */
function meterHtml(reading) {
  const { label, value, limit, isCount } = reading;
  const [valueText, limitText] = isCount
    ? [formatCount(value), formatCount(limit)]
    : distinctCosts([value ?? 0, limit]);
  const isEqual = valueText === limitText;
  const isOver = value > limit && !isEqual;
  const sign = isOver ? "&gt;" : "&lt;";
  const comparison = value === null ? "not measured" : `${valueText} ${isEqual ? "=" : sign} ${limitText}`;
  const filledShare = clamp(LIMIT_POSITION * shareOfLimit(reading), 0, 1);
  return `<div class="gauge ${isOver ? "over" : ""}"><span>${escapeHtml(label)}</span> <b>${comparison}</b>
    <div class="track"><div style="width:${100 * filledShare}%"></div></div></div>`;
}

function gaugeHtml(reading) {
  if (reading.limit !== null) return meterHtml(reading);
  const [label, value] = [reading.label, formatReading(reading)].map(escapeHtml);
  return `<div class="gauge plain"><span>${label}</span> <b>${value}</b></div>`;
}

/**
 * Return the HTML of `all` gauges that apply at a step, of the one that is `deciding` the step, and of the `others`.
 * Python lists the candidates for each event. Of several, such as a timer's two limits, the fullest is shown.
 */
export function gaugesHtml(lane, step) {
  const { columns, gauges, decidingGauges } = lane;
  const appliesNow = ({ phases }) => !phases.length || phases.includes(columns.phase[step]);
  const current = gauges.filter(appliesNow);
  const readings = current.map((gauge) => readGauge(gauge, lane, step));

  const [event, followUpEvent] = [columns.event[step], columns.note[step]];
  const decidingColumns = decidingGauges[followUpEvent] ?? decidingGauges[event] ?? [];
  const candidates = readings.filter((_, index) => decidingColumns.includes(current[index].value));
  const [deciding] = candidates.sort((a, b) => shareOfLimit(b) - shareOfLimit(a));
  const others = readings.filter((reading) => reading !== deciding);
  return {
    deciding: deciding ? gaugeHtml(deciding) : "",
    others: others.map(gaugeHtml).join(""),
    all: readings.map(gaugeHtml).join(""),
  };
}
