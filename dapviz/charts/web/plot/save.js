// A drawn plot as a figure that stands alone, and saving it as a file.
import { text } from "./svg.js";

const FIGURE_FONT = "'Source Sans 3', 'Source Sans Pro', Helvetica, Arial, sans-serif";
const MARGIN = 8;

/** Lines of at most `width` pixels. A word that is longer than a line, as in Chinese, breaks between its characters. */
function wrapped(words, width, font) {
  const ruler = document.createElement("canvas").getContext("2d");
  ruler.font = `${font} ${FIGURE_FONT}`;
  // With some room to spare, for whoever opens it may lack the font.
  const fits = (line) => ruler.measureText(line).width < 0.96 * width;
  const lines = [];
  for (const word of words.split(/\s+/).filter(Boolean)) {
    const pieces = fits(word) ? [word] : Array.from(new Intl.Segmenter().segment(word), ({ segment }) => segment);
    for (const [index, piece] of pieces.entries()) {
      const longer = `${lines.at(-1)}${index === 0 ? " " : ""}${piece}`;
      if (lines.length && fits(longer)) lines[lines.length - 1] = longer;
      else lines.push(piece);
    }
  }
  return lines;
}

/** An SVG element without the hints for a pointer, with a `title` above the rows and `paragraphs` below them. */
export function asFigure({ svg, ink, paper }, title = "", paragraphs = []) {
  const figure = svg.cloneNode(true);
  for (const hint of figure.querySelectorAll(".hint")) hint.remove();
  const [width, height] = ["width", "height"].map((side) => Number(svg.getAttribute(side)));
  const above = wrapped(title, width, "600 17px");
  const below = paragraphs.flatMap((paragraph) => wrapped(paragraph, width, "13px"));
  const [top, bottom] = [-22 * above.length, height + 17 * below.length];
  const box = [-MARGIN, top - MARGIN, width + 2 * MARGIN, bottom - top + 2 * MARGIN];
  const lines = [
    ...above.map((line, index) => text(0, top + 14 + 22 * index, line, ink, 'font-size="17" font-weight="600"')),
    ...below.map((line, index) => text(0, height + 15 + 17 * index, line, ink)),
  ];
  const sheet = `<rect x="${box[0]}" y="${box[1]}" width="${box[2]}" height="${box[3]}" fill="${paper}"/>`;
  figure.insertAdjacentHTML("afterbegin", sheet + lines.join(""));
  const attributes = { viewBox: box.join(" "), width: box[2], height: box[3], "font-family": FIGURE_FONT };
  for (const [name, value] of Object.entries(attributes)) figure.setAttribute(name, value);
  return figure;
}

/** After the scenario's title or else the page, with the step if the picture is of one. */
function fileName({ spec, cursor }) {
  const page = location.protocol.startsWith("http") ? location.pathname.split("/").at(-1) : "";
  const subject = spec.titled?.title || spec.fileName || `dapviz ${page || spec.key || "picture"}`;
  const words = `${subject} ${cursor === null ? "" : `step ${cursor + (spec.origin ?? 0)}`}`;
  return (words.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["dapviz"]).slice(0, 12).join("-");
}

function offer(blob, name) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10_000);
}

export async function savePicture(plot, format) {
  const name = `${fileName(plot)}.${format}`;
  const source = new XMLSerializer().serializeToString(asFigure(plot, plot.spec.titled?.title));
  if (format === "svg") return offer(new Blob([source], { type: "image/svg+xml" }), name);
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(source)}`;
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: 2 * image.width, height: 2 * image.height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  canvas.toBlob((blob) => offer(blob, name));
}
