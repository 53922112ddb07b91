// In the worker: the runtime's files, from the browser's cache or else from the site.

const unpacked = (blob) => new Response(blob.stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();

async function fetched(url, onBytes) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`the host answered ${response.status}`);
  const [reader, chunks] = [response.body.getReader(), []];
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    chunks.push(part.value);
    onBytes(part.value.length);
  }
  return new Blob(chunks);
}

/** Null where there is none, as over plain HTTP. The browser's ordinary cache then does what the host allows. */
async function ownCache(root) {
  try {
    return await caches.open(`dapviz ${root}`);
  } catch {
    return null;
  }
}

/** The content of each of `files`, by name. `onProgress(done, total)` counts the bytes that have to be downloaded. */
export async function download(root, files, onProgress) {
  const cache = await ownCache(root);
  const wanted = await Promise.all(
    Object.entries(files).map(async ([name, { path, bytes }]) => {
      const url = new URL(path, root).href;
      return { name, url, bytes, cached: await cache?.match(url) };
    }),
  );
  const total = wanted.reduce((sum, { bytes, cached }) => sum + (cached ? 0 : bytes), 0);
  let done = 0;
  const count = (bytes) => {
    done += bytes;
    onProgress(done, total);
  };

  async function contentOf({ name, url, cached }) {
    try {
      const packed = cached ? await cached.blob() : await fetched(url, count);
      const content = await unpacked(packed); // which fails on a damaged file, before it can be kept
      if (!cached) await cache?.put(url, new Response(packed)).catch(() => {}); // a full disk only slows the next visit
      return [name, content];
    } catch (error) {
      await cache?.delete(url);
      throw new Error(`${name} could not be downloaded (${error.message})`);
    }
  }

  const contents = Object.fromEntries(await Promise.all(wanted.map(contentOf)));
  for (const request of (await cache?.keys()) ?? [])
    if (!wanted.some(({ url }) => url === request.url)) await cache.delete(request); // of an earlier version
  return contents;
}
