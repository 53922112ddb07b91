// Reports the player's position to Python, which keeps it in the address bar and in shared links.

const REPORT_DELAY_MS = 400;

export class PositionReporter {
  /** `send()` posts the position that the player has at that moment. */
  constructor(send) {
    this.send = send;
    this.timer = null; // is set while there is a position that has not been reported
  }

  /** Report once the position has stopped changing, so that quick steps cause a single report. */
  reportWhenIdle() {
    this.cancel();
    this.timer = setTimeout(() => this.reportNow(), REPORT_DELAY_MS);
  }

  /** Report soon, even if the position keeps changing. Wait while Python is behind, so that reports never queue up. */
  reportPeriodically() {
    this.timer ??= setTimeout(() => {
      this.timer = null;
      if (window.dapvizChannel?.pending?.length) this.reportPeriodically();
      else this.send();
    }, REPORT_DELAY_MS);
  }

  reportNow() {
    this.cancel();
    this.send();
  }

  /** Send a report that is waiting for its timer, if there is one. */
  flush() {
    if (this.timer !== null) this.reportNow();
  }

  cancel() {
    clearTimeout(this.timer);
    this.timer = null;
  }
}
