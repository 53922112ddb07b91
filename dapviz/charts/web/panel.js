// What the player says about one algorithm at one step, as HTML. Every number comes from the trace.
import { clamp, cost, distinctCosts, escaped, plain } from "./format.js";

const COUNTED = new Set(["waiting", "target", "block"]);
const FIELD = /\{(\w+)\}/g;

function filled(template, columns, step) {
  const names = [...template.matchAll(FIELD)].map((match) => match[1]).filter((name) => !COUNTED.has(name));
  // Several sentences compare with the cost of an ack, so a cost must not round to 1 either.
  const costs = distinctCosts([...names.map((name) => columns[name][step]), 1]);
  return escaped(template).replace(
    FIELD,
    (_, name) => `<b>${COUNTED.has(name) ? plain(columns[name][step]) : costs[names.indexOf(name)]}</b>`,
  );
}

export function sentence({ columns, sentences }, step) {
  const note = sentences[columns.note[step]];
  const main = filled(sentences[columns.event[step]], columns, step);
  return `<p>${main}</p>${note ? `<p class="note">${filled(note, columns, step)}</p>` : ""}`;
}

export function pseudocode({ columns, pseudocode: lines }, step) {
  const classOf = (events) => {
    if (events.includes(columns.event[step])) return 'class="live" aria-current="step"';
    return events.includes(columns.note[step]) ? 'class="also"' : "";
  };
  const item = ([words, events]) =>
    `<li ${classOf(events)} style="--indent:${words.search(/\S/)}">${escaped(words)}</li>`;
  return lines.map(item).join("");
}

function chip({ label, value: name, words }, value) {
  const number = () => (value < 0 ? "none" : COUNTED.has(name) ? plain(value) : cost(value));
  return `<span class="chip">${escaped(label)} <b>${escaped(words.length ? words[value] : number())}</b></span>`;
}

function meter(label, value, limit) {
  const [shown, against] = distinctCosts([value ?? 0, limit]);
  // The limit stands at four fifths of the track, so that passing it can be seen.
  const share = value ? clamp((0.8 * value) / limit, 0, 1) : 0;
  return `<div class="gauge ${value > limit ? "over" : ""}"><span>${escaped(label)}</span>
    <b>${value === null ? "–" : `${shown} / ${against}`}</b>
    <div class="track"><div style="width:${100 * share}%"></div></div></div>`;
}

export function gauges({ columns, gauges: all }, step) {
  const watched = all.filter(({ phases }) => !phases.length || phases.includes(columns.phase[step]));
  const chips = watched.filter(({ limit }) => limit === null).map((gauge) => chip(gauge, columns[gauge.value][step]));
  const meters = watched
    .filter(({ limit }) => limit !== null)
    .map(({ label, value, limit }) =>
      meter(label, columns[value][step], limit in columns ? columns[limit][step] : limit),
    );
  return `<div class="chips">${chips.join("")}</div>${meters.join("")}`;
}
