// The noise dial, and beside it each algorithm's ratio at every one of its notches.
import { clamp, cost, escapeHtml } from "../common/format.js";
import { stepNumberInput } from "../common/keys.js";
import { patchParts } from "../plot/patch.js";
import { fixed, text } from "../plot/svg.js";

const NOTCH_MS = 450; // when it plays by itself
const [CURVE_HEIGHT, CURVE_LEFT, CURVE_TOP] = [54, 32, 13];

const DIAL = `<button aria-label="Play the noise">▶</button>
  <label><span><b>Noise</b> in the prediction: <output></output></span>
    <input type="range" min="0" max="1" aria-label="Noise">
    <small><span>a perfect prediction</span><span>a useless one</span></small></label>
  <details class="kind" hidden><summary>Kind ▾</summary><div><select aria-label="Kind of noise"></select>
    <label>Seed <input type="text" inputmode="numeric" autocomplete="off" aria-label="Seed of the noise"></label></div></details>
  <svg height="${CURVE_HEIGHT}" role="img" aria-label="Each algorithm's ratio to OPT against the noise"></svg>`;

export class Dial {
  constructor(root, edits) {
    root.innerHTML = DIAL;
    Object.assign(this, { root, edits, input: root.querySelector("input"), svg: root.querySelector("svg") });
    this.button = root.querySelector("button");
    this.button.onclick = () => this.play(!this.timer);
    this.input.oninput = () => {
      this.stop();
      this.turn();
    };
    // Not onchange alone: a drag that ends where it began fires none, and would leave its preview standing.
    for (const name of ["change", "pointerup", "pointercancel", "blur"])
      this.input.addEventListener(name, () => this.release());
    // On a dial that is not in use yet, a press at its very place must count too.
    this.input.onpointerdown = () => this.input.oninput();
    [this.kind, this.seed] = root.querySelectorAll("select, [type=text]");
    this.kind.onchange = () => this.choose({ noise: this.kind.value });
    this.seed.onchange = () => this.submitSeed();
    this.seed.addEventListener("keydown", (event) => stepNumberInput(event, this.seed, 1) && this.submitSeed());
    this.seedAction = -1; // the number of the action that last submitted the seed's text
    this.observer = new ResizeObserver(() => this.data && this.draw());
    this.observer.observe(this.svg);
  }

  close() {
    clearInterval(this.timer);
    this.observer.disconnect();
  }

  get rate() {
    return Number(this.input.value);
  }

  update(data) {
    this.data = data;
    this.root.hidden = !data;
    if (!data) return;
    this.input.step = data.notch;
    this.kind.closest("details").hidden = !data.kinds; // an exported file holds one kind and one seed
    if (data.kinds && !this.kind.length)
      this.kind.append(...Object.entries(data.kinds).map(([name, words]) => new Option(words, name)));
    if (!this.turning && !this.edits.unconfirmed.length) {
      this.input.value = data.rate ?? 0;
      this.kind.value = data.noise;
      // Text that was just submitted stays until the next action, so that it can be corrected if it was refused.
      const keepsText = this.seed.matches(":focus") || this.edits.confirmed === this.seedAction;
      if (!keepsText) this.seed.value = data.seed ?? 0;
    }
    this.draw();
  }

  /** Another kind or seed, at the rate that the dial last had. */
  choose(setting, options) {
    this.edits.finish({ rate: this.inUse ? this.rate : null, ...setting }, options);
  }

  /** Send the seed as text, for Python to parse like any other typed number. */
  submitSeed() {
    if (!this.seed.value.trim()) return;
    this.choose({ seed: this.seed.value }, { canPreview: false });
    this.seedAction = this.edits.channel.lastNumber;
  }

  turn() {
    this.turning = true;
    this.edits.preview({ rate: this.rate });
    this.draw();
  }

  release() {
    if (!this.turning || this.timer) return;
    this.turning = false;
    this.edits.finish({ rate: this.rate });
  }

  nudge(notches) {
    this.stop();
    this.input.value = this.rate + (this.inUse ? notches * this.data.notch : 0);
    this.turning = true;
    this.release();
    this.draw();
  }

  stop() {
    clearInterval(this.timer);
    this.timer = null;
    this.button.textContent = "▶";
    this.button.setAttribute("aria-label", "Play the noise");
  }

  play(on) {
    this.stop();
    if (!on) return this.release();
    if (this.rate === 1) this.input.value = 0;
    this.button.textContent = "❚❚";
    this.button.setAttribute("aria-label", "Pause the noise");
    this.timer = setInterval(() => {
      if (this.rate === 1) return this.play(false);
      if (!this.edits.idle) return;
      this.input.value = this.rate + this.data.notch;
      this.turn();
    }, NOTCH_MS);
    this.turn();
  }

  get inUse() {
    return this.data.rate !== null || this.turning || this.edits.unconfirmed.some((edit) => "rate" in edit);
  }

  draw() {
    const { rates, curves } = this.data;
    this.root.classList.toggle("unused", !this.inUse);
    if (this.inUse) this.input.removeAttribute("aria-valuetext");
    else this.input.setAttribute("aria-valuetext", "off");
    this.root.querySelector("output").textContent = this.inUse ? this.rate.toFixed(2) : "off. Drag to replace yours.";
    const width = this.svg.clientWidth - CURVE_LEFT - 4;
    const highest = Math.max(1.05, ...curves.flatMap(({ ratios }) => ratios));
    // A logarithmic scale, or one runaway algorithm would flatten the others.
    const y = (ratio) =>
      fixed(CURVE_HEIGHT - 3 - clamp(Math.log(ratio) / Math.log(highest), 0, 1) * (CURVE_HEIGHT - CURVE_TOP - 5));
    const x = (rate) => fixed(CURVE_LEFT + rate * width);
    const look = 'font-size="11" opacity="0.7"';
    const lines = curves.map(
      ({ name, colour, ratios }) =>
        `<polyline points="${ratios.map((ratio, index) => `${x(rates[index])},${y(ratio)}`).join(" ")}" fill="none"
          stroke="${colour}" stroke-width="1.8"><title>${escapeHtml(name)}</title></polyline>`,
    );
    const chart = `<g><rect x="${CURVE_LEFT}" y="${CURVE_TOP}" width="${Math.max(0, width)}" height="100%" fill="currentColor" opacity="0.035"/>
      ${text(CURVE_LEFT - 4, CURVE_TOP + 8, highest < 10 ? cost(highest) : highest.toPrecision(2), "currentColor", `text-anchor="end" ${look}`)}
      ${text(CURVE_LEFT - 4, CURVE_HEIGHT - 1, "1", "currentColor", `text-anchor="end" ${look}`)}
      ${text(CURVE_LEFT, 10, "each ratio to OPT, as the noise grows", "currentColor", look)}${lines.join("")}</g>`;
    const marker = `<g><path class="stands" d="M${x(this.rate)} ${CURVE_TOP}V${CURVE_HEIGHT}" stroke="currentColor" stroke-width="1.5"/></g>`;
    patchParts(this.svg, this.inUse ? [chart, marker] : [chart]);
  }
}
