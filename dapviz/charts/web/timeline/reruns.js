// The slower way to follow a stroke: the whole page, text included, is redrawn as often as the server can keep up.

const MIN_RERUN_INTERVAL_MS = 100;
const RERUN_TIMEOUT_MS = 1500; // a request may be dropped when another rerun takes its place

export class Reruns {
  constructor(send) {
    Object.assign(this, { send, awaited: null, sentAt: 0 });
  }

  get idle() {
    return !this.next && (!this.awaited || Date.now() - this.sentAt > RERUN_TIMEOUT_MS);
  }

  /** Send the next request, if the page was drawn for the awaited one. `previewed` is that request's id. */
  onPageDrawn(previewed) {
    if (previewed === this.awaited) this.awaited = null;
    this.flush();
  }

  /** Request a rerun with `edit` after `restMs`. A newer edit that arrives meanwhile replaces it. */
  ask(edit, restMs = 0) {
    Object.assign(this, { next: edit, dueAt: Date.now() + restMs });
    this.flush();
  }

  cancel() {
    clearTimeout(this.timer);
    [this.next, this.awaited] = [null, null];
  }

  /** Send the waiting request now, or set a timer if it is too soon. */
  flush() {
    clearTimeout(this.timer);
    if (!this.next) return;
    const wait =
      Math.max(this.dueAt, this.sentAt + (this.awaited ? RERUN_TIMEOUT_MS : MIN_RERUN_INTERVAL_MS)) - Date.now();
    if (wait > 0) {
      this.timer = setTimeout(() => this.flush(), wait);
      return;
    }
    this.awaited = this.sentAt = Date.now();
    this.send({ ...structuredClone(this.next), id: this.awaited });
    this.next = null;
  }
}
