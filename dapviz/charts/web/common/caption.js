// The caption under a picture. It says where the focused algorithm lost to OPT, and links to its costliest decision.
import { escapeHtml } from "./format.js";

/** Render `caption` into `element`, or hide the element if there is no caption. */
export function showCaption(element, caption) {
  element.hidden = !caption;
  if (!caption) return;
  const button = caption.step === null ? "" : `<button data-do="costliest">${escapeHtml(caption.button)}</button>`;
  const symbols = caption.key ? ` <small>Symbols: ${escapeHtml(caption.key)}.</small>` : "";
  const html = `<p><b>${escapeHtml(caption.label)}</b> ${escapeHtml(caption.text)}${symbols}</p>${button}`;
  element.style.setProperty("--own", caption.colour);
  // Replacing the button between a press and its release would lose the click, so leave unchanged HTML alone.
  if (html === element.renderedHtml) return;
  element.innerHTML = html;
  element.renderedHtml = html;
}
