// Sends a timeline's edits, which are strokes and turns of the dial, to Python. A finished edit is posted as an action.
// Until the page shows the edit, the picture follows it through previews or, if those fail, through reruns of the page.
import { Previews } from "./previews.js";
import { Reruns } from "./reruns.js";

const REST_MS = 150; // once a stroke has stood still this long, a rerun updates the page's text

export class Edits {
  /**
   * Set up the two ways to show an edit that is still in progress. A preview redraws only the picture: `compute`
   * fetches it, and `onPreview()` is called when it arrives. `rerun(edit)` asks Python to redraw the whole page.
   */
  constructor({ compute, onPreview, rerun }) {
    Object.assign(this, { onPreview, unfinished: null });
    this.previews = new Previews(compute, this);
    // A rerun's edit applies only until the next action, which is the end of that stroke.
    this.reruns = new Reruns((edit) => rerun({ ...edit, after: this.channel.lastNumber }));
  }

  /** The page's action queue. It is looked up each time, because its script may load after this one. */
  get channel() {
    return window.dapvizChannel;
  }

  /** Take the page's new data: the names of its listeners, and the last action and rerun that its picture includes. */
  update({ key, strokesTo, confirmed, previewed, live, previewSource, wordsStay }) {
    Object.assign(this, { key, strokesTo, confirmed, live, wordsStay });
    this.previews.onPageDrawn(previewSource);
    this.reruns.onPageDrawn(previewed);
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
    return this.unfinished ? [...this.unconfirmed, this.unfinished] : this.unconfirmed;
  }

  get idle() {
    return !this.previews.isBusy && this.reruns.idle;
  }

  /** Show the effect of a stroke on the bars, or a turn of the noise dial, while it is still in progress. */
  preview(edit) {
    if (!this.live) return;
    this.unfinished = edit;
    // Without quick previews of the picture, fall back on rerunning the whole page.
    if (!this.previews.isAvailable) return this.reruns.request(edit);
    this.previews.refresh();
    // A preview leaves the page's text as it is, so a rerun follows once the pointer rests.
    const textDependsOnEdit = !this.wordsStay;
    if (textDependsOnEdit) this.reruns.request(edit, REST_MS);
  }

  previewFailed() {
    if (this.unfinished) this.reruns.request(this.unfinished);
  }

  /** Post a finished edit. Turn `canPreview` off for an edit that Python may refuse, which would pause all previews. */
  finish(edit, { canPreview = true } = {}) {
    const wasPreviewed = JSON.stringify(edit) === JSON.stringify(this.unfinished);
    this.unfinished = null;
    this.reruns.cancel();
    this.channel.post(this.strokesTo, edit);
    if (canPreview && !wasPreviewed) this.previews.refresh();
  }

  /** Post any other action, such as a click, to this picture's listener. */
  postToPage(details) {
    this.channel.post(this.key, details);
  }
}
