// Draws a sender, a receiver, and the requests and acks that travel between them. wire.js chooses the instant.
// A pile lists the requests that wait at the receiver, oldest first, as [number that arrived together, steps waited].
import { clamp, escapeHtml, formatCount } from "../common/format.js";
import { fixed, text } from "../plot/svg.js";

export const WIRE_HEIGHT = 180;
const [REQUEST_WIRE_Y, ACK_WIRE_Y] = [70, 126]; // the y coordinates of the two wires
const [BOX_TOP, BOX_BOTTOM, PILE_FLOOR, MAX_PILE_HEIGHT] = [20, 176, 166, 112];
const [PACKET_WIDTH, MAX_PACKET_HEIGHT, MIN_PACKET_HEIGHT] = [42, 30, 6];
const MAX_PACKETS_IN_FLIGHT = 6; // more are drawn as one packet, with their number
const MAX_TILE_WIDTH = 56; // a waiting request gains one tile in each step
const PACKET_LAG = 0.07; // between one packet's start and the next, as a share of the whole animation

const interpolate = (from, to, share) => from + (to - from) * share;
const countRequests = (pile) => pile.reduce((sum, [count]) => sum + count, 0);

/**
 * Return the positions and sizes for an animation of a sender and a receiver that is `width` pixels wide. `moments` has
 * the pile of waiting requests at each step. All steps share one scale, so that more tiles always mean a longer wait.
 */
export function wireLayout(width, left, { moments, packetColour, labels }, colour) {
  const isNarrow = width < 520;
  const sender = { left: isNarrow ? 2 : left, width: isNarrow ? 50 : 76 };
  const receiverWidth = Math.min(310, width * 0.5);
  const receiver = { left: width - 7 - receiverWidth, width: receiverWidth };
  // The first entry of a pile is the oldest, and has the form [count, steps waited].
  const longestWait = Math.max(1, ...moments.map(({ pile }) => pile[0]?.[1] ?? 0));
  const tallestPile = Math.max(1, ...moments.map(({ pile }) => countRequests(pile)));
  return {
    sender,
    receiver,
    labels,
    colour,
    packetColour,
    wire: [sender.left + sender.width, receiver.left],
    pileLeft: receiver.left + 12,
    requestHeight: Math.min(MAX_PACKET_HEIGHT, MAX_PILE_HEIGHT / tallestPile),
    tileWidth: Math.min(MAX_TILE_WIDTH, (receiver.width - PACKET_WIDTH - 24) / longestWait),
  };
}

/** Draw the sender's icon, which is a rack of four servers. */
function drawServerRack({ left, width }) {
  const drawServer = (top) => `
    <rect x="${left + 7}" y="${top}" width="${width - 14}" height="26" rx="5" fill="currentColor" opacity="0.12"/>
    <circle cx="${left + 16}" cy="${top + 13}" r="3" fill="currentColor" opacity="0.55"/>
    <path d="M${left + 25} ${top + 10}H${left + width - 14}m0 6H${left + 25}" stroke="currentColor" stroke-width="2" stroke-linecap="round" opacity="0.3"/>`;
  return [34, 68, 102, 136].map(drawServer).join("");
}

