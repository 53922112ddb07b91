// The status strip, which says what the page is waiting for or what has failed.

const SHOW_DELAY_MS = 500; // Work that ends sooner shows no status.
const STALL_MS = 15_000; // A download with no progress for this long counts as stalled.

// A reload revalidates the page's HTML with the host, so it picks up a build that has replaced the one in this tab.
const RELOAD = { label: "Reload the page", onClick: () => location.reload() };

const megabytes = (bytes) => (bytes / 1e6).toFixed(1);

export class Status {
  constructor(root) {
    this.root = root;
    [this.label, this.bar, this.buttons] = root.children;
  }

  /** Set the text and the progress bar. Without a `fraction`, the bar is indeterminate. */
  setProgress(text, fraction) {
    if (this.label.textContent !== text) this.label.textContent = text;
    if (fraction) this.bar.value = fraction;
    else this.bar.removeAttribute("value");
  }

  /** Replace the strip's buttons. Each argument is { label, onClick }. */
  setButtons(...buttons) {
    const createButton = ({ label, onClick }) =>
      Object.assign(document.createElement("button"), { textContent: label, onclick: onClick });
    this.buttons.replaceChildren(...buttons.map(createButton));
  }

  /** Show the strip at once with a progress bar and no buttons, and cancel any scheduled change. */
  show(text, fraction) {
    clearTimeout(this.timer);
    this.setProgress(text, fraction);
    this.setButtons();
    this.root.classList.remove("failed");
    this.root.hidden = false;
  }

  showDownloadProgress(done, total) {
    this.show(`Downloading Python, once: ${megabytes(done)} of ${megabytes(total)} MB`, done / total);
    this.warnIfStalled();
  }

  /** Offer a reload unless the status changes within STALL_MS. The download continues, and may still finish. */
  warnIfStalled() {
    this.timer = setTimeout(() => {
      this.label.textContent = "The download of Python has stalled. Wait, or reload the page. Your work is kept.";
      this.setButtons(RELOAD);
    }, STALL_MS);
  }

  /** Show why Python crashed, with a button that restarts it. */
  showCrash(cause, onRetry) {
    this.showError(`Python stopped working: ${cause}. Your work is kept.`);
    this.setButtons({ label: "Try again", onClick: onRetry });
  }

  /** Show why Python could not start. A retry cannot succeed if a new build has replaced the files, but a reload can. */
  showStartFailure(cause, onRetry) {
    this.showError(
      `Python could not be started: ${cause}. If the site has been updated, reload the page. Your work is kept.`,
    );
    this.setButtons({ label: "Try again", onClick: onRetry }, RELOAD);
  }

  showError(text) {
    this.show(text);
    this.root.classList.add("failed");
  }

  /** Show "Working" and a Stop button after SHOW_DELAY_MS, unless the strip is hidden again before then. */
  showWorking(onStop) {
    this.setProgress("Working");
    this.setButtons({ label: "Stop", onClick: onStop });
    this.timer = setTimeout(() => (this.root.hidden = false), SHOW_DELAY_MS);
  }

  hide() {
    clearTimeout(this.timer);
    this.root.hidden = true;
  }
}
