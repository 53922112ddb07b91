// A timeline's strokes, turns of the dial and clicks. One that is finished goes into the page's channel, which sees to
// it that it arrives. Until the page shows it, the picture follows by previews, or by reruns where those fail.
import { Previews } from "./previews.js";
import { Reruns } from "./reruns.js";

const REST_MS = 150; // once a stroke has stood still this long, a rerun brings the page's words up to date

export class Edits {
  /** `compute` is as for `Previews`, `onPreview()` hears of each result, and `rerun(edit)` asks for a rerun. */
  constructor({ compute, onPreview, rerun }) {
    Object.assign(this, { onPreview, underWay: null });
    this.previews = new Previews(compute, this);
    // It stands only until the next action, which is the end of its stroke.
    this.reruns = new Reruns((edit) => rerun({ ...edit, after: this.channel.lastNumber }));
  }

  /** Its script may load a moment after ours. */
  get channel() {
    return window.dapvizChannel;
  }

  /** `data` names the server's handlers, the last action that its picture includes, and the last rerun. */
  hear({ key, strokesTo, confirmed, previewed, live, previewSource, wordsStay }) {
    Object.assign(this, { key, strokesTo, confirmed, live, wordsStay });
    this.previews.hear(previewSource);
    this.reruns.hear(previewed);
  }

  close() {
    this.previews.close();
    this.reruns.cancel();
  }

  /** The finished strokes and turns that the page's picture does not include yet. */
  get unconfirmed() {
    return this.channel?.after(this.confirmed).filter(({ to }) => to === this.strokesTo) ?? [];
  }

  get pending() {
    return this.underWay ? [...this.unconfirmed, this.underWay] : this.unconfirmed;
  }

  get idle() {
    return !this.previews.isBusy && this.reruns.idle;
  }

  /** A stroke or a turn, as far as it has got. */
  preview(edit) {
    if (!this.live) return;
    this.underWay = edit;
    if (!this.previews.isAvailable) return this.reruns.ask(edit);
    this.previews.refresh();
    if (!this.wordsStay) this.reruns.ask(edit, REST_MS);
  }

  previewFailed() {
    if (this.underWay) this.reruns.ask(this.underWay);
  }

  /** Post a finished edit. Turn `canPreview` off for an edit that Python may refuse, which would pause all previews. */
  finish(edit, { canPreview = true } = {}) {
    const wasPreviewed = JSON.stringify(edit) === JSON.stringify(this.underWay);
    this.underWay = null;
    this.reruns.cancel();
    this.channel.post(this.strokesTo, edit);
    if (canPreview && !wasPreviewed) this.previews.refresh();
  }

  /** Anything else that this picture's page listens for. */
  tell(details) {
    this.channel.post(this.key, details);
  }
}
