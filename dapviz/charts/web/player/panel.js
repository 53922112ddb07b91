// The HTML that explains one lane at one step: the sentence and the pseudocode.
// Every number comes from the lane's trace. `lane.counted` names the trace columns that hold counts instead of costs.
import { cost, distinctCosts, escapeHtml, formatCount } from "../common/format.js";

const PLACEHOLDER = /\{(\w+)\}/g;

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
  const mistake = isAck ? "this ack was too early" : "waiting here was a mistake";
  return `In hindsight, ${mistake}, and lost <b>${cost(loss.lost)}</b> compared with the best choice.`;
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
  if (isForced) decision += ` <b>Your what-if forces ${isAck ? "an ack" : "a wait"} instead.</b>`;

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
