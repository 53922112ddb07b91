// A timeline's strokes, turns of the dial and clicks. One that is under way is previewed, as often as the server keeps
// up. One that is finished goes into the page's channel, which sees to it that it arrives.

const LEAST_GAP_MS = 100; // smooth enough, and it leaves a shared server time for others
const PATIENCE_MS = 1500; // a preview may be dropped when another rerun takes its place

export class Edits {
  constructor(sendPreview) {
    Object.assign(this, { sendPreview, awaited: null });
  }

  /** Its script may load a moment after ours. */
  get channel() {
    return window.dapvizChannel;
  }

  /** `data` names the server's handlers, the last action that its picture includes, and the last preview. */
  hear({ key, strokesTo, confirmed, previewed, live }) {
    Object.assign(this, { key, strokesTo, confirmed, live });
    if (previewed === this.awaited) this.awaited = null;
    this.flush();
  }

  close() {
    clearTimeout(this.timer);
  }

  /** The finished strokes and turns that the server's picture does not include yet. */
  get unconfirmed() {
    return this.channel?.after(this.confirmed).filter(({ to }) => to === this.strokesTo) ?? [];
  }

  get idle() {
    return !this.next && (!this.awaited || Date.now() - this.sentAt > PATIENCE_MS);
  }

  preview(edit) {
    if (!this.live) return;
    this.next = edit;
    this.flush();
  }

  flush() {
    clearTimeout(this.timer);
    if (!this.next) return;
    const wait = (this.sentAt ?? 0) + (this.awaited ? PATIENCE_MS : LEAST_GAP_MS) - Date.now();
    if (wait > 0) {
      this.timer = setTimeout(() => this.flush(), wait);
      return;
    }
    this.awaited = this.sentAt = Date.now();
    // It stands only until the next action, which is the end of its stroke.
    this.sendPreview({ ...structuredClone(this.next), id: this.awaited, after: this.channel.lastNumber });
    this.next = null;
  }

  /** Of a stroke or a turn. */
  finish(edit) {
    [this.next, this.awaited] = [null, null];
    this.channel.post(this.strokesTo, edit);
  }

  /** Anything else that this picture's page listens for. */
  tell(details) {
    this.channel.post(this.key, details);
  }
}
