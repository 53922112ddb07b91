// The page's client for the Python worker. It sends one request at a time, and a new request preempts a drawing.

const REDRAW_DELAY_MS = 250; // the pause after a preview, before the drawing that it preempted is restarted
const STOP_TIMEOUT_MS = 2500; // If Python ignores Stop for this long, the worker is restarted.
const STARTING = "Starting Python in your browser";

// The names of the interrupt flags, which work.py polls. See isFlagRaised in worker.js for how a flag works.
const STOP = "stop";
const PREEMPT = "preempt";

const createFlagUrl = () => URL.createObjectURL(new Blob());
const lastLine = (text) => text.trim().split("\n").at(-1);

export class Python {
  /**
   * `runtime` tells the worker what to download, and `status` is the status strip.
   *
   * `page` supplies the arguments of the requests (`beginRequest`, `drawRequest`). It is called with each of Python's
   * messages (`onMessage`), when a drawing is complete (`onDrawingComplete`), and when a stuck or crashed worker is
   * terminated (`onWorkerLost`).
   */
  constructor(runtime, page, status) {
    Object.assign(this, { runtime, page, status });
    this.queuedPreviews = [];
    this.flagUrls = { [STOP]: createFlagUrl(), [PREEMPT]: createFlagUrl() };
    this.raisedFlags = new Set();
  }

  /** Start a new worker, which downloads and starts Python. The page is drawn as soon as Python is ready. */
  start() {
    Object.assign(this, { isReady: false, activeRequest: null, needsDrawing: true });
    this.status.show(STARTING);
    this.status.warnIfStalled();
    this.worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    this.worker.onmessage = ({ data }) => this.onMessage(JSON.parse(data));
    this.worker.onerror = ({ message }) => this.onWorkerError(message);
    this.worker.postMessage({ load: this.runtime });
  }

  /** Terminate the worker, and resolve the active request with null. */
  terminate() {
    clearTimeout(this.stopTimer);
    this.worker.onmessage = null;
    this.worker.terminate();
    this.activeRequest?.resolve(null);
    Object.assign(this, { isReady: false, activeRequest: null });
  }

  /** Handle an uncaught error in the worker. There is no `message` if the worker's script failed to download. */
  onWorkerError(message) {
    // A browser without module workers runs worker.js as a classic script, in which `import` is a syntax error.
    if (!this.isReady && /SyntaxError/.test(message)) this.onUnsupported("browser");
    else this.onFailure(message ?? "its script could not be downloaded");
  }

  /** Give up because of the browser or the host. `problem` selects the explanation in page.html. */
  onUnsupported(problem) {
    this.terminate();
    window.dapvizShowStartupProblem(problem);
  }

  /** Terminate the worker, show the last line of `cause`, and offer to start again. */
  onFailure(cause) {
    const restart = () => this.start();
    if (this.isReady) {
      this.page.onWorkerLost();
      this.status.showCrash(lastLine(cause), restart);
    } else this.status.showStartFailure(lastLine(cause), restart);
    this.terminate();
  }

  /** Handle a message about the worker's own state, and pass any other message to the page. */
  onMessage(message) {
    const { kind } = message;
    if (kind === "downloading") this.status.showDownloadProgress(message.done, message.total);
    else if (kind === "starting") this.status.show(STARTING);
    else if (kind === "loaded") this.send({ kind: "begin", ...this.page.beginRequest() }, () => (this.isReady = true));
    else if (kind === "unsupported") this.onUnsupported(message.problem);
    else if (kind === "failed") this.onFailure(message.cause);
    else if (kind === "progress") this.status.setProgress(message.label, message.fraction);
    else if (kind === "done") this.onResult(message.result);
    else this.page.onMessage(message);
  }

  /** Request a new drawing of the page. Calls made in the same task share one request. */
  draw() {
    this.needsDrawing = true;
    document.body.setAttribute("aria-busy", true);
    this.raiseFlag(PREEMPT);
    queueMicrotask(() => this.sendNextRequest());
  }

  /** Request the timeline's picture after the unconfirmed `edits`. The promise resolves with null on failure. */
  preview(source, edits, zoom) {
    return new Promise((resolve) => {
      const request = structuredClone({ kind: "preview", ...source, edits, zoom });
      this.queuedPreviews.push({ request, resolve });
      this.raiseFlag(PREEMPT);
      this.sendNextRequest();
    });
  }

  /** Ask Python to stop the active request, and restart the worker if Python does not respond in time. */
  stop() {
    this.raiseFlag(STOP);
    this.raiseFlag(PREEMPT); // Python checks STOP only when PREEMPT is raised.
    clearTimeout(this.stopTimer);
    this.stopTimer = setTimeout(() => {
      this.terminate();
      this.page.onWorkerLost();
      this.start();
    }, STOP_TIMEOUT_MS);
  }

  /**
   * Raise an interrupt flag for the active request, if there is one. A busy worker cannot receive messages, so it polls
   * a blob URL for each flag, and revoking that URL raises the flag.
   */
  raiseFlag(name) {
    if (!this.activeRequest) return;
    URL.revokeObjectURL(this.flagUrls[name]);
    this.raisedFlags.add(name);
  }

  /** If Python is idle, send the most urgent request: a preview, then a new drawing, then a preempted drawing. */
  sendNextRequest() {
    if (!this.isReady || this.activeRequest) return;
    clearTimeout(this.redrawTimer);
    if (this.queuedPreviews.length) {
      const { request, resolve } = this.queuedPreviews.shift();
      this.send(request, resolve);
    } else if (this.needsDrawing) this.sendDrawRequest();
    else if (this.isDrawingIncomplete) this.redrawTimer = setTimeout(() => this.draw(), REDRAW_DELAY_MS);
    document.body.setAttribute("aria-busy", Boolean(this.activeRequest || this.isDrawingIncomplete));
  }

  /** Ask Python to redraw the page, and record whether it finished or must be asked again. */
  sendDrawRequest() {
    this.needsDrawing = false;
    this.send({ kind: "draw", ...this.page.drawRequest() }, (isComplete) => {
      this.isDrawingIncomplete = !isComplete;
      if (isComplete) this.page.onDrawingComplete();
    });
  }

  /** Send a request to the worker with all flags lowered. `resolve` is called with the result. */
  send(request, resolve) {
    // An interrupt flag is raised by revoking its blob URL, so lowering the flag takes a new URL.
    for (const name of this.raisedFlags) this.flagUrls[name] = createFlagUrl();
    this.raisedFlags.clear();
    this.activeRequest = { resolve };
    if (this.isReady) this.status.showWorking(() => this.stop());
    this.worker.postMessage({ request: JSON.stringify(request), flags: this.flagUrls });
  }

  /** Resolve the active request with `result`, and send the next request. */
  onResult(result) {
    const { resolve } = this.activeRequest;
    this.activeRequest = null;
    clearTimeout(this.stopTimer);
    this.status.hide();
    resolve(result);
    this.sendNextRequest();
  }
}
