const RELEASE_AFTER_MS = 60_000; // the browser needs the blob until its download has started

/** Make the browser download `text` as a file with the given name. */
export function saveFile(name, text) {
  const href = URL.createObjectURL(new Blob([text]));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), RELEASE_AFTER_MS);
}
