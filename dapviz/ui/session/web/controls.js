// Sends presses of Streamlit's buttons, and text typed into its fields, through the channel as ordered actions.
// Streamlit itself would merge presses that are waiting, and would not keep the order between widgets.
// The name of a control's handler is part of its Streamlit key, which Streamlit turns into a CSS class.
import { hasModifierKey, shortcutKey, stepNumberInput } from "../../../charts/web/common/keys.js";

const BUTTON = '[class*="st-key-do-"]';
const FIELD = '[class*="st-key-field-"]';
const TEXT_INPUT = "textarea, input[type=text]:not([role=combobox])";
const HANDLER_IN_CLASS = /st-key-((?:do|field)-\S+?)(?:--\w+)?(?:\s|$)/; // a field's key ends with "--" and a version
const REPLACEMENT_TIMEOUT_MS = 2000;

/** Return the handler name of the control around `element`, or undefined if no container matches `selector`. */
function handlerNameOf(element, selector) {
  return element.closest?.(selector)?.className.match(HANDLER_IN_CLASS)[1];
}

/** Post each click on a button, or press of its shortcut key, to the channel instead of to Streamlit. */
function listenToButtons(channel) {
  function postPress(elementInButton, event) {
    event.preventDefault();
    event.stopPropagation();
    channel.post(handlerNameOf(elementInButton, BUTTON));
  }
  function onClick(event) {
    const button = event.target.closest?.(`${BUTTON} button`);
    if (button) postPress(button, event);
  }
  function onKeyDown(event) {
    if (hasModifierKey(event) || event.target.matches("input, textarea")) return;
    // Streamlit shows a button's shortcut in a <kbd> element inside the button.
    const hints = [...document.querySelectorAll(`${BUTTON} button:enabled kbd`)];
    const hint = hints.find(({ textContent }) => textContent.toLowerCase() === shortcutKey(event));
    if (hint) postPress(hint, event);
  }
  document.addEventListener("click", onClick, true);
  document.addEventListener("keydown", onKeyDown, true);
}

/** Posts the text of a field to the channel when the user presses Enter or leaves the field. */
class FieldListener {
  constructor(channel) {
    this.channel = channel;
    this.focused = null; // { element, name, isEdited } for the text field that has the focus
    this.replacementObserver = new MutationObserver(() => this.followReplacedField());
    document.addEventListener("focusin", ({ target }) => this.onFocusIn(target), true);
    document.addEventListener("focusout", ({ target }) => this.onFocusOut(target), true);
    document.addEventListener("input", ({ target }) => this.onInput(target), true);
    document.addEventListener("keydown", (event) => this.onKeyDown(event), true);
    document.addEventListener("pointerdown", ({ target }) => this.markPlaceInQueue(target), true);
  }

  /** Start tracking `target` if it is one of dapviz's text fields, and stop tracking the previous field. */
  onFocusIn(target) {
    if (target === this.focused?.element) return;
    const name = target.matches?.(TEXT_INPUT) && handlerNameOf(target, FIELD);
    this.focused = name ? { element: target, name, isEdited: false } : null;
    if (this.focused) this.replacementObserver.observe(document.body, { childList: true, subtree: true });
    else this.replacementObserver.disconnect();
  }

  /** Post the text of the field that the user has left. */
  onFocusOut(target) {
    // A field also loses the focus when it is removed. By the time of a microtask, such a field has left the page.
    queueMicrotask(() => {
      if (target !== this.focused?.element || !target.isConnected) return;
      this.postText();
      if (document.activeElement !== target) this.focused = null;
    });
  }

  onInput(target) {
    if (target === this.focused?.element) this.focused.isEdited = true;
  }

  /** Post the text on Enter (Ctrl+Enter in a text area), and step a number field on the up and down arrows. */
  onKeyDown(event) {
    const { key, target } = event;
    const submitsText = key === "Enter" && (event.ctrlKey || event.metaKey || target.matches("input"));
    if (submitsText) this.postText();
    // Any key but Tab may change a menu, slider or switch, and that change must keep its order among the actions.
    if (key !== "Tab") this.markPlaceInQueue(target);
    if (target !== this.focused?.element) return;
    // The server gives a number field its step in a CSS variable.
    const step = Number(getComputedStyle(target).getPropertyValue("--number-step"));
    if (stepNumberInput(event, target, step)) {
      // Enter submits the new number both to the channel and to Streamlit's own widget.
      const enter = new KeyboardEvent("keydown", { key: "Enter", bubbles: true });
      setTimeout(() => target.dispatchEvent(enter));
    }
  }

  /** Post the text of the focused field, if the user has edited it since it was last posted. */
  postText() {
    if (!this.focused?.isEdited) return;
    this.focused.isEdited = false;
    this.channel.post(this.focused.name, { text: this.focused.element.value });
  }

  /**
   * Post an empty action for a menu, slider or switch that is used while other actions are waiting.
   * Such a widget sends its value through Streamlit, and the empty action tells the server when to apply that value.
   */
  markPlaceInQueue(target) {
    const name = handlerNameOf(target, FIELD);
    if (name && !target.matches(TEXT_INPUT) && this.channel.pending.length) this.channel.post(name);
  }

  /**
   * Move the focus and any unsent text to the field that replaces the focused field.
   * The server recreates a field when something else changes its value, such as Undo, and the user may still be typing.
   */
  followReplacedField() {
    if (!this.focused) return;
    const isStillInItsWidget = this.focused.element.closest(FIELD)?.isConnected;
    if (isStillInItsWidget) return;
    const { element, name, isEdited } = this.focused;
    const replacement = document.querySelector(`[class*="st-key-${name}--"] :is(${TEXT_INPUT})`);
    if (replacement) {
      replacement.focus();
      replacement.select();
      if (isEdited) document.execCommand("insertText", false, element.value);
      element.remove();
    } else if (!element.isConnected) {
      // The replacement has not appeared yet, so the old field must receive the keys until it does.
      keepFocusedOutOfSight(element);
    }
  }
}

/**
 * Put a removed field back on the page, invisibly, to receive keys in the few frames before its replacement appears.
 * If no replacement comes, as after a change of page, the field loses the focus, which posts the text typed so far.
 */
function keepFocusedOutOfSight(field) {
  field.style = "position: fixed; opacity: 0; pointer-events: none";
  document.body.append(field);
  field.focus();
  setTimeout(() => {
    field.blur();
    setTimeout(() => field.remove());
  }, REPLACEMENT_TIMEOUT_MS);
}

export function listenToControls(channel) {
  listenToButtons(channel);
  new FieldListener(channel);
}
