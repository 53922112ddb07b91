// What the player says about one algorithm at one step, as HTML. Every number comes from the trace.
import { clamp, cost, distinctCosts, escaped, plain } from "../common/format.js";

const FIELD = /\{(\w+)\}/g;

function filled(template, { columns, counted }, step) {
  const names = [...template.matchAll(FIELD)].map((match) => match[1]).filter((name) => !counted.includes(name));
  // Several sentences compare with the cost of an ack, so a cost must not round to 1 either.
  const costs = distinctCosts([...names.map((name) => columns[name][step]), 1]);
  return escaped(template).replace(
    FIELD,
    (_, name) => `<b>${counted.includes(name) ? plain(columns[name][step]) : costs[names.indexOf(name)]}</b>`,
  );
}

function hindsight(loss, acked) {
  if (!loss) return "";
  if (!loss.lost) return `In hindsight, ${acked ? "waiting" : "an ack"} would have been just as good.`;
  return `In hindsight this ${acked ? "ack" : "wait"} lost <b>${cost(loss.lost)}</b>: too ${acked ? "early" : "late"}.`;
}

/** `loss` is what the step's decision lost, if anything is to be said about that. A what-if's lane has an `outcome`. */
export function sentence(algorithm, step, loss, { effect, outcome }) {
  const { columns, sentences } = algorithm;
  const [note, acked] = [sentences[columns.note[step]], columns.ack[step]];
  const instead = columns.overridden?.[step] ? ` <b>You made it ${acked ? "ack" : "wait"} instead.</b>` : "";
  const ends = instead && outcome && `${escaped(effect)} In the end it pays <b>${escaped(outcome)}</b>.`;
  const more = [ends || (note && filled(note, algorithm, step)), hindsight(loss, acked)].filter(Boolean).join(" ");
  return `<p>${filled(sentences[columns.event[step]], algorithm, step)}${instead}</p>${more && `<p class="note">${more}</p>`}`;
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

function chip({ label, value: name, words }, value, counted) {
  const isNone = value === null || (name === "target" && value < 0);
  const number = () => (isNone ? "none" : counted.includes(name) ? plain(value) : cost(value));
  return `<span class="chip">${escaped(label)} <b>${escaped(words.length ? words[value] : number())}</b></span>`;
}

function meter(label, value, limit, isCount) {
  const [shown, against] = isCount ? [plain(value), plain(limit)] : distinctCosts([value ?? 0, limit]);
  // The limit stands at four fifths of the track, so that passing it can be seen.
  const share = value ? clamp((0.8 * value) / limit, 0, 1) : 0;
  return `<div class="gauge ${value > limit ? "over" : ""}"><span>${escaped(label)}</span>
    <b>${value === null ? "not measured now" : `${shown} of ${against}`}</b>
    <div class="track"><div style="width:${100 * share}%"></div></div></div>`;
}

export function gauges({ columns, counted, gauges: all }, step) {
  const watched = all.filter(({ phases }) => !phases.length || phases.includes(columns.phase[step]));
  const chips = watched
    .filter(({ limit }) => limit === null)
    .map((gauge) => chip(gauge, columns[gauge.value][step], counted));
  const meters = watched
    .filter(({ limit }) => limit !== null)
    .map(({ label, value, limit }) =>
      meter(label, columns[value][step], limit in columns ? columns[limit][step] : limit, counted.includes(value)),
    );
  return `<div class="chips">${chips.join("")}</div>${meters.join("")}`;
}
