// JSON as Python packs it: compressed with zlib, and then in base 64. A link's token has the alphabet for URLs.

const piped = (content, stream) => new Response(new Blob([content]).stream().pipeThrough(stream));

/** Takes either alphabet. */
export function unpacked(packed) {
  const bytes = Uint8Array.from(atob(packed.replaceAll("-", "+").replaceAll("_", "/")), (each) => each.charCodeAt(0));
  return piped(bytes, new DecompressionStream("deflate")).json();
}

export async function asToken(file) {
  const bytes = new Uint8Array(await piped(JSON.stringify(file), new CompressionStream("deflate")).arrayBuffer());
  const packed = btoa(String.fromCharCode(...bytes));
  return packed.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}
