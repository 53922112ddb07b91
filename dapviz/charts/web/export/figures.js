// Draws each scenario as a static figure, which a headless browser then reads out as SVG or prints as PDF.
import { Player } from "../player/player.js";
import { Plot } from "../plot/plot.js";
import { asFigure } from "../plot/save.js";
import { addLegend } from "./legend.js";

// When a figure of this width fills a slide, its smallest type is a sixtieth of the slide's width.
const FIGURE_WIDTH = 640;
const FIGURE_HEIGHT = 340;
const ABOUT_SHADING = "A lane's shading shows the requests that are waiting.";
const ABOUT_DELAY_COSTS = "The number beside an ack is the delay cost of the requests that it answers.";
const ABOUT_COST_BARS = "In a cost bar, the solid part is for acks and the pale part is for waiting.";

/** Remove the rows' notes and the annotations from a plot that has been loaded. */
function removeCommentary(plot) {
  for (const row of plot.rows) row.note = row.shortNote = "";
  plot.spec.annotations = [];
}

/** Fit the plot to the figure's size, and draw it with its counts and a legend, since a figure has no tooltips. */
function drawPlotForPrint(plot, markLabels) {
  for (const row of plot.rows) {
    Object.assign(row, { focused: false, valuesOnDemand: false });
    if (row.kind === "bars" || row.bars) row.numbered = true;
  }
  plot.room = () => FIGURE_HEIGHT;
  plot.draw();
  addLegend(plot, markLabels);
}

/** Return the sentences that explain those parts of a lane which the plot shows. */
function howToReadLanes({ rows, spec }) {
  const lanes = rows.filter(({ kind }) => kind === "lane");
  const showsDelayCosts = ({ delays, acks, numbered }) => delays && acks.length && (numbered || spec.showsDetails);
  const sentences = [
    lanes.length && ABOUT_SHADING,
    lanes.some(showsDelayCosts) && ABOUT_DELAY_COSTS,
    lanes.some(({ cost }) => cost) && ABOUT_COST_BARS,
  ];
  return sentences.filter(Boolean).join(" ");
}

/** Return the paragraphs under a figure: the player's sentence or the proof's text, if any, and how to read the rows. */
function captionParagraphs({ picture, key }, plot, player, stage) {
  const paragraphs = [];
  if (player) {
    const sentences = [...stage.querySelectorAll(".sentence p")].map(({ textContent }) => textContent);
    paragraphs.push(`Step ${player.step}, ${player.focus.label}: ${sentences.join(" ")}`);
  }
  if (picture.words) paragraphs.push(picture.words.text.replaceAll("**", ""));
  return [...paragraphs, key, howToReadLanes(plot)];
}

/** Draw one slide's data from figures.py in a temporary element, and return the figure as an SVG element. */
function drawFigure(slide) {
  const { kind, picture, title, marks, captions } = slide;
  const stage = document.body.appendChild(document.createElement("div"));
  stage.style.width = `${FIGURE_WIDTH}px`;
  const player = kind === "player" ? new Player(stage) : null;
  const plot = player?.plot ?? new Plot(stage);
  if (player) player.update({ ...picture, uncut: true, jumpCount: 0, without: ["code", "gauges"] });
  else plot.load({ ...picture, uncut: true });
  if (!captions) removeCommentary(plot);
  drawPlotForPrint(plot, marks);
  const paragraphs = captions ? captionParagraphs(slide, plot, player, stage) : [];
  const figure = asFigure(plot, title || picture.words?.title, paragraphs);
  (player ?? plot).close();
  stage.remove();
  return figure;
}

/** Add `figure` to the document, on a printed page of its own size, with its source in a data-svg attribute. */
function appendFigurePage(figure, pageName) {
  const sourceBytes = new TextEncoder().encode(new XMLSerializer().serializeToString(figure));
  const container = document.body.appendChild(document.createElement("div"));
  container.dataset.svg = btoa(Array.from(sourceBytes, (byte) => String.fromCharCode(byte)).join(""));
  container.append(figure);
  container.style.page = pageName;
  figure.style.display = "block";
  const [width, height] = ["width", "height"].map((dimension) => Math.ceil(figure.getAttribute(dimension)));
  const style = document.head.appendChild(document.createElement("style"));
  style.append(`@page ${pageName} { size: ${width}px ${height + 1}px; margin: 0 }`);
}

document.documentElement.className = "on-paper";
for (const [index, slide] of JSON.parse(document.getElementById("data").textContent).entries())
  appendFigurePage(drawFigure(slide), `figure${index}`);
