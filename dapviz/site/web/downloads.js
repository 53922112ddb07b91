// Loads the runtime's files inside the worker, from the browser's cache if possible and otherwise from the site.

const gunzip = (blob) => new Response(blob.stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();

/** Download `url` as a Blob, and call `onChunk` with the size in bytes of each chunk that arrives. */
async function fetchBlob(url, onChunk) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`the host answered ${response.status}`);
  const reader = response.body.getReader();
  const chunks = [];
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    chunks.push(chunk.value);
    onChunk(chunk.value.length);
  }
  return new Blob(chunks);
}

/**
 * Open the cache of the site at `root`, or return null if the Cache API is unavailable, as it is over plain HTTP.
 * In that case the browser's HTTP cache keeps what the host's headers allow.
 */
async function openCache(root) {
  try {
    return await caches.open(`dapviz ${root}`);
  } catch {
    return null;
  }
}

/** Return the decompressed content of one file. Download and cache the file unless it has a `cachedResponse`. */
async function loadFile({ name, url, cachedResponse }, cache, onChunk) {
  try {
    const compressed = cachedResponse ? await cachedResponse.blob() : await fetchBlob(url, onChunk);
    const content = await gunzip(compressed); // A damaged file throws here, before it can be cached.
    // Ignore a failure to cache: a full disk only slows the next visit.
    if (!cachedResponse) await cache?.put(url, new Response(compressed)).catch(() => {});
    return content;
  } catch (error) {
    await cache?.delete(url);
    throw new Error(`${name} could not be downloaded (${error.message})`);
  }
}

/** Delete the cached files of earlier builds, whose URLs are not among `currentUrls`. */
async function pruneCache(cache, currentUrls) {
  for (const request of await cache.keys()) if (!currentUrls.includes(request.url)) await cache.delete(request);
}

/**
 * Return an object that maps the name of each runtime file to its content.
 *
 * `manifest` maps each name to the file's `path` under `root` and its size in `bytes`.
 * `onProgress(done, total)` receives byte counts, which cover only the files that are not cached.
 */
export async function downloadRuntime(root, manifest, onProgress) {
  const cache = await openCache(root);
  const files = await Promise.all(
    Object.entries(manifest).map(async ([name, { path, bytes }]) => {
      const url = new URL(path, root).href;
      return { name, url, bytes, cachedResponse: await cache?.match(url) };
    }),
  );
  const uncached = files.filter((file) => !file.cachedResponse);
  const totalBytes = uncached.reduce((sum, file) => sum + file.bytes, 0);
  let doneBytes = 0;
  const onChunk = (bytes) => {
    doneBytes += bytes;
    onProgress(doneBytes, totalBytes);
  };
  const entries = await Promise.all(files.map(async (file) => [file.name, await loadFile(file, cache, onChunk)]));
  const currentUrls = files.map((file) => file.url);
  if (cache) await pruneCache(cache, currentUrls);
  return Object.fromEntries(entries);
}
