// Sends what is done to Streamlit's own buttons and fields through the channel. Streamlit would merge presses that are
// waiting, and keeps no order between widgets. A control's handler is named in its key, which becomes a CSS class.
import { shortcutKey } from "../../../charts/web/common/keys.js";

const BUTTON = '[class*="st-key-do-"]';
const FIELD = '[class*="st-key-field-"]';
const TYPED = "textarea, input[type=number], input[type=text]:not([role=combobox])";
const LONGEST_GAP_MS = 2000;

function handlerOf(element, kind) {
  return element.closest?.(kind)?.className.match(/st-key-((?:do|field)-\S+?)(?:--\w+)?(?:\s|$)/)[1];
}

function listenToButtons(channel) {
  function press(button, event) {
    event.preventDefault();
    event.stopPropagation();
    channel.post(handlerOf(button, BUTTON));
  }
  function onClick(event) {
    const button = event.target.closest?.(`${BUTTON} button`);
    if (button) press(button, event);
  }
  function onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("input, textarea")) return;
    const shortcuts = [...document.querySelectorAll(`${BUTTON} button:enabled kbd`)];
    const shortcut = shortcuts.find(({ textContent }) => textContent.toLowerCase() === shortcutKey(event));
    if (shortcut) press(shortcut, event);
  }
  document.addEventListener("click", onClick, true);
  document.addEventListener("keydown", onKey, true);
}

function listenToFields(channel) {
  let focused = null; // { element, name, isEdited }

  function commit() {
    if (!focused?.isEdited) return;
    focused.isEdited = false;
    channel.post(focused.name, { text: focused.element.value });
  }

  /** The server makes a field anew when its value changes, as by an undo. Someone who is typing there goes on. */
  const replacement = new MutationObserver(() => {
    if (!focused || focused.element.closest(FIELD)?.isConnected) return;
    const { element, name, isEdited } = focused;
    const successor = document.querySelector(`[class*="st-key-${name}--"] :is(${TYPED})`);
    if (successor) {
      successor.focus();
      successor.select();
      if (isEdited) document.execCommand("insertText", false, element.value);
      element.remove();
    } else if (!element.isConnected) {
      // The new one takes a few frames to appear. Until then the old one takes the keys, out of sight.
      element.style = "position: fixed; opacity: 0; pointer-events: none";
      document.body.append(element);
      element.focus();
      // None may come at all, as on another page. What was typed then counts as it is.
      setTimeout(() => {
        element.blur();
        setTimeout(() => element.remove());
      }, LONGEST_GAP_MS);
    }
  });

  /** Any other widget sends its value itself. While actions are waiting, this marks its place among them. */
  function mark({ target }) {
    const name = handlerOf(target, FIELD);
    if (name && !target.matches(TYPED) && channel.pending.length) channel.post(name);
  }

  const listeners = {
    focusin({ target }) {
      if (target === focused?.element) return;
      const name = target.matches?.(TYPED) && handlerOf(target, FIELD);
      focused = name ? { element: target, name, isEdited: false } : null;
      if (focused) replacement.observe(document.body, { childList: true, subtree: true });
      else replacement.disconnect();
    },
    input({ target }) {
      if (target === focused?.element) focused.isEdited = true;
    },
    focusout({ target }) {
      // A field that is being removed loses the focus too, and has left the page by the time of a microtask.
      queueMicrotask(() => {
        if (target !== focused?.element || !target.isConnected) return;
        commit();
        if (document.activeElement !== target) focused = null;
      });
    },
    keydown(event) {
      if (event.key === "Enter" && (event.ctrlKey || event.metaKey || event.target.matches("input"))) commit();
      if (event.key !== "Tab") mark(event);
    },
    pointerdown: mark,
  };
  for (const [type, listener] of Object.entries(listeners)) document.addEventListener(type, listener, true);
}

export function listenToControls(channel) {
  listenToButtons(channel);
  listenToFields(channel);
}
