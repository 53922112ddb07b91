// The page while Python is starting. Until then the site shows a picture that was drawn when the site was built. That
// picture cannot respond to an action, so after the first action it is dimmed and takes no more input.

const WAITING_FOR_LINK = "Loading. The page appears as soon as Python has started in your browser.";
const WAITING_FOR_ACTION = "Loading. Your change appears as soon as Python has started in your browser.";
const CONTROL_ACTIONS = /^(do-|field-|go-to$|open-file$)/; // sent by buttons, fields and links, and not by pictures

/** Return whether an action only reports where a player or a diagram has moved, which needs no help from Python. */
function reportsPosition(action) {
  return "frame" in action || "hideFuture" in action || ("step" in action && !action.fork);
}

export class LoadingState {
  constructor(main) {
    Object.assign(this, { main, isStarting: true });
    this.message = Object.assign(document.createElement("div"), { id: "loading", className: "card", hidden: true });
    this.message.setAttribute("role", "status");
    main.before(this.message);
  }

  /** Block the page, because it has no true picture to show. */
  waitForLink() {
    this.block(WAITING_FOR_LINK);
  }

  /**
   * Block the page if Python is still starting, because the prerendered picture cannot show the effect of `action`.
   * An action that only moves a player needs no blocking, and a drag may finish first.
   */
  onAction(action) {
    if (!this.isStarting || reportsPosition(action)) return;
    const block = () => this.isStarting && this.block(WAITING_FOR_ACTION);
    if (action.drag) window.addEventListener("pointerup", block, { once: true });
    else block();
  }

  /**
   * Return whether an action for the listener named `to` may be queued. A picture that has captured the pointer still
   * gets the end of a click after the page is blocked, as when that very click made a field lose the focus.
   */
  accepts(to) {
    return !this.main.inert || CONTROL_ACTIONS.test(to);
  }

  block(text) {
    this.main.inert = true;
    Object.assign(this.message, { textContent: text, hidden: false });
  }

  /** Record that Python is starting again after a failure. */
  restart() {
    this.isStarting = true;
  }

  /** Unblock the page, now that Python's own drawing is on it. */
  finish() {
    this.isStarting = false;
    this.main.inert = false;
    this.message.hidden = true;
  }
}
