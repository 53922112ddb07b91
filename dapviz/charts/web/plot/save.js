// Turns a drawn plot into a figure that stands alone, and saves that figure as a file.
import { text } from "./svg.js";
import { wrapText } from "./typography.js";

const FIGURE_FONT = "'Source Sans 3', 'Source Sans Pro', Helvetica, Arial, sans-serif";
const MARGIN = 8;

/** Return a copy of the plot's SVG with a background, a `title` above the rows and `paragraphs` below them. */
export function asFigure({ svg, ink, paper }, title = "", paragraphs = []) {
  const figure = svg.cloneNode(true);
  const [width, height] = ["width", "height"].map((side) => Number(svg.getAttribute(side)));
  const lineWidth = 0.96 * width; // leave some room, because whoever opens the figure may lack the font
  const above = wrapText(title, lineWidth, `600 17px ${FIGURE_FONT}`);
  const below = paragraphs.flatMap((paragraph) => wrapText(paragraph, lineWidth, `13px ${FIGURE_FONT}`));
  // A line of the title is 22 pixels high, and a line of a paragraph 17. The title lies above y = 0.
  const [top, bottom] = [-22 * above.length, height + 17 * below.length];
  const [x, y, fullWidth, fullHeight] = [-MARGIN, top - MARGIN, width + 2 * MARGIN, bottom - top + 2 * MARGIN];
  const lines = [
    ...above.map((line, index) => text(0, top + 14 + 22 * index, line, ink, 'font-size="17" font-weight="600"')),
    ...below.map((line, index) => text(0, height + 15 + 17 * index, line, ink)),
  ];
  const background = `<rect x="${x}" y="${y}" width="${fullWidth}" height="${fullHeight}" fill="${paper}"/>`;
  figure.insertAdjacentHTML("afterbegin", background + lines.join(""));
  const viewBox = `${x} ${y} ${fullWidth} ${fullHeight}`;
  const attributes = { viewBox, width: fullWidth, height: fullHeight, "font-family": FIGURE_FONT };
  for (const [name, value] of Object.entries(attributes)) figure.setAttribute(name, value);
  return figure;
}

/** Return a file name from the scenario's title or else the page's name, with the step if the plot has a cursor. */
function fileName({ spec, cursor }) {
  const page = location.protocol.startsWith("http") ? location.pathname.replace(/\/$/, "").split("/").at(-1) : "";
  const subject = spec.titled?.title || spec.fileName || `dapviz ${page || spec.key || "picture"}`;
  const step = cursor === null ? "" : `step ${cursor + (spec.origin ?? 0)}`;
  const words = `${subject} ${step}`.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["dapviz"];
  return words.slice(0, 12).join("-");
}

function downloadBlob(blob, name) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10_000);
}

/** Download the plot as a file. `format` is "svg" or "png", and a PNG has twice the resolution of the plot. */
export async function savePicture(plot, format) {
  const name = `${fileName(plot)}.${format}`;
  const source = new XMLSerializer().serializeToString(asFigure(plot, plot.spec.titled?.title));
  if (format === "svg") return downloadBlob(new Blob([source], { type: "image/svg+xml" }), name);
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(source)}`;
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: 2 * image.width, height: 2 * image.height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  canvas.toBlob((blob) => downloadBlob(blob, name));
}
