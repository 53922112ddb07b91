// Draws each scenario as a static figure, which a headless browser then reads out as SVG or prints as PDF.
import { Player } from "../player/player.js";
import { Plot } from "../plot/plot.js";
import { asFigure } from "../plot/save.js";
import { addLegend } from "./legend.js";

// When a figure of this width fills a slide, its smallest type is a sixtieth of the slide's width.
const FIGURE_WIDTH = 640;
const FIGURE_HEIGHT = 300;
const LANE_CAPTION = "A lane's shading is the requests that wait. The number at an ack is what their waiting cost.";

/** Remove the explanatory notes from `rows`. */
function removeRowNotes(rows) {
  for (const row of rows) row.note = row.shortNote = "";
}

/** Fit the plot to the figure's size, and draw it with its numbers and a legend, since a figure has no tooltips. */
function drawPlotForPrint(plot, markLabels) {
  for (const row of plot.rows) Object.assign(row, { numbered: true, valuesOnDemand: false });
  plot.room = () => FIGURE_HEIGHT;
  plot.draw();
  addLegend(plot, markLabels);
}

/** Return the paragraphs under a figure: the player's sentence or the proof's text, if any, and how to read the rows. */
function captionParagraphs({ picture, key }, plot, player, stage) {
  const paragraphs = [];
  if (player) {
    const sentences = [...stage.querySelectorAll(".sentence p")].map(({ textContent }) => textContent);
    paragraphs.push(`Step ${player.step}, ${player.focus.label}: ${sentences.join(" ")}`);
  }
  if (picture.words) paragraphs.push(picture.words.text.replaceAll("**", ""));
  const showsDelayCosts = plot.rows.some(({ delays, acks }) => delays && acks.length);
  return [...paragraphs, key, showsDelayCosts ? LANE_CAPTION : ""];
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
  if (!captions) removeRowNotes(plot.rows);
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
