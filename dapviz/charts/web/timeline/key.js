// The key above a timeline: each of a lane's symbols, with Python's words for it.
import { escapeHtml } from "../common/format.js";

const KEY_SYMBOLS = {
  ack: '<svg width="12" height="16"><path d="M1 0h10l-4 6.5V16h-2V6.5Z" fill="currentColor"/></svg>',
  waiting: '<svg width="24" height="16"><path d="M0 16v-4h8V7h8V2h8v14Z" fill="currentColor" opacity="0.32"/></svg>',
  figure: "<small>0.55</small>",
};

export function showLegend(list, entries = []) {
  const html = entries
    .map(([symbol, words]) => `<li><i aria-hidden="true">${KEY_SYMBOLS[symbol]}</i>${escapeHtml(words)}</li>`)
    .join("");
  list.hidden = !html;
  if (html !== list.shown) list.innerHTML = list.shown = html;
}
