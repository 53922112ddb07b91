// Saving a drawn SVG as a file.

function offer(blob, name) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10_000);
}

export async function savePicture(svg, format, paper) {
  const copy = svg.cloneNode(true);
  copy.insertAdjacentHTML("afterbegin", `<rect width="100%" height="100%" fill="${paper}"/>`);
  copy.setAttribute("font-family", "Source Sans, Helvetica, Arial, sans-serif");
  const source = new XMLSerializer().serializeToString(copy);
  if (format === "svg") return offer(new Blob([source], { type: "image/svg+xml" }), "dapviz.svg");
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(source)}`;
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: 2 * image.width, height: 2 * image.height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  canvas.toBlob((blob) => offer(blob, "dapviz.png"));
}
