// What the controls of controls.py do in the browser. Each shows its new value at once, and posts it as an action.
import { shortcutKey } from "../../charts/web/common/keys.js";

const TYPED = "textarea, input:is([type=text], [type=number])";
const MARGIN = 8; // px between a popover and the edge of the window

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const isChecked = (choice) => choice.getAttribute("aria-checked") === "true";

export class Controls {
  constructor(channel, address) {
    Object.assign(this, { channel, address, typing: null });
    document.addEventListener("click", (event) => this.click(event));
    document.addEventListener("input", ({ target }) => this.input(target));
    document.addEventListener("change", ({ target }) => this.change(target));
    document.addEventListener("focusout", ({ target }) => target === this.typing && this.change(target));
    document.addEventListener("keydown", (event) => this.key(event));
    document.addEventListener("pointerdown", ({ target }) => this.closePopovers(target));
    document.addEventListener("toggle", () => this.complete(), true);
  }

  /** Python's HTML is behind what the user has done to these, or knows nothing of what they hold. */
  isLeftAlone(element) {
    if (element === this.typing || element.matches(".picture, [data-link], [data-presents], [data-copies]"))
      return true;
    return element.matches(".control") && this.channel.awaits(element.id);
  }

  /** Adds what only the browser knows: the site's address, and the room in the window. */
  complete() {
    const { address } = this;
    for (const link of all("a[data-page]")) link.href = address.linkTo(link.dataset.page);
    const presents = document.querySelector("[data-presents]")?.checked ? `${address.shared ? "&" : "?"}present` : "";
    for (const field of all("[data-link]")) field.value = address.linkTo(address.page) + presents;
    for (const panel of all(".popover[open] > div")) {
      const overhang = panel.parentElement.getBoundingClientRect().left + panel.offsetWidth + MARGIN;
      panel.style.left = `${Math.min(0, document.body.clientWidth - overhang)}px`;
    }
  }

  closePopovers(but) {
    for (const popover of all(".popover[open]")) if (!popover.contains(but)) popover.open = false;
  }

  click(event) {
    if (event.target.matches("dialog")) return event.target.close(); // its backdrop
    const pressed = event.target.closest("button, a[data-page]");
    if (!pressed) return;
    const { to, page, opens } = pressed.dataset;
    if (to) this.channel.post(to);
    else if (pressed.matches("[aria-checked]")) this.choose(pressed);
    else if (page && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
      event.preventDefault();
      this.closePopovers(null);
      this.channel.post("go-to", { page });
    } else if (opens) document.getElementById(opens)?.showModal();
    else if (pressed.matches("[data-closes]")) pressed.closest("dialog").close();
    else if (pressed.matches("[data-copies]")) this.copy(pressed);
    else if (pressed.matches("[aria-expanded]"))
      pressed.setAttribute("aria-expanded", pressed.getAttribute("aria-expanded") !== "true");
  }

  choose(pressed) {
    const [group, wasChecked] = [pressed.parentElement, isChecked(pressed)];
    if (wasChecked && group.matches(".segments")) return;
    if (group.matches("[role=radiogroup]"))
      for (const choice of group.children) choice.setAttribute("aria-checked", false);
    pressed.setAttribute("aria-checked", !wasChecked);
    this.channel.post(group.dataset.to, { chosen: [...group.children].filter(isChecked).map(({ value }) => value) });
  }

  /** Without the clipboard, as over plain HTTP, the link is left selected. */
  async copy(button) {
    const field = document.querySelector("[data-link]");
    field.select();
    try {
      await navigator.clipboard.writeText(field.value);
      button.textContent = "Copied";
    } catch {
      button.textContent = "Press Ctrl+C";
    }
    setTimeout(() => (button.textContent = "Copy"), 2000);
  }

  input(field) {
    if (!field.dataset.to) return;
    if (field.matches(TYPED)) this.typing = field;
    if (field.type !== "range") return;
    field.closest(".control").querySelector("output").textContent = field.value;
    this.channel.post(field.dataset.to, { value: field.value });
  }

  async change(field) {
    const { to } = field.dataset;
    if (field === this.typing) this.typing = null;
    if (!to) return this.complete();
    if (field.matches("select")) this.channel.post(to, { chosen: [field.value] });
    else if (field.matches(TYPED)) this.channel.post(to, { value: field.value });
    else if (field.type === "checkbox") this.channel.post(to, { value: field.checked });
    else if (field.files?.length) {
      field.closest("dialog").close();
      this.channel.post(to, { value: await field.files[0].text() });
    }
  }

  key(event) {
    const [[target], hasModifier] = [event.composedPath(), event.ctrlKey || event.metaKey];
    if (event.key === "Escape") this.closePopovers(null);
    if (event.key === "Enter" && hasModifier && target === this.typing) this.change(target);
    if (hasModifier || event.altKey || target.matches(`${TYPED}, select, dialog *`)) return;
    const shortcut = (button) => button.getAttribute("aria-keyshortcuts").toLowerCase() === shortcutKey(event);
    all("[aria-keyshortcuts]").find(shortcut)?.click();
  }
}
