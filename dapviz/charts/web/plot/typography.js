// Measuring and wrapping text for the SVG, and making a row's colour readable as text.

const MIN_CONTRAST = 4.6; // slightly above the 4.5:1 that WCAG asks of text
const MAX_CACHED_WIDTHS = 5000;

const ruler = document.createElement("canvas").getContext("2d");
const measuredWidths = new Map();
document.fonts.addEventListener("loadingdone", () => measuredWidths.clear());

/** Return the width in pixels of `content` in a CSS `font`, such as "600 13px Arial". */
export function textWidth(content, font) {
  const key = `${font}|${content}`;
  if (!measuredWidths.has(key)) {
    if (measuredWidths.size > MAX_CACHED_WIDTHS) measuredWidths.clear();
    ruler.font = font;
    measuredWidths.set(key, ruler.measureText(content).width);
  }
  return measuredWidths.get(key);
}

/** Split text into lines of at most `width` pixels. A word that is too long for a line breaks between characters. */
export function wrapText(content, width, font) {
  const fits = (line) => textWidth(line, font) <= width;
  const lines = [];
  for (const word of content.split(/[ \n\t]+/).filter(Boolean)) {
    const pieces = fits(word) ? [word] : splitCharacters(word);
    for (const [index, piece] of pieces.entries()) {
      const startsWord = index === 0;
      const longerLine = `${lines.at(-1)}${startsWord ? " " : ""}${piece}`;
      if (lines.length && fits(longerLine)) lines[lines.length - 1] = longerLine;
      else lines.push(piece);
    }
  }
  return lines;
}

/** Split a word into characters, keeping accents and emoji whole where the browser can identify them. */
function splitCharacters(word) {
  return Intl.Segmenter ? Array.from(new Intl.Segmenter().segment(word), ({ segment }) => segment) : [...word];
}

/** Return the red, green and blue values of any opaque CSS colour, each from 0 to 255. */
function channelsOf(colour) {
  ruler.fillStyle = colour; // reading it back gives "#rrggbb"
  return [1, 3, 5].map((start) => Number.parseInt(ruler.fillStyle.slice(start, start + 2), 16) || 0);
}

/** Return the relative luminance of a colour, as WCAG defines it. */
function luminance(channels) {
  const linear = (value) => (value <= 10 ? value / 3294.6 : ((value / 255 + 0.055) / 1.055) ** 2.4);
  const [red, green, blue] = channels.map(linear);
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

export const isDarkColour = (colour) => luminance(channelsOf(colour)) < 0.18;

const readableColours = new Map();

/** Return `colour`, darkened or lightened just enough to be readable as text on `background`. */
export function readableColour(colour, background) {
  const key = `${colour}|${background}`;
  if (readableColours.has(key)) return readableColours.get(key);
  const backgroundLuminance = luminance(channelsOf(background)) + 0.05; // WCAG's contrast ratio adds 0.05 to each
  const contrast = (channels) => {
    const ratio = (luminance(channels) + 0.05) / backgroundLuminance;
    return Math.max(ratio, 1 / ratio);
  };
  const target = isDarkColour(background) ? 255 : 0;
  let channels = channelsOf(colour);
  // Move 4% of the way towards white or black at a time, until the contrast is enough.
  for (let round = 0; round < 60 && contrast(channels) < MIN_CONTRAST; round += 1)
    channels = channels.map((value) => value + (target - value) * 0.04);
  readableColours.set(key, `rgb(${channels.map(Math.round).join(",")})`);
  return readableColours.get(key);
}
