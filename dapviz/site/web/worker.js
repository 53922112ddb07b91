// The web worker that starts Python and passes the page's requests to it.
import { downloadRuntime } from "./downloads.js";
import { canReadBlob, checkSecurityPolicy, importSource, UnmetRequirement } from "./requirements.js";

const SIGNAL_INTERVAL_MS = 100;
const READS_PER_CLOCK_CHECK = 16; // Checking the clock on every read would slow Python down.
const SIGINT = 2;

let flagUrls = {};
let pythonWorker;
let lastSignalTime = 0;

/**
 * Return whether the page has raised the named interrupt flag.
 *
 * A busy worker receives no messages, and a static host does not allow shared memory. But a worker can read a blob URL
 * synchronously, so each flag is a blob URL, and the page raises the flag by revoking the URL.
 */
function isFlagRaised(name) {
  const isRaised = !canReadBlob(flagUrls[name]);
  // The request is slow on a busy machine. Restart the interval, so that Python gets time to work between signals.
  lastSignalTime = performance.now();
  return isRaised;
}

/**
 * Create an interrupt buffer that makes Python run its SIGINT handler every SIGNAL_INTERVAL_MS.
 *
 * Pyodide reads element 0 of the buffer continually, and delivers any signal number that it finds there.
 */
function createPeriodicInterrupt() {
  let reads = 0;
  return {
    get 0() {
      reads += 1;
      if (reads % READS_PER_CLOCK_CHECK !== 0) return 0;
      if (performance.now() - lastSignalTime < SIGNAL_INTERVAL_MS) return 0;
      lastSignalTime = performance.now();
      return SIGINT;
    },
    set 0(_) {},
  };
}

const postToPage = (message) => postMessage(JSON.stringify(message));

/** Replace `fetch`, so that Pyodide gets its files from the downloaded `files` and can reach nothing else. */
function serveFromMemory(files) {
  globalThis.fetch = async (url) => {
    const name = String(url).split("/").at(-1);
    const headers = name.endsWith(".wasm") ? { "Content-Type": "application/wasm" } : {};
    return new Response(files[name], { status: files[name] ? 200 : 404, headers });
  };
}

/** Start Pyodide from the downloaded `files`, and return it. `root` is the site's URL. */
async function startPyodide(root, files) {
  // Pyodide would only log an unsupported WebAssembly feature, and then wait forever.
  if (!WebAssembly.validate(files["pyodide.asm.wasm"])) throw new UnmetRequirement("browser");
  serveFromMemory(files);
  const { loadPyodide } = await importSource(files["pyodide.mjs"]);
  const createPyodideModule = (await importSource(files["pyodide.asm.mjs"])).default;
  return loadPyodide({ indexURL: root, packageBaseUrl: root, createPyodideModule });
}

/** Download the runtime, start Python with dapviz in it, and report each stage to the page. */
async function loadPython({ root, downloads }) {
  await checkSecurityPolicy();
  const reportProgress = (done, total) => postToPage({ kind: "downloading", done, total });
  const files = await downloadRuntime(root, downloads, reportProgress);
  postToPage({ kind: "starting" });
  const pyodide = await startPyodide(root, files);
  for (const name of ["numpy.zip", "dapviz.zip"])
    pyodide.unpackArchive(files[name], "zip", { extractDir: "/libraries" });
  pyodide.runPython("import sys; sys.path.insert(0, '/libraries')");
  pythonWorker = pyodide.pyimport("dapviz.site.worker").Worker((text) => postMessage(text), isFlagRaised);
  pyodide.setInterruptBuffer(createPeriodicInterrupt());
  globalThis.pyodide = pyodide; // for debugging in the browser's console
  postToPage({ kind: "loaded" });
}

/** Tell the page that Python failed: either the browser or host is unsupported, or an error that a retry may fix. */
function reportFailure(error) {
  console.error(error);
  if (error instanceof UnmetRequirement) postToPage({ kind: "unsupported", problem: error.problem });
  // Pyodide's JavaScript uses syntax that this browser cannot parse. Python's errors have another type.
  else if (error instanceof SyntaxError && !pythonWorker) postToPage({ kind: "unsupported", problem: "browser" });
  else postToPage({ kind: "failed", cause: String(error.message ?? error) });
}

globalThis.onmessage = async ({ data }) => {
  try {
    if (data.load) return await loadPython(data.load);
    flagUrls = data.flags;
    pythonWorker.answer(data.request);
  } catch (error) {
    reportFailure(error);
  }
};
