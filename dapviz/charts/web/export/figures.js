// Draws each scenario once, for a headless browser to read out as SVG or to print.
import { Player } from "../player/player.js";
import { Plot } from "../plot/plot.js";
import { asFigure } from "../plot/save.js";
import { addLegend, addScales, SCALE_ROOM } from "./legend.js";

// Across a slide, the smallest type of a figure this narrow is a sixtieth of the slide's width.
const [FIGURE_WIDTH, FIGURE_HEIGHT] = [640, 300];
const MOST_ROWS_WITH_NOTES = 6; // more would make it too tall for a slide, so their names go to the side
const LANE_KEY = "A lane's shading is the requests that wait. The number at an ack is what their waiting cost.";

function drawn({ kind, picture, key, title, marks, captions }) {
  const stage = document.body.appendChild(document.createElement("div"));
  stage.style.width = `${FIGURE_WIDTH}px`;
  const player = kind === "player" ? new Player(stage) : null;
  const plot = player?.plot ?? new Plot(stage);
  if (player) player.update({ ...picture, uncut: true, cue: 0, without: ["code", "gauges"] });
  else plot.load({ ...picture, uncut: true });
  // A lane's short note is its cost, which is a result. Every other note explains.
  for (const row of captions ? [] : plot.rows) row.note = row.shortNote = row.kind === "lane" ? row.shortNote : "";
  plot.large = plot.rows.filter(({ of }) => !of).length > MOST_ROWS_WITH_NOTES;
  // A name at the side needs two lines, the second for the lane's cost.
  for (const row of plot.large ? plot.rows : [])
    if (row.kind === "lane") Object.assign(row, { fixed: true, height: 27 });
  for (const row of plot.rows) row.numbered = true;
  if (plot.namesAtSide) stage.style.width = `${FIGURE_WIDTH - SCALE_ROOM}px`;
  plot.room = () => FIGURE_HEIGHT;
  plot.draw();
  if (plot.namesAtSide) addScales(plot);
  addLegend(plot, marks);
  const sentences = [...stage.querySelectorAll(".sentence p")].map(({ textContent }) => textContent);
  const said = player ? [`Step ${player.step}, ${player.focus.label}: ${sentences.join(" ")}`] : [];
  const proven = picture.words ? [picture.words.text.replaceAll("**", "")] : [];
  const hasDelays = plot.rows.some(({ delays, acks }) => delays && acks.length);
  const paragraphs = captions ? [...said, ...proven, key, hasDelays ? LANE_KEY : ""] : [];
  const figure = asFigure(plot, title || picture.words?.title, paragraphs);
  (player ?? plot).close();
  stage.remove();
  return figure;
}

document.documentElement.className = "on-paper";
const pageSizes = document.head.appendChild(document.createElement("style"));
for (const [number, spec] of JSON.parse(document.getElementById("data").textContent).entries()) {
  const figure = drawn(spec);
  const source = new TextEncoder().encode(new XMLSerializer().serializeToString(figure));
  const sheet = document.body.appendChild(document.createElement("div"));
  sheet.dataset.svg = btoa(Array.from(source, (byte) => String.fromCharCode(byte)).join(""));
  sheet.append(figure);
  figure.style.display = "block";
  sheet.style.page = `figure${number}`;
  const [width, height] = ["width", "height"].map((side) => Math.ceil(figure.getAttribute(side)));
  pageSizes.append(`@page figure${number} { size: ${width}px ${height + 1}px; margin: 0 }`);
}
