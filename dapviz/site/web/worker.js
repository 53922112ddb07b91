// The worker: it starts Python, and hands it the page's requests.
import { download } from "./downloads.js";

const TICK_MS = 100;
const READS_PER_LOOK = 16; // at the clock, which would otherwise slow Python down
const SIGINT = 2;

let flags = {};
let python;
let lastTick = 0;

/**
 * A busy worker gets no messages, and a static host does not allow shared memory. But a worker can read a blob's URL
 * without waiting for its turn, so the page asks for something by revoking one.
 */
function isAsked(what) {
  const request = new XMLHttpRequest();
  request.open("GET", flags[what], false);
  try {
    request.send();
    return false;
  } catch {
    return true;
  } finally {
    lastTick = performance.now(); // on a busy machine this is slow, and Python must get time between two looks
  }
}

/** Python reads cell 0 all the time, and runs its handler for the signal that it finds there. */
function ticker() {
  let reads = 0;
  return {
    get 0() {
      if (++reads % READS_PER_LOOK || performance.now() - lastTick < TICK_MS) return 0;
      lastTick = performance.now();
      return SIGINT;
    },
    set 0(_) {},
  };
}

const post = (message) => postMessage(JSON.stringify(message));
const asModule = (content) => import(URL.createObjectURL(new Blob([content], { type: "text/javascript" })));

async function load({ root, downloads }) {
  const files = await download(root, downloads, (done, total) => post({ kind: "downloading", done, total }));
  post({ kind: "starting" });
  // Pyodide would only log this, and wait for ever.
  if (!WebAssembly.validate(files["pyodide.asm.wasm"])) throw new Error("this browser is too old to run it");
  // Pyodide fetches its own files by name. It gets those that we have, and can reach nothing else.
  globalThis.fetch = async (url) => {
    const name = String(url).split("/").at(-1);
    const headers = name.endsWith(".wasm") ? { "Content-Type": "application/wasm" } : {};
    return new Response(files[name], { status: files[name] ? 200 : 404, headers });
  };
  const { loadPyodide } = await asModule(files["pyodide.mjs"]);
  const createPyodideModule = (await asModule(files["pyodide.asm.mjs"])).default;
  const pyodide = await loadPyodide({ indexURL: root, packageBaseUrl: root, createPyodideModule });
  for (const name of ["numpy.zip", "dapviz.zip"])
    pyodide.unpackArchive(files[name], "zip", { extractDir: "/libraries" });
  pyodide.runPython("import sys; sys.path.insert(0, '/libraries')");
  python = pyodide.pyimport("dapviz.site.worker").Worker((text) => postMessage(text), isAsked);
  pyodide.setInterruptBuffer(ticker());
  globalThis.pyodide = pyodide; // for the browser's console
  post({ kind: "loaded" });
}

globalThis.onmessage = async ({ data }) => {
  try {
    if (data.load) return await load(data.load);
    flags = data.flags;
    python.answer(data.request);
  } catch (error) {
    console.error(error);
    post({ kind: "failed", cause: String(error.message ?? error) });
  }
};
