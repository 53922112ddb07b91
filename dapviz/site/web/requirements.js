// Checks, inside the worker, that the browser and the host's Content-Security-Policy allow Python to run.

// The smallest valid WebAssembly module: the magic number and the format's version.
const EMPTY_WASM_MODULE = new Uint8Array([0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0]);

/** A failure that a retry cannot fix. `problem` is the data-cause of its explanation in page.html. */
export class UnmetRequirement extends Error {
  constructor(problem) {
    super(`unmet requirement: ${problem}`);
    this.problem = problem;
  }
}

/** Import JavaScript from its source text or bytes. */
export function importSource(source) {
  return import(URL.createObjectURL(new Blob([source], { type: "text/javascript" })));
}

/** Return whether a synchronous request for a blob URL succeeds. */
export function canReadBlob(url) {
  const request = new XMLHttpRequest();
  try {
    request.open("GET", url, false);
    request.send();
    return true;
  } catch {
    return false;
  }
}

/** Try each operation that a Content-Security-Policy can forbid, and throw an UnmetRequirement if one fails. */
export async function checkSecurityPolicy() {
  if (!canReadBlob(URL.createObjectURL(new Blob()))) throw new UnmetRequirement("policy");
  try {
    await importSource("export {};");
    await WebAssembly.compile(EMPTY_WASM_MODULE);
  } catch {
    throw new UnmetRequirement("policy");
  }
}