/** Draw the parts of the animation that never move: the sender, the receiver, and a wire in each direction. */
export function drawWireBackdrop({ sender, receiver, wire: [from, to], labels, colour, packetColour }) {
  const drawBox = ({ left, width }, stroke) =>
    `<rect x="${left}" y="${BOX_TOP}" width="${width}" height="${BOX_BOTTOM - BOX_TOP}" rx="12" fill="${stroke}"
      fill-opacity="0.06" stroke="${stroke}" stroke-width="1.5"/>`;
  const drawTitle = ({ left, width }, words) =>
    text(left + width / 2, 13, words, "currentColor", 'text-anchor="middle" font-size="14" font-weight="600"');
  // `direction` is 1 for a wire whose arrow points right, and -1 for left.
  const drawWire = (y, stroke, tipX, direction) => `<g fill="none" stroke="${stroke}" stroke-linecap="round">
    <path d="M${from + 4} ${y}H${to - 4}" stroke-width="2" stroke-dasharray="0.1 7"/>
    <path d="M${tipX - 7 * direction} ${y - 6}L${tipX} ${y}l${-7 * direction} 6" stroke-width="2"/></g>`;
  const drawCaption = (y, words) =>
    text((from + to) / 2, y, words, "currentColor", 'text-anchor="middle" opacity="0.75"');
  return [
    drawBox(sender, packetColour) + drawServerRack(sender) + drawTitle(sender, labels.sender),
    drawBox(receiver, colour) + drawTitle(receiver, labels.receiver),
    drawWire(REQUEST_WIRE_Y, packetColour, to - 4, 1) + drawCaption(REQUEST_WIRE_Y - 23, labels.packets),
    drawWire(ACK_WIRE_Y, colour, from + 4, -1) + drawCaption(ACK_WIRE_Y + 31, labels.acks),
  ].join("");
}

/** Draw a packet as an envelope. If it is tall enough, it shows its `label`, or a flap if it has no label. */
function drawEnvelope(x, top, slotHeight, fill, label = "") {
  const height = Math.max(1, slotHeight - Math.min(2, slotHeight / 4)); // leaves a gap between stacked packets
  const flap = `<path d="M3 3L${PACKET_WIDTH / 2} ${fixed(height * 0.6)}L${PACKET_WIDTH - 3} 3" fill="none" stroke="white" stroke-width="1.5" stroke-linejoin="round" opacity="0.9"/>`;
  const face = label
    ? text(PACKET_WIDTH / 2, height / 2 + 4, label, "white", 'text-anchor="middle" font-size="12"')
    : flap;
  return `<g class="packet" transform="translate(${fixed(x)} ${fixed(top)})">
    <rect width="${PACKET_WIDTH}" height="${fixed(height)}" rx="${Math.min(4, height / 3)}" fill="${fill}"/>${height >= 10 ? face : ""}</g>`;
}

/** Draw `count` requests that arrived together, from `top` down: as separate envelopes, or as one numbered block. */
function drawRequests({ requestHeight }, x, top, count, fill) {
  if (requestHeight < MIN_PACKET_HEIGHT || !Number.isInteger(count))
    return drawEnvelope(x, top, count * requestHeight, fill, formatCount(count));
  return Array.from({ length: count }, (_, index) =>
    drawEnvelope(x, top + index * requestHeight, requestHeight, fill),
  ).join("");
}

/**
 * Draw `count` requests on their way to the receiver, as `progress` runs from 0 to 1. They leave one after another,
 * cross the wire, and drop onto the pile, whose new top is at `top`. A large or fractional count travels as one packet.
 */
function drawRequestsInFlight(layout, top, count, progress) {
  const { wire, pileLeft, requestHeight, packetColour } = layout;
  const isOnePacket = count > MAX_PACKETS_IN_FLIGHT || !Number.isInteger(count);
  const packetCount = isOnePacket ? 1 : count;
  const finalHeight = isOnePacket ? count * requestHeight : requestHeight;
  const label = isOnePacket ? formatCount(count) : "";
  const journeyLength = 1 - (packetCount - 1) * PACKET_LAG; // so that the last packet lands at progress 1
  const packets = Array.from({ length: packetCount }, (_, index) => {
    const packetProgress = clamp((progress - index * PACKET_LAG) / journeyLength, 0, 1);
    if (packetProgress === 0) return "";
    // A packet crosses during the first 80% of its journey, and falls with growing speed during the last 25%.
    const crossedShare = Math.min(1, packetProgress / 0.8);
    const fallenShare = Math.max(0, (packetProgress - 0.75) / 0.25) ** 2;
    const finalTop = top + (packetCount - 1 - index) * requestHeight;
    const x = interpolate(wire[0], pileLeft, crossedShare);
    const y = interpolate(REQUEST_WIRE_Y - MAX_PACKET_HEIGHT / 2, finalTop, fallenShare);
    return drawEnvelope(x, y, interpolate(MAX_PACKET_HEIGHT, finalHeight, fallenShare), packetColour, label);
  });
  return packets.join("");
}

