// Tracks the work that the app's page has started, so that a test can wait until all of that work has finished.
// harness.py calls this function before the page's own scripts run. `FIELDS` has Streamlit's protobuf field numbers.
(FIELDS) => {
  if (window.dapvizSettling) return;

  // Streamlit batches its work with very short timers. Its longer timers only animate things.
  const MAX_BATCHING_MS = 20;
  // These components delay their reports to Python. A timer longer than the limit only cleans up.
  const REPORTING_COMPONENT = /st-bidi-dapviz_(timeline|player|diagram)/;
  const MAX_REPORT_DELAY_MS = 1500;
  const FINISHED_EARLY_FOR_RERUN = 2;
  const VARINT = 0;

  const { setTimeout, clearTimeout, fetch } = window;
  const unfinished = new Map(); // maps each timer, request or import to a description
  let eventCount = 0;
  let runStage = "not requested"; // then "requested", "running" and "finished"
  // A run does not say which request it answers, but the server echoes the number of the channel's latest message.
  // A request without a new message is ambiguous if it overlaps with an earlier request, and so is a missed request.
  let lastMessageNumber = window.dapvizChannel?.lastSent ?? 0;
  let isAmbiguous = true;

  function begin(work, description) {
    unfinished.set(work, description);
    eventCount += 1;
  }

  function trackPromise(promise, description) {
    const end = () => unfinished.delete(promise);
    begin(promise, description);
    promise.then(end, end);
  }

  const isCalledByReportingComponent = () => REPORTING_COMPONENT.test(new Error().stack);

  /** Return the top-level fields of a protobuf message by number. A value is an integer or an array of bytes. */
  function decodeFields(bytes) {
    let position = 0;
    function readVarint() {
      const byte = bytes[position++];
      return byte >= 128 ? byte - 128 + 128 * readVarint() : byte;
    }
    const fields = new Map();
    while (position < bytes.length) {
      const tag = readVarint();
      const number = readVarint();
      if (tag % 8 === VARINT) {
        fields.set(tag >> 3, number);
      } else {
        fields.set(tag >> 3, bytes.subarray(position, position + number));
        position += number;
      }
    }
    return fields;
  }

  function onServerMessage({ data }) {
    const fields = decodeFields(new Uint8Array(data));
    const outcome = fields.get(FIELDS.runFinished) ?? FINISHED_EARLY_FOR_RERUN;
    eventCount += 1;
    if (fields.has(FIELDS.runStarted)) runStage = "running";
    if (runStage === "running" && outcome !== FINISHED_EARLY_FOR_RERUN) runStage = "finished";
    if (fields.has(FIELDS.uploadAnswer)) unfinished.delete("upload");
  }

  function onRunRequest() {
    const channel = window.dapvizChannel;
    const messageNumber = channel?.lastSent ?? 0;
    const isFirst = runStage === "not requested" && !channel;
    const isAlone = runStage === "finished" && !isAmbiguous && (channel?.lastAnswered ?? 0) >= lastMessageNumber;
    isAmbiguous = !isFirst && !isAlone && messageNumber === lastMessageNumber;
    lastMessageNumber = messageNumber;
    runStage = "requested";
  }

  function watchSockets() {
    const { send } = WebSocket.prototype;
    WebSocket.prototype.send = function (message) {
      const fields = decodeFields(message);
      this.addEventListener("message", onServerMessage);
      if (fields.has(FIELDS.uploadRequest)) begin("upload", "the address for an upload");
      if (fields.has(FIELDS.runRequest)) onRunRequest();
      return send.call(this, message);
    };
  }
  // Wait for the other start-up scripts, because Playwright replaces the class WebSocket in a test that routes sockets.
  if (document.readyState === "loading") document.addEventListener("readystatechange", watchSockets, { once: true });
  else watchSockets();

  window.setTimeout = (callback, delay = 0, ...args) => {
    const isTracked = delay <= MAX_BATCHING_MS || (delay <= MAX_REPORT_DELAY_MS && isCalledByReportingComponent());
    if (!isTracked) return setTimeout(callback, delay, ...args);
    const timer = setTimeout(() => {
      unfinished.delete(timer);
      callback(...args);
    }, delay);
    begin(timer, `a timer of ${delay} ms`);
    // A timer can be cancelled without the clearTimeout below. By the time this one fires, it has run or is cancelled.
    setTimeout(() => unfinished.delete(timer), delay);
    return timer;
  };
  window.clearTimeout = (timer) => {
    unfinished.delete(timer);
    clearTimeout(timer);
  };

  window.fetch = (...args) => {
    const response = fetch(...args);
    if (isCalledByReportingComponent()) trackPromise(response, "a preview");
    return response;
  };

  const sendRequest = XMLHttpRequest.prototype.send;
  XMLHttpRequest.prototype.send = function (body) {
    trackPromise(new Promise((resolve) => this.addEventListener("loadend", resolve)), "an upload");
    return sendRequest.call(this, body);
  };

  // Streamlit imports a component's script from a blob. A second import of the blob finishes together with the first.
  const { createObjectURL } = URL;
  URL.createObjectURL = (blob) => {
    const url = createObjectURL(blob);
    if (blob.type === "text/javascript" && document.querySelector(".stApp")) trackPromise(import(url), "a component's script");
    return url;
  };

  /** Return a description of something that the page is still waiting for, or undefined if there is nothing. */
  function waitingFor() {
    if (!document.querySelector('[data-test-connection-state="CONNECTED"]')) return "the connection to the server";
    if (runStage !== "finished") return `a run of the script, which is ${runStage}`;
    if (!document.querySelector('[data-test-script-state="notRunning"] h1')) return "the page to show the run";
    if (document.querySelector('[data-testid="stSkeleton"]')) return "an element's code";
    const channel = window.dapvizChannel;
    if (!channel) return "the channel";
    if (isAmbiguous || channel.lastAnswered < channel.lastSent) return "the answer to the channel's latest message";
    if (channel.pending.length) return "the server to confirm an action";
    return unfinished.values().next().value;
  }

  /** Wait until the browser has drawn a frame and has run all queued tasks, which include React's rendering. */
  async function finishRendering() {
    await new Promise(requestAnimationFrame);
    await scheduler.postTask(() => {}, { priority: "background" });
  }

  /** Resolve once nothing is unfinished, and rendering the results has started nothing new. */
  async function settled() {
    while (true) {
      // The answer to a new message proves that the server has also received every earlier request.
      if (isAmbiguous && window.dapvizChannel?.lastSent <= lastMessageNumber) window.dapvizChannel.send();
      if (waitingFor()) {
        await new Promise((resolve) => setTimeout(resolve, MAX_BATCHING_MS));
        continue;
      }
      const countBefore = eventCount;
      await finishRendering();
      await finishRendering(); // the first frame can resize a picture, which is then redrawn
      if (eventCount === countBefore && !waitingFor()) return true;
    }
  }

  window.dapvizSettling = { settled, waitingFor };
};
