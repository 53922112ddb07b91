// The HTML that explains one lane at one step: the sentence, the pseudocode and the gauges.
// Every number comes from the lane's trace. `lane.counted` names the trace columns that hold counts instead of costs.
import { clamp, cost, distinctCosts, escapeHtml, formatCount } from "../common/format.js";

const PLACEHOLDER = /\{(\w+)\}/g;
const LIMIT_POSITION = 0.8; // a meter's limit stands at this share of its track, so that an excess is visible

/** Replace each `{column}` in a sentence with that column's value at a step, in bold. */
function fillTemplate(template, { columns, counted }, step) {
  const names = [...template.matchAll(PLACEHOLDER)].map((match) => match[1]);
  const costNames = names.filter((name) => !counted.includes(name));
  // Use enough digits to tell the costs apart, from each other and from 1, the cost of an ack.
  const costTexts = distinctCosts([...costNames.map((name) => columns[name][step]), 1]);
  const format = (name) =>
    counted.includes(name) ? formatCount(columns[name][step]) : costTexts[costNames.indexOf(name)];
  return escapeHtml(template).replace(PLACEHOLDER, (_, name) => `<b>${format(name)}</b>`);
}

/** Say what a decision lost against OPT, or that it was a tie. Return "" if there is no `loss` to describe. */
function hindsightHtml(loss, isAck) {
  if (!loss) return "";
  if (!loss.lost) return `In hindsight, ${isAck ? "waiting" : "an ack"} would have been just as good.`;
  return `In hindsight this ${isAck ? "ack" : "wait"} lost <b>${cost(loss.lost)}</b>: too ${isAck ? "early" : "late"}.`;
}

/**
 * Explain the lane's decision at a step. A second paragraph adds what follows from the decision, and what it lost.
 * `whatIfEffect` describes the consequences if the user forced the decision, and is absent while the future is hidden.
 */
export function sentenceHtml(lane, step, loss, whatIfEffect) {
  const { columns, sentences } = lane;
  const isAck = columns.ack[step];
  const isForced = columns.overridden?.[step];
  let decision = fillTemplate(sentences[columns.event[step]], lane, step);
  if (isForced) decision += ` <b>You made it ${isAck ? "ack" : "wait"} instead.</b>`;

  const noteTemplate = sentences[columns.note[step]];
  let consequence = "";
  if (isForced && whatIfEffect) consequence = escapeHtml(whatIfEffect).replace(/\*\*(.+?)\*\*/g, "<b>$1</b>");
  else if (noteTemplate) consequence = fillTemplate(noteTemplate, lane, step);

  const details = [consequence, hindsightHtml(loss, isAck)].filter(Boolean).join(" ");
  return details ? `<p>${decision}</p><p class="note">${details}</p>` : `<p>${decision}</p>`;
}

/** Return the lane's pseudocode as list items, highlighting the lines of the step's decision and of its note. */
export function pseudocodeHtml({ columns, pseudocode }, step) {
  const highlight = (events) => {
    if (events.includes(columns.event[step])) return 'class="live" aria-current="step"';
    return events.includes(columns.note[step]) ? 'class="also"' : "";
  };
  const listItem = ([line, events]) =>
    `<li ${highlight(events)} style="--indent:${line.search(/\S/)}">${escapeHtml(line)}</li>`;
  return pseudocode.map(listItem).join("");
}

/** Format the value of a gauge that has no limit: as one of the gauge's words, a count or a cost. */
function formatGaugeValue(gauge, value, isCount) {
  if (gauge.words.length) return gauge.words[value];
  const hasNoTarget = gauge.value === "target" && value < 0;
  if (value === null || hasNoTarget) return "none";
  return isCount ? formatCount(value) : cost(value);
}

function chipHtml(gauge, value, isCount) {
  return `<span class="chip">${escapeHtml(gauge.label)} <b>${escapeHtml(formatGaugeValue(gauge, value, isCount))}</b></span>`;
}

/** Return a bar that shows a value against its limit. `value` is null at a step where it is not measured. */
function meterHtml(label, value, limit, isCount) {
  const [valueText, limitText] = isCount
    ? [formatCount(value), formatCount(limit)]
    : distinctCosts([value ?? 0, limit]);
  const filledShare = value ? clamp((LIMIT_POSITION * value) / limit, 0, 1) : 0;
  return `<div class="gauge ${value > limit ? "over" : ""}"><span>${escapeHtml(label)}</span>
    <b>${value === null ? "not measured now" : `${valueText} of ${limitText}`}</b>
    <div class="track"><div style="width:${100 * filledShare}%"></div></div></div>`;
}

/** Return the gauges that apply in the lane's phase at a step: a meter for each that has a limit, or else a chip. */
export function gaugesHtml({ columns, counted, gauges }, step) {
  const chips = [];
  const meters = [];
  for (const gauge of gauges) {
    if (gauge.phases.length && !gauge.phases.includes(columns.phase[step])) continue;
    const value = columns[gauge.value][step];
    const isCount = counted.includes(gauge.value);
    if (gauge.limit === null) {
      chips.push(chipHtml(gauge, value, isCount));
    } else {
      const limit = gauge.limit in columns ? columns[gauge.limit][step] : gauge.limit; // a column's name, or a number
      meters.push(meterHtml(gauge.label, value, limit, isCount));
    }
  }
  return `<div class="chips">${chips.join("")}</div>${meters.join("")}`;
}
