// The browser's side of the controls that controls.py renders. Each control shows its new value immediately, and posts
// the value to Python as an action.
import { hasModifierKey, shortcutKey, stepNumberInput } from "../../charts/web/common/keys.js";
import { listenToSettingsButtons, updateSettingsButton } from "../../charts/web/common/settings_panel.js";

const TEXT_INPUT = "textarea, input[type=text]";
const POPOVER_MARGIN = 8; // pixels between a popover and the edge of the window
const COPY_FEEDBACK_MS = 2000;

const findAll = (selector) => [...document.querySelectorAll(selector)];
// ARIA states are read and set as attributes, because Firefox 115 does not have the corresponding properties.
const isChecked = (option) => option.getAttribute("aria-checked") === "true";
const isExpanded = (button) => button.getAttribute("aria-expanded") === "true";

export class Controls {
  constructor(channel, address) {
    this.channel = channel;
    this.address = address;
    this.editedField = null; // the text field whose new text has not been posted yet
    this.dragId = undefined; // identifies the current drag of the pointer
    document.addEventListener("click", (event) => this.onClick(event));
    document.addEventListener("input", ({ target }) => this.onInput(target));
    document.addEventListener("change", ({ target }) => this.onChange(target));
    document.addEventListener("focusout", ({ target }) => target === this.editedField && this.onChange(target));
    document.addEventListener("keydown", (event) => this.onKeyDown(event));
    document.addEventListener("pointerdown", ({ target }) => {
      this.dragId = Date.now();
      this.closePopovers(target);
    });
    document.addEventListener("toggle", () => this.afterRender(), true);
    listenToSettingsButtons();
  }

  /**
   * Say whether new HTML from Python must not overwrite `element`. That is so if the browser fills the element in,
   * or if the user has changed the element and Python has not applied that change yet.
   */
  shouldSkipUpdate(element) {
    if (element === this.editedField) return true;
    if (element.matches(".picture, [data-link], [data-presents], [data-copies]")) return true;
    return element.matches(".control") && this.channel.awaits(element.id);
  }

  /** Add to Python's HTML what only the browser knows: the addresses of links, and the state of panels. */
  afterRender() {
    this.fillInLinks();
    keepPopoversInWindow();
    updateSettingsButton();
  }

  /** Point the links between pages, and the link in the Share dialog, at the current scenario. */
  fillInLinks() {
    const { address } = this;
    for (const link of findAll("a[data-page]")) link.href = address.linkTo(link.dataset.page);
    let sharedLink = address.linkTo(address.page);
    const opensInPresentMode = document.querySelector("[data-presents]")?.checked;
    if (opensInPresentMode) sharedLink += sharedLink.includes("?") ? "&present" : "?present";
    for (const field of findAll("[data-link]")) field.value = sharedLink;
  }

  /** Close every open popover, except one that contains the element `keepOpen`. */
  closePopovers(keepOpen = null) {
    for (const popover of findAll(".popover[open]")) if (!popover.contains(keepOpen)) popover.open = false;
  }

  /** Handle a click on any button or link. The element's attributes say what the click does. */
  onClick(event) {
    if (event.target.matches("dialog")) return event.target.close(); // only a click on the backdrop has this target
    const clicked = event.target.closest("button, a[data-page]");
    if (!clicked) return;
    const { to: listenerName, page, opens: dialogId } = clicked.dataset;
    const opensNewTab = event.ctrlKey || event.metaKey || event.shiftKey;
    if (listenerName) this.channel.post(listenerName);
    else if (clicked.matches("[aria-checked]")) this.toggleOption(clicked);
    else if (page && !opensNewTab) {
      event.preventDefault();
      this.closePopovers();
      this.channel.post("go-to", { page });
    } else if (dialogId) document.getElementById(dialogId)?.showModal();
    else if (clicked.matches("[data-closes]")) clicked.closest("dialog").close();
    else if (clicked.matches("[data-copies]")) copyLink(clicked);
    else if (clicked.matches("#unfold")) clicked.setAttribute("aria-expanded", !isExpanded(clicked));
  }

  /** Select or deselect one option in a row of pills or segments, and post the row's new selection. */
  toggleOption(option) {
    const group = option.parentElement;
    const options = [...group.children];
    const wasChecked = isChecked(option);
    if (wasChecked && group.matches(".segments")) return; // one segment always stays selected
    if (group.matches("[role=radiogroup]")) for (const other of options) other.setAttribute("aria-checked", false);
    option.setAttribute("aria-checked", !wasChecked);
    this.channel.post(group.dataset.to, { chosen: options.filter(isChecked).map(({ value }) => value) });
  }

  /** Note that a text field is being edited, or post a slider's new value at once. */
  onInput(field) {
    if (!field.dataset.to) return;
    if (field.matches(TEXT_INPUT)) this.editedField = field;
    if (field.type !== "range") return;
    field.closest(".control").querySelector("output").textContent = field.value;
    // All the values of one drag have the same `drag`, so that Undo treats them as one step.
    this.channel.post(field.dataset.to, { value: field.value, drag: this.dragId });
  }

  /** Post the new value of a drop-down list, a text field, a switch or a file input. */
  async onChange(field) {
    const listenerName = field.dataset.to;
    if (field === this.editedField) this.editedField = null;
    if (!listenerName) return this.afterRender(); // the Share dialog's checkbox changes only the link
    if (field.matches("select")) this.channel.post(listenerName, { chosen: [field.value] });
    else if (field.matches(TEXT_INPUT)) this.channel.post(listenerName, { value: field.value });
    else if (field.type === "checkbox") this.channel.post(listenerName, { value: field.checked });
    else if (field.files?.length) {
      field.closest("dialog").close();
      this.channel.post(listenerName, { value: await field.files[0].text() });
    }
  }

  /** Handle Escape, Ctrl+Enter in a text field, the arrow keys in a number field, and the buttons' shortcuts. */
  onKeyDown(event) {
    const [target] = event.composedPath();
    this.dragId = undefined; // a slider that is moved by a key is not being dragged
    if (event.key === "Escape") this.closePopovers();
    const isCtrlEnter = event.key === "Enter" && (event.ctrlKey || event.metaKey);
    if (isCtrlEnter && target === this.editedField) this.onChange(target);
    if (stepNumberInput(event, target, Number(target.dataset.step))) this.onChange(target);
    if (hasModifierKey(event) || target.matches(`${TEXT_INPUT}, select, dialog *`)) return;
    const key = shortcutKey(event);
    findAll("[aria-keyshortcuts]")
      .find((button) => button.getAttribute("aria-keyshortcuts").toLowerCase() === key)
      ?.click();
  }
}

/** Shift each open popover to the left as far as is needed to keep it inside the window. */
function keepPopoversInWindow() {
  for (const panel of findAll(".popover[open] > div")) {
    const rightEdge = panel.parentElement.getBoundingClientRect().left + panel.offsetWidth + POPOVER_MARGIN;
    panel.style.left = `${Math.min(0, document.body.clientWidth - rightEdge)}px`;
  }
}

/** Copy the Share dialog's link, and confirm that on `button`. Over plain HTTP the link can only be selected. */
async function copyLink(button) {
  const field = document.querySelector("[data-link]");
  field.select();
  try {
    await navigator.clipboard.writeText(field.value);
    button.textContent = "Copied";
  } catch {
    button.textContent = "Press Ctrl+C";
  }
  setTimeout(() => (button.textContent = "Copy"), COPY_FEEDBACK_MS);
}
