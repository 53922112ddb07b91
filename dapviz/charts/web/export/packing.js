// Reads and writes JSON in the format that Python uses for links and exports: compressed with zlib, then in base 64.

const pipeBytes = (content, transform) => new Response(new Blob([content]).stream().pipeThrough(transform));

/** Decode and decompress `packed`, in standard or URL-safe base 64, and return a promise of the JSON value. */
export function unpackJson(packed) {
  const binary = atob(packed.replaceAll("-", "+").replaceAll("_", "/"));
  const bytes = Uint8Array.from(binary, (character) => character.charCodeAt(0));
  return pipeBytes(bytes, new DecompressionStream("deflate")).json();
}

/** Encode a scenario file as a link's token: compressed JSON in URL-safe base 64, without padding. */
export async function encodeToken(file) {
  const compressed = await pipeBytes(JSON.stringify(file), new CompressionStream("deflate")).arrayBuffer();
  const base64 = btoa(String.fromCharCode(...new Uint8Array(compressed)));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}
