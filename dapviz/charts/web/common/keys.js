// Keyboard handling that the components and both hosts share.

const STEP_BY_ARROW_KEY = { ArrowLeft: -1, ArrowRight: 1 };
const STEP_BY_CLICKER_KEY = { PageUp: -1, PageDown: 1 };
const SIGN_BY_ARROW_KEY = { ArrowDown: -1, ArrowUp: 1 };
// Elements that handle the arrow keys themselves. A timeline that can be drawn on has role=application.
const USES_KEYS =
  "input, textarea, select, canvas, [role=slider], [role=menuitem], [role=option], [role=application], [role=dialog], [role=dialog] *";
const PRESSED_BY_SPACE = "button, a, summary, [role=radio]";
const NON_LATIN_LETTER = /^(?!\p{Script=Latin})[\p{Letter}\p{Mark}]+$/u;
const PLAIN_NUMBER = /^-?\d{1,12}(\.\d+)?$/;

/**
 * Return the name under which a key press counts as a shortcut: a lower-case Latin letter, or else `event.key`.
 *
 * A Latin layout such as AZERTY or Dvorak moves the letters, so the letter that was typed counts. A layout such as
 * Russian or Greek has no Latin letters, so the key's position counts, because that letter is printed on the key too.
 */
export function shortcutKey({ key = "", code = "" }) {
  if (/^[a-z]$/i.test(key)) return key.toLowerCase();
  const letterAtPosition = code.match(/^Key([A-Z])$/)?.[1];
  return letterAtPosition && NON_LATIN_LETTER.test(key) ? letterAtPosition.toLowerCase() : key;
}

/** Say whether Ctrl, Cmd or Alt is held, in which case the key press belongs to the browser or the system. */
export const hasModifierKey = (event) => event.ctrlKey || event.metaKey || event.altKey;

/** Return 1 for the right arrow, -1 for the left arrow, and 0 for any other key. */
export const arrowStep = (event) => (hasModifierKey(event) ? 0 : (STEP_BY_ARROW_KEY[event.key] ?? 0));

/** Return 1 for Page Down, -1 for Page Up, and 0 for any other key. A presenter's clicker sends those two keys. */
export const clickerStep = (event) => (hasModifierKey(event) ? 0 : (STEP_BY_CLICKER_KEY[event.key] ?? 0));

/**
 * Add `step` to the number in a text input for the up arrow, or subtract it for the down arrow, as a browser's own
 * number input does. Return whether the text changed. Text that only Python can parse is left alone.
 */
export function stepNumberInput(event, input, step) {
  const sign = SIGN_BY_ARROW_KEY[event.key];
  if (!sign || !step || hasModifierKey(event) || !PLAIN_NUMBER.test(input.value)) return false;
  event.preventDefault();
  const sum = Number((Number(input.value) + sign * step).toPrecision(14)); // so that 0.1 + 0.2 is 0.3
  // Assigning to `value` would not tell Streamlit's React component about the new text.
  input.select();
  document.execCommand("insertText", false, String(sum));
  return true;
}

/** Stop a key press from reaching the browser and the rest of the page. */
export function consume(event) {
  event.preventDefault();
  event.stopPropagation();
}

/** A listener for key presses anywhere on the page, except those that the focused element needs itself. */
export class PageKeys {
  /**
   * `actionFor(event)` returns the function to call for a key press, or a false value to ignore the key.
   * `slider` is the component's own slider. Keys that are pressed in it are always passed to `actionFor`.
   */
  constructor(slider, actionFor) {
    this.abortController = new AbortController();
    this.isNavigatingByTab = false;
    const onKeyDown = (event) => {
      if (event.key === "Tab") this.isNavigatingByTab = true;
      const [target] = event.composedPath();
      if (hasModifierKey(event) || (target !== slider && this.isKeyNeededBy(target, event))) return;
      const action = actionFor(event);
      if (!action) return;
      consume(event);
      action();
    };
    const onPointerDown = () => {
      this.isNavigatingByTab = false;
    };
    // Listen in the capture phase, because the page's own widgets would otherwise take the arrow keys first.
    const options = { capture: true, signal: this.abortController.signal };
    document.addEventListener("keydown", onKeyDown, options);
    document.addEventListener("pointerdown", onPointerDown, options);
  }

  /** Say whether the focused element `target` has its own use for a key. */
  isKeyNeededBy(target, { key }) {
    if (key === " " && target.matches(PRESSED_BY_SPACE)) return true;
    // A user who reached a radio group with Tab needs the arrow keys there. A user who clicked it does not.
    return target.matches(USES_KEYS) || (this.isNavigatingByTab && target.matches("[role=radio]"));
  }

  close() {
    this.abortController.abort();
  }
}
