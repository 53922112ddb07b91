// The page's end of the worker. It sends one request at a time, and makes a drawing give way to whatever is newer.

const QUIET_MS = 250; // after a preview, before a drawing that gave way to it is begun again
const DEAF_MS = 2500; // after Stop, before Python is taken to be stuck where it cannot hear

const newFlag = () => URL.createObjectURL(new Blob());

export class Python {
  /** The `page` says what to ask (`beginning`, `drawing`), and hears the answers (`hear`, `drawn`, `lost`). */
  constructor(load, page, status) {
    Object.assign(this, { load, page, status, previews: [], flags: { stop: newFlag(), "give way": newFlag() } });
    this.raised = new Set();
  }

  start() {
    Object.assign(this, { isReady: false, job: null, isDue: true });
    this.status.show("Starting Python in your browser");
    this.worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    this.worker.onmessage = ({ data }) => this.hear(JSON.parse(data));
    this.worker.onerror = ({ message }) => this.fail(message ?? "its script could not be downloaded");
    this.worker.postMessage({ load: this.load });
  }

  end() {
    clearTimeout(this.deafness);
    this.worker.onmessage = null;
    this.worker.terminate();
    this.job?.resolve(null);
    Object.assign(this, { isReady: false, job: null });
  }

  fail(cause) {
    const what = this.isReady ? "Python stopped working" : "Python could not be started";
    if (this.isReady) this.page.lost();
    this.end();
    const words = `${what}: ${cause.trim().split("\n").at(-1)}. What you have done is kept.`;
    this.status.fail(words, () => this.start());
  }

  hear(message) {
    const { kind } = message;
    if (kind === "downloading") this.status.downloading(message.done, message.total);
    else if (kind === "starting") this.status.show("Starting Python in your browser");
    else if (kind === "loaded") this.ask({ kind: "begin", ...this.page.beginning() }, () => (this.isReady = true));
    else if (kind === "failed") this.fail(message.cause);
    else if (kind === "progress") this.status.progress(message.label, message.fraction);
    else if (kind === "done") this.finish(message.result);
    else this.page.hear(message);
  }

  /** The page has something new to draw. Actions that are posted together travel together. */
  draw() {
    this.isDue = true;
    document.body.setAttribute("aria-busy", true);
    this.raise("give way");
    queueMicrotask(() => this.next());
  }

  preview(source, edits, zoom) {
    return new Promise((resolve) => {
      this.previews.push([structuredClone({ kind: "preview", ...source, edits, zoom }), resolve]);
      this.raise("give way");
      this.next();
    });
  }

  stop() {
    this.raise("stop");
    this.raise("give way");
    clearTimeout(this.deafness);
    this.deafness = setTimeout(() => {
      this.end();
      this.page.lost();
      this.start();
    }, DEAF_MS);
  }

  raise(flag) {
    if (!this.job) return;
    URL.revokeObjectURL(this.flags[flag]);
    this.raised.add(flag);
  }

  next() {
    if (!this.isReady || this.job) return;
    clearTimeout(this.quiet);
    if (this.previews.length) this.ask(...this.previews.shift());
    else if (this.isDue) {
      this.isDue = false;
      this.ask({ kind: "draw", ...this.page.drawing() }, (isComplete) => {
        this.isUnfinished = !isComplete;
        if (isComplete) this.page.drawn();
      });
    } else if (this.isUnfinished) this.quiet = setTimeout(() => this.draw(), QUIET_MS);
    document.body.setAttribute("aria-busy", Boolean(this.job || this.isUnfinished));
  }

  ask(request, resolve) {
    for (const flag of this.raised) this.flags[flag] = newFlag();
    this.raised.clear();
    this.job = { resolve };
    if (this.isReady) this.status.working(() => this.stop());
    this.worker.postMessage({ request: JSON.stringify(request), flags: this.flags });
  }

  finish(result) {
    const { resolve } = this.job;
    this.job = null;
    clearTimeout(this.deafness);
    this.status.hide();
    resolve(result);
    this.next();
  }
}
