// Stepping by keyboard: which keys step, and when they belong to something else on the page.

const ARROWS = { ArrowLeft: -1, ArrowRight: 1 };
const CLICKER = { PageUp: -1, PageDown: 1 };
// A drawing (role=application) has its own use for the keys too.
const USES_KEYS =
  "input, textarea, select, canvas, [role=slider], [role=menuitem], [role=option], [role=application], [role=dialog], [role=dialog] *";
const PRESSED_BY_SPACE = "button, a, summary, [role=radio]";

const NON_LATIN_LETTER = /^(?!\p{Script=Latin})[\p{Letter}\p{Mark}]+$/u;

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

/** Whether it is a shortcut of the browser's or the system's. */
export const isShortcut = (event) => event.ctrlKey || event.metaKey || event.altKey;

/** 1 or -1 for the right or the left arrow, and 0 for any other key. */
export const arrowStep = (event) => (isShortcut(event) ? 0 : (ARROWS[event.key] ?? 0));

/** The same for the keys that a presenter's clicker sends. */
export const clickerStep = (event) => (isShortcut(event) ? 0 : (CLICKER[event.key] ?? 0));

/** Keep a key from the browser and from the rest of the page. */
export function consume(event) {
  event.preventDefault();
  event.stopPropagation();
}

/** Hears keys wherever the focus is, unless the element in focus needs them. */
export class PageKeys {
  /** `actionFor(event)` returns a function if the key means something. `slider` is the owner's, which steps likewise. */
  constructor(slider, actionFor) {
    this.listening = new AbortController();
    // In the capture phase, before the page's own widgets, which would take the arrows too.
    const options = { capture: true, signal: this.listening.signal };
    const onKey = (event) => {
      const [target] = event.composedPath();
      this.hasTabbed ||= event.key === "Tab";
      const action = !isShortcut(event) && (target === slider || !this.isNeededBy(target, event)) && actionFor(event);
      if (!action) return;
      consume(event);
      action();
    };
    const onPress = () => {
      this.hasTabbed = false;
    };
    document.addEventListener("keydown", onKey, options);
    document.addEventListener("pointerdown", onPress, options);
  }

  isNeededBy(target, { key }) {
    if (key === " " && target.matches(PRESSED_BY_SPACE)) return true;
    // A keyboard user who has tabbed to a row of choices needs the arrows there. One who clicked it does not.
    return target.matches(USES_KEYS) || (this.hasTabbed && target.matches("[role=radio]"));
  }

  close() {
    this.listening.abort();
  }
}
