// Pictures of the edits that the page does not show yet. One is asked for at a time, always with the newest edits.

const PREVIEW_GAP_MS = 25; // smooth enough, and it leaves a shared server time for others
const RETRY_MS = 10_000; // after a failure

export class Previews {
  /** `compute(source, edits)` promises a picture. The `owner` has the edits that are `pending`, and hears the results. */
  constructor(compute, owner) {
    Object.assign(this, { compute, owner, picture: null, failedAt: -Infinity });
    this.round = 0; // rises whenever the page has caught up, which outdates an answer that is on its way
  }

  get isAvailable() {
    return Boolean(this.source) && performance.now() - this.failedAt > RETRY_MS;
  }

  /** The page has been drawn anew. Our picture stays for as long as it is ahead of the page's. */
  hear(source) {
    this.source = source;
    if (this.isAvailable && this.owner.pending.length) return this.refresh();
    this.picture = null;
    this.round += 1;
  }

  close() {
    this.hear(null);
  }

  async refresh() {
    this.isStale = true;
    if (this.isBusy) return;
    this.isBusy = true;
    try {
      while (this.isStale && this.isAvailable && this.owner.pending.length) {
        this.isStale = false;
        await Promise.all([this.ask(), new Promise((resolve) => setTimeout(resolve, PREVIEW_GAP_MS))]);
      }
    } finally {
      this.isBusy = false;
    }
  }

  async ask() {
    const { round, owner } = this;
    const includes = owner.channel.lastNumber;
    const picture = await this.compute(this.source, owner.pending).catch(() => null);
    if (!picture) {
      this.failedAt = performance.now();
      owner.previewFailed();
    } else if (round === this.round) {
      this.picture = { ...picture, includes };
      owner.onPreview();
    }
  }
}
