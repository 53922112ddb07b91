// A sender, a receiver and what passes between them, as SVG. wire.js says which instant to draw.
import { clamp, escapeHtml, formatCount } from "../common/format.js";
import { fixed, text } from "../plot/svg.js";

export const WIRE_HEIGHT = 180;
const [OUTWARD, HOMEWARD] = [70, 126]; // the heights of the two wires
const [BOX_TOP, BOX_BOTTOM, PILE_FLOOR, PILE_ROOM] = [20, 176, 166, 112];
const [PACKET_WIDTH, TALLEST_PACKET, THINNEST_PACKET] = [42, 30, 6];
const MOST_IN_FLIGHT = 6; // more are drawn as one packet, with their number
const WIDEST_STEP = 56; // px that a request's tail grows by in a step

const between = (from, to, share) => from + (to - from) * share;
const requestsIn = (pile) => pile.reduce((sum, [count]) => sum + count, 0);

/** Where things stand at this width. One scale serves all steps, so that a longer tail is always a longer wait. */
export function wireLayout(width, left, { moments, packetColour, labels }, colour) {
  const isNarrow = width < 520;
  const sender = { left: isNarrow ? 2 : left, width: isNarrow ? 50 : 76 };
  const boxWidth = Math.min(310, width * 0.5);
  const box = { left: width - 7 - boxWidth, width: boxWidth };
  const longestWait = Math.max(1, ...moments.map(({ pile }) => pile[0]?.[1] ?? 0));
  const tallestPile = Math.max(1, ...moments.map(({ pile }) => requestsIn(pile)));
  return {
    ...{ sender, box, labels, colour, packetColour },
    wire: [sender.left + sender.width, box.left],
    pileLeft: box.left + 12,
    perRequest: Math.min(TALLEST_PACKET, PILE_ROOM / tallestPile),
    perStep: Math.min(WIDEST_STEP, (box.width - PACKET_WIDTH - 24) / longestWait),
  };
}

function server({ left, width }) {
  const unit = (
    top,
  ) => `<rect x="${left + 7}" y="${top}" width="${width - 14}" height="26" rx="5" fill="currentColor" opacity="0.12"/>
    <circle cx="${left + 16}" cy="${top + 13}" r="3" fill="currentColor" opacity="0.55"/>
    <path d="M${left + 25} ${top + 10}H${left + width - 14}m0 6H${left + 25}" stroke="currentColor" stroke-width="2" stroke-linecap="round" opacity="0.3"/>`;
  return [34, 68, 102, 136].map(unit).join("");
}

/** What never moves. */
export function wireBackdrop({ sender, box, wire: [from, to], labels, colour, packetColour }) {
  const casing = ({ left, width }, stroke) =>
    `<rect x="${left}" y="${BOX_TOP}" width="${width}" height="${BOX_BOTTOM - BOX_TOP}" rx="12" fill="${stroke}"
      fill-opacity="0.06" stroke="${stroke}" stroke-width="1.5"/>`;
  const name = ({ left, width }, words) =>
    text(left + width / 2, 13, words, "currentColor", 'text-anchor="middle" font-size="14" font-weight="600"');
  const cable = (y, stroke, tip, turn) => `<g fill="none" stroke="${stroke}" stroke-linecap="round">
    <path d="M${from + 4} ${y}H${to - 4}" stroke-width="2" stroke-dasharray="0.1 7"/>
    <path d="M${tip + 7 * turn} ${y - 6}L${tip} ${y}l${7 * turn} 6" stroke-width="2"/></g>`;
  const caption = (y, words) => text((from + to) / 2, y, words, "currentColor", 'text-anchor="middle" opacity="0.75"');
  return [
    casing(sender, packetColour) + server(sender) + name(sender, labels.sender),
    casing(box, colour) + name(box, labels.receiver),
    cable(OUTWARD, packetColour, to - 4, -1) + caption(OUTWARD - 23, labels.packets),
    cable(HOMEWARD, colour, from + 4, 1) + caption(HOMEWARD + 31, labels.acks),
  ].join("");
}

function envelope(x, top, height, fill, count = "") {
  const tall = Math.max(1, height - Math.min(2, height / 4));
  const flap = `<path d="M3 3L${PACKET_WIDTH / 2} ${fixed(tall * 0.6)}L${PACKET_WIDTH - 3} 3" fill="none" stroke="white" stroke-width="1.5" stroke-linejoin="round" opacity="0.9"/>`;
  const face = count
    ? text(PACKET_WIDTH / 2, tall / 2 + 4, count, "white", 'text-anchor="middle" font-size="12"')
    : flap;
  return `<g class="packet" transform="translate(${fixed(x)} ${fixed(top)})">
    <rect width="${PACKET_WIDTH}" height="${fixed(tall)}" rx="${Math.min(4, tall / 3)}" fill="${fill}"/>${tall >= 10 ? face : ""}</g>`;
}

