// The slower way to follow a stroke: the whole page is drawn with it, words included, as often as the server keeps up.

const LEAST_GAP_MS = 100;
const PATIENCE_MS = 1500; // a request may be dropped when another rerun takes its place

export class Reruns {
  constructor(send) {
    Object.assign(this, { send, awaited: null, sentAt: 0 });
  }

  get idle() {
    return !this.next && (!this.awaited || Date.now() - this.sentAt > PATIENCE_MS);
  }

  /** `previewed` is the id of the request that the page was drawn with. */
  hear(previewed) {
    if (previewed === this.awaited) this.awaited = null;
    this.flush();
  }

  /** It waits `restMs`, and is dropped if a newer edit comes meanwhile. */
  ask(edit, restMs = 0) {
    Object.assign(this, { next: edit, dueAt: Date.now() + restMs });
    this.flush();
  }

  cancel() {
    clearTimeout(this.timer);
    [this.next, this.awaited] = [null, null];
  }

  flush() {
    clearTimeout(this.timer);
    if (!this.next) return;
    const wait = Math.max(this.dueAt, this.sentAt + (this.awaited ? PATIENCE_MS : LEAST_GAP_MS)) - Date.now();
    if (wait > 0) {
      this.timer = setTimeout(() => this.flush(), wait);
      return;
    }
    this.awaited = this.sentAt = Date.now();
    this.send({ ...structuredClone(this.next), id: this.awaited });
    this.next = null;
  }
}