/** Draw an ack on its way from the receiver back to the sender, as `progress` runs from 0 to 1. */
function drawAckInFlight({ wire: [from, to], colour, labels }, progress) {
  return `<g class="flying-ack" transform="translate(${fixed(interpolate(to - 24, from + 24, progress))} ${ACK_WIRE_Y})">
    <rect x="-26" y="-12" width="52" height="24" rx="12" fill="${colour}"/><path d="M-18 -4h10l-5 8Z" fill="white"/>
    ${text(-4, 4.5, labels.ack, "white", 'font-weight="600"')}</g>`;
}

/**
 * Draw a tile beside `count` waiting requests for each step that they have waited, so that the area shows their delay
 * cost. `stepsWaited` is fractional while the last tile grows. A large tile of a single request is labelled with its
 * cost.
 */
function drawWaitingTiles({ pileLeft, requestHeight, tileWidth, colour, labels }, top, count, stepsWaited) {
  const slotHeight = count * requestHeight;
  const height = fixed(Math.max(1, slotHeight - Math.min(2, requestHeight / 4)));
  const fullWidth = tileWidth * 0.94; // leaves a gap between tiles
  const hasRoomForLabel = fullWidth > 30 && slotHeight > 16;
  let svg = "";
  for (let tile = 0; tile < stepsWaited; tile += 1) {
    const left = pileLeft + PACKET_WIDTH + 2 + tile * tileWidth;
    const width = Math.min(fullWidth, (stepsWaited - tile) * tileWidth);
    svg += `<rect x="${fixed(left)}" y="${fixed(top)}" width="${fixed(width)}" height="${height}" rx="3" fill="${colour}" fill-opacity="0.36"/>`;
    if (width === fullWidth && hasRoomForLabel && count === 1)
      svg += text(left + fullWidth / 2, top + height / 2 + 4.5, labels.tile, "currentColor", 'text-anchor="middle"');
  }
  return svg;
}

/**
 * Draw the moving parts of the animation at one instant of a step: the `pile` of requests waiting at the receiver,
 * their `delay` cost, and whatever is on the wires. `requestProgress` runs from 0 to 1 while the step's requests travel
 * and the earlier requests wait one more step. Then, if the step has an `ack`, `ackProgress` does so while the ack
 * travels back.
 */
export function drawWireInstant(layout, { pile, ack }, { requestProgress, ackProgress, delay }) {
  const { receiver, pileLeft, requestHeight, colour, packetColour, labels } = layout;
  const isAnswered = ack && ackProgress > 0;
  let [top, pileSvg, incomingSvg] = [PILE_FLOOR, "", ""];
  for (const [count, waited] of pile) {
    top -= count * requestHeight;
    const isStillArriving = waited === 0 && requestProgress < 1;
    if (isStillArriving) {
      incomingSvg = drawRequestsInFlight(layout, top, count, requestProgress);
      continue;
    }
    const waitedSoFar = Math.max(0, waited - 1 + requestProgress); // `waited` includes the whole of the current step
    pileSvg += drawWaitingTiles(layout, top, count, waitedSoFar);
    pileSvg += drawRequests(layout, pileLeft, top, count, isAnswered ? colour : packetColour);
  }
  const right = receiver.left + receiver.width - 12;
  const delaySvg = `<text x="${right}" y="44" text-anchor="end" fill="currentColor"><tspan opacity="0.75">${escapeHtml(labels.delay)}</tspan><tspan
    dx="6" font-size="22" font-weight="700">${escapeHtml(delay)}</tspan></text>`;
  // An answered pile fades out during the second half of the ack's journey.
  const pileOpacity = isAnswered ? Math.min(1, 2 * (1 - ackProgress)) : 1;
  const ackSvg = isAnswered ? drawAckInFlight(layout, ackProgress) : "";
  return `<g class="pile" opacity="${pileOpacity}">${pileSvg}</g>${delaySvg}${incomingSvg}${ackSvg}`;
}