/** The requests of one step, from `top` down: one by one where there is room, or else as one block. */
function bundle({ perRequest }, x, top, count, fill) {
  if (perRequest < THINNEST_PACKET || !Number.isInteger(count))
    return envelope(x, top, count * perRequest, fill, formatCount(count));
  return Array.from({ length: count }, (_, index) => envelope(x, top + index * perRequest, perRequest, fill)).join("");
}

/** They leave one after another, cross in single file, and drop onto their places. */
function inFlight(layout, top, count, arrived) {
  const { wire, pileLeft, perRequest, packetColour } = layout;
  const isOne = count > MOST_IN_FLIGHT || !Number.isInteger(count);
  const [packets, lag] = [isOne ? 1 : count, 0.07];
  const drawn = Array.from({ length: packets }, (_, index) => {
    const own = clamp((arrived - index * lag) / (1 - (packets - 1) * lag), 0, 1);
    const [across, down] = [Math.min(1, own / 0.8), Math.max(0, (own - 0.75) / 0.25) ** 2];
    const [place, size] = isOne ? [top, count * perRequest] : [top + (count - 1 - index) * perRequest, perRequest];
    const [x, y] = [between(wire[0], pileLeft, across), between(OUTWARD - TALLEST_PACKET / 2, place, down)];
    return own
      ? envelope(x, y, between(TALLEST_PACKET, size, down), packetColour, isOne ? formatCount(count) : "")
      : "";
  });
  return drawn.join("");
}

function ackOnItsWay({ wire: [from, to], colour, labels }, gone) {
  return `<g class="flying-ack" transform="translate(${fixed(between(to - 24, from + 24, gone))} ${HOMEWARD})">
    <rect x="-26" y="-12" width="52" height="24" rx="12" fill="${colour}"/><path d="M-18 -4h10l-5 8Z" fill="white"/>
    ${text(-4, 4.5, labels.ack, "white", 'font-weight="600"')}</g>`;
}

/**
 * One instant of a step. `arrived` runs from 0 to 1 while its requests travel and the earlier ones wait one more step,
 * and `gone` while its ack travels back. `delay` is the figure on show.
 */
export function wireInstant(layout, { pile, ack }, { arrived, gone, delay }) {
  const { box, pileLeft, perRequest, perStep, colour, packetColour, labels } = layout;
  const isAnswered = ack && gone > 0;
  let [top, piled, flying] = [PILE_FLOOR, "", ""];
  for (const [count, waited] of pile) {
    top -= count * perRequest;
    if (!waited && arrived < 1) {
      flying = inFlight(layout, top, count, arrived);
      continue;
    }
    const [tail, height] = [Math.max(0, waited - 1 + arrived), count * perRequest];
    const [x, tall] = [pileLeft + PACKET_WIDTH + 2, fixed(Math.max(1, height - Math.min(2, perRequest / 4)))];
    // A tile for each step waited. Together they have the shape of the lane's shading.
    for (let tile = 0; tile < tail; tile += 1) {
      const [left, full] = [x + tile * perStep, perStep * 0.94];
      const width = Math.min(full, (tail - tile) * perStep);
      piled += `<rect x="${fixed(left)}" y="${fixed(top)}" width="${fixed(width)}" height="${tall}" rx="3" fill="${colour}" fill-opacity="0.36"/>`;
      if (width === full && full > 30 && height > 16 && count === 1)
        piled += text(left + full / 2, top + tall / 2 + 4.5, labels.tile, "currentColor", 'text-anchor="middle"');
    }
    piled += bundle(layout, pileLeft, top, count, isAnswered ? colour : packetColour);
  }
  const right = box.left + box.width - 12;
  const figure = `<text x="${right}" y="44" text-anchor="end" fill="currentColor"><tspan opacity="0.75">${escapeHtml(labels.delay)}</tspan><tspan
    dx="6" font-size="22" font-weight="700">${escapeHtml(delay)}</tspan></text>`;
  const fading = isAnswered ? Math.min(1, 2 * (1 - gone)) : 1;
  return `<g class="pile" opacity="${fading}">${piled}</g>${figure}${flying}${isAnswered ? ackOnItsWay(layout, gone) : ""}`;
}
