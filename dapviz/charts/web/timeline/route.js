// In the app, a preview is fetched from a stateless route of the server.

const ANSWER_MS = 2000; // longer than the server's own limit

/** Fetch the picture of `saved` on `page` after the `edits`. The promise is rejected if the request fails. */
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
