// The sentence under a picture that says where the lane in focus lost, with the way to its costliest decision.
import { escaped } from "./format.js";

export function showCaption(element, caption) {
  element.hidden = !caption;
  if (!caption) return;
  const button = caption.step === null ? "" : `<button data-do="costliest">${escaped(caption.button)}</button>`;
  const key = caption.key ? ` <small>Symbols: ${escaped(caption.key)}.</small>` : "";
  const html = `<p><b>${escaped(caption.label)}</b> ${escaped(caption.text)}${key}</p>${button}`;
  element.style.setProperty("--own", caption.colour);
  // Or a press that spans an update would be lost with its button.
  if (html !== element.shown) element.innerHTML = element.shown = html;
}
