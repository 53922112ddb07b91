// Previews are pictures of the edits that the page does not show yet. One is requested at a time, with the newest edits.

const PREVIEW_GAP_MS = 12; // just under one frame, because a screen cannot show more pictures than that
const RETRY_MS = 10_000; // after a failure

export class Previews {
  /**
   * `compute(source, edits)` returns a promise of a picture. The `owner` has the `pending` edits, and gets the results.
   */
  constructor(compute, owner) {
    Object.assign(this, { compute, owner, picture: null, failedAt: -Infinity });
    this.generation = 0; // increases whenever the page catches up, which outdates any preview that is still on its way
  }

  get isAvailable() {
    return Boolean(this.source) && performance.now() - this.failedAt > RETRY_MS;
  }

  /**
   * Store `source`, the state that the page was just drawn from, as the base for later previews. Refresh the preview if
   * the page still lacks some of the user's edits, and otherwise discard it, along with any preview on its way.
   */
  onPageDrawn(source) {
    this.source = source;
    if (this.isAvailable && this.owner.pending.length) return this.refresh();
    this.picture = null;
    this.generation += 1;
  }

  close() {
    this.onPageDrawn(null);
  }

  /** Request previews, one after another, until one includes the newest edits. */
  async refresh() {
    this.isStale = true;
    if (this.isBusy) return;
    this.isBusy = true;
    try {
      while (this.isStale && this.isAvailable && this.owner.pending.length) {
        this.isStale = false;
        await Promise.all([this.requestPreview(), new Promise((resolve) => setTimeout(resolve, PREVIEW_GAP_MS))]);
      }
    } finally {
      this.isBusy = false;
    }
  }

  /** Request one preview, and hand it to the owner unless the page has caught up meanwhile. */
  async requestPreview() {
    const { generation, owner } = this;
    const includes = owner.channel.lastNumber; // the id of the newest action that the preview will include
    const picture = await this.compute(this.source, owner.pending).catch(() => null);
    if (!picture) {
      this.failedAt = performance.now();
      owner.previewFailed();
    } else if (generation === this.generation) {
      this.picture = { ...picture, includes };
      owner.onPreview();
    }
  }
}
