// The slower way to follow a stroke: the whole page, text included, is redrawn as often as the server can keep up.

const MIN_RERUN_INTERVAL_MS = 100;
const RERUN_TIMEOUT_MS = 1500; // a request may be dropped when another rerun takes its place

export class Reruns {
  constructor(send) {
    Object.assign(this, { send, awaitedId: null, sentAt: 0 });
  }

  get idle() {
    return !this.queuedEdit && (!this.awaitedId || Date.now() - this.sentAt > RERUN_TIMEOUT_MS);
  }

  /** Send the next request, if the page was drawn for the awaited one. `previewed` is that request's id. */
  onPageDrawn(previewed) {
    if (previewed === this.awaitedId) this.awaitedId = null;
    this.flush();
  }

  /** Request a rerun with `edit` after `restMs`. A newer edit that arrives meanwhile replaces it. */
  request(edit, restMs = 0) {
    Object.assign(this, { queuedEdit: edit, dueAt: Date.now() + restMs });
    this.flush();
  }

  cancel() {
    clearTimeout(this.timer);
    [this.queuedEdit, this.awaitedId] = [null, null];
  }

  /**
   * Ask the server to rerun the page with the queued edit, or set a timer if it is too soon. While an earlier rerun is
   * unanswered, the request waits for its answer or its timeout.
   */
  flush() {
    clearTimeout(this.timer);
    if (!this.queuedEdit) return;
    const isAwaitingAnswer = Boolean(this.awaitedId);
    const minInterval = isAwaitingAnswer ? RERUN_TIMEOUT_MS : MIN_RERUN_INTERVAL_MS;
    const wait = Math.max(this.dueAt, this.sentAt + minInterval) - Date.now();
    if (wait > 0) {
      this.timer = setTimeout(() => this.flush(), wait);
      return;
    }
    this.awaitedId = this.sentAt = Date.now(); // the time serves as the request's id
    this.send({ ...structuredClone(this.queuedEdit), id: this.awaitedId });
    this.queuedEdit = null;
  }
}
