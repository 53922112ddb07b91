// How previews travel in the app: by a request to the server's stateless route.

const ANSWER_MS = 2000; // longer than the server's own limit

/** The picture of `saved` on `page` after the `edits`. It rejects if the route fails or cannot be reached. */
export async function previewFromRoute({ url, page, saved }, edits, zoom) {
  const response = await fetch(url, {
    method: "POST",
    mode: "same-origin",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ page, saved, edits, zoom }),
    signal: AbortSignal.timeout(ANSWER_MS),
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}
