// The strip that says what the page is waiting for.

const SLOW_MS = 500; // quicker work is not worth a word
const megabytes = (bytes) => (bytes / 1e6).toFixed(1);

export class Status {
  constructor(root) {
    this.root = root;
    [this.words, this.bar, this.button] = root.children;
  }

  /** With no `fraction`, the bar only shows that something is going on. */
  progress(words, fraction) {
    if (this.words.textContent !== words) this.words.textContent = words;
    if (fraction) this.bar.value = fraction;
    else this.bar.removeAttribute("value");
  }

  offer(label, onclick) {
    Object.assign(this.button, { textContent: label, onclick, hidden: !label });
  }

  show(words, fraction) {
    clearTimeout(this.timer);
    this.progress(words, fraction);
    this.offer("", null);
    this.root.classList.remove("failed");
    this.root.hidden = false;
  }

  downloading(done, total) {
    this.show(`Downloading Python, once: ${megabytes(done)} of ${megabytes(total)} MB`, done / total);
  }

  fail(words, onRetry) {
    this.show(words);
    this.root.classList.add("failed");
    this.offer("Try again", onRetry);
  }

  working(onStop) {
    this.progress("Working");
    this.offer("Stop", onStop);
    this.timer = setTimeout(() => (this.root.hidden = false), SLOW_MS);
  }

  hide() {
    clearTimeout(this.timer);
    this.root.hidden = true;
  }
}
