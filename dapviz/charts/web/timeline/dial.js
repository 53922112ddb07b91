// The noise dial, which stands beside the prediction, and its menu: the kind of noise, the seed, and a small chart.
import { clamp, cost, escapeHtml } from "../common/format.js";
import { stepNumberInput } from "../common/keys.js";
import { patchParts } from "../plot/patch.js";
import { fixed, text } from "../plot/svg.js";

const NOTCH_MS = 450; // the time on each notch while the dial plays by itself
const [CURVE_HEIGHT, CURVE_LEFT, CURVE_TOP] = [110, 32, 18];
const MENU_MARGIN = 8;

const DIAL = `<b>Add noise to the prediction</b>
  <input type="range" min="0" max="1" aria-label="Noise">
  <small><span>none</span><span>useless</span></small>
  <button class="kind" aria-haspopup="true">Kind of noise ▾</button>
  <div class="menu noise-menu" popover>
    <label class="choice">Kind <select aria-label="Kind of noise"></select></label>
    <label class="choice">Seed <input type="text" inputmode="numeric" autocomplete="off" aria-label="Seed of the noise"></label>
    <p><span>Noise level: <output></output></span><button class="play" aria-label="Play the noise">▶</button></p>
    <svg height="${CURVE_HEIGHT}" role="img" aria-label="Each algorithm's ratio to OPT against the noise"></svg>
  </div>`;

export class Dial {
  /**
   * Build the slider that sets the prediction's noise level, and its menu, in `root`. `edits` sends changes to Python.
   */
  constructor(root, plot, edits) {
    root.innerHTML = DIAL;
    Object.assign(this, { root, plot, edits, slider: root.querySelector("input"), svg: root.querySelector("svg") });
    this.setUpMenu(root.querySelector(".kind"), root.querySelector(".noise-menu"));
    plot.afterDraw.push(() => this.place());
    this.playButton = root.querySelector(".play");
    this.playButton.onclick = () => this.play(!this.timer);
    this.slider.oninput = () => {
      this.stopPlaying();
      this.previewRate();
    };
    // A drag that ends where it began fires no change event, so its preview must be ended by other events too.
    for (const name of ["change", "pointerup", "pointercancel", "blur"])
      this.slider.addEventListener(name, () => this.commitRate());
    // On a dial that is switched off, a press on the slider's current position must count too.
    this.slider.onpointerdown = () => this.slider.oninput();

    [this.kind, this.seed] = root.querySelectorAll("select, [type=text]");
    this.kind.onchange = () => this.choose({ noise: this.kind.value });
    this.seed.onchange = () => this.submitSeed();
    this.seed.addEventListener("keydown", (event) => {
      const wasStepped = stepNumberInput(event, this.seed, 1); // by the up or the down arrow
      if (wasStepped) this.submitSeed();
    });
    this.seedAction = -1; // the number of the action that last submitted the seed's text
    this.observer = new ResizeObserver(() => this.data && this.draw());
    this.observer.observe(this.svg);
  }

  close() {
    clearInterval(this.timer);
    this.observer.disconnect();
  }

  /** Open the menu under its button, inside the window. As a popover it closes on Escape and on an outside click. */
  setUpMenu(opener, menu) {
    opener.popoverTargetElement = menu;
    opener.onclick = () => {
      const { zoom } = this.plot;
      menu.style.top = `${(opener.getBoundingClientRect().bottom + 4) / zoom}px`;
      const spaceOnRight = document.documentElement.clientWidth - this.root.getBoundingClientRect().right;
      menu.style.right = `${Math.max(MENU_MARGIN, spaceOnRight) / zoom}px`;
    };
  }

  /** Put the dial in the plot's right column, beside the prediction. In a narrow plot it stays above the picture. */
  place() {
    const { plot, root } = this;
    const prediction = plot.rows.find(({ mirrored }) => mirrored);
    const isBeside = Boolean(plot.hasColumns && prediction);
    root.classList.toggle("beside", isBeside);
    if (this.isTurning) return; // the slider must stay under the pointer
    let css = `--prediction-colour:${prediction?.colour ?? "grey"};`;
    if (isBeside) css += `top:${plot.host.offsetTop + prediction.top}px;width:${plot.drawnWidth - plot.resultsLeft}px`;
    root.style.cssText = css;
  }

  get rate() {
    return Number(this.slider.value);
  }

  /** Show the noise settings that Python sent, or hide the dial if there are none. */
  update(data) {
    this.data = data;
    this.root.hidden = !data;
    if (!data) return;
    this.slider.step = data.notch;
    this.offerKinds(data.kinds);
    // Python's values are out of date while the user moves the slider, or while an edit is on its way to Python.
    const isOutdated = this.isTurning || this.edits.unconfirmed.length > 0;
    if (!isOutdated) this.showValues(data);
    this.draw();
  }

  /**
   * Fill the menu of kinds of noise from `labelByKind`, once. An exported file has a fixed kind and seed, and passes
   * no kinds, which hides the controls for both.
   */
  offerKinds(labelByKind) {
    for (const control of this.root.querySelectorAll(".choice")) control.hidden = !labelByKind;
    const isFilled = this.kind.options.length > 0;
    if (!labelByKind || isFilled) return;
    for (const [kind, label] of Object.entries(labelByKind)) this.kind.append(new Option(label, kind));
  }

  /** Set the slider, the menu of kinds and the seed field to Python's values. */
  showValues({ rate, noise, seed }) {
    this.slider.value = rate ?? 0;
    this.kind.value = noise;
    // A seed that was just submitted stays as typed, so that the user can correct it if Python refused it.
    const wasSeedJustSubmitted = this.edits.confirmed === this.seedAction;
    const isTypingSeed = this.seed.matches(":focus");
    if (!isTypingSeed && !wasSeedJustSubmitted) this.seed.value = seed ?? 0;
  }

  /** Apply another kind of noise or another seed, at the rate that the dial last had. */
  choose(setting, options) {
    this.edits.finish({ rate: this.inUse ? this.rate : null, ...setting }, options);
  }

  /** Send the seed as text, for Python to parse like any other typed number. */
  submitSeed() {
    if (!this.seed.value.trim()) return;
    this.choose({ seed: this.seed.value }, { canPreview: false });
    this.seedAction = this.edits.channel.lastNumber;
  }

  /** Show the effect of the slider's noise rate while the slider is still moving. */
  previewRate() {
    this.isTurning = true;
    this.edits.preview({ rate: this.rate });
    this.draw();
  }

  /** Send the slider's final noise rate to Python, unless the slider has not moved or is still playing by itself. */
  commitRate() {
    if (!this.isTurning || this.timer) return;
    this.isTurning = false;
    this.edits.finish({ rate: this.rate });
  }

  /** Move the noise slider by some notches. If no noise is in use yet, apply the slider's current rate instead. */
  nudge(notches) {
    this.stopPlaying();
    this.slider.value = this.rate + (this.inUse ? notches * this.data.notch : 0);
    this.isTurning = true; // commitRate() acts only on a slider that has been moved
    this.commitRate();
    this.draw();
  }

  stopPlaying() {
    clearInterval(this.timer);
    this.timer = null;
    this.playButton.textContent = "▶";
    this.playButton.setAttribute("aria-label", "Play the noise");
  }

  /** Start or stop raising the noise rate automatically up to 1, one notch at a time, waiting for each preview. */
  play(on) {
    this.stopPlaying();
    if (!on) return this.commitRate();
    if (this.rate === 1) this.slider.value = 0;
    this.playButton.textContent = "❚❚";
    this.playButton.setAttribute("aria-label", "Pause the noise");
    this.timer = setInterval(() => {
      if (this.rate === 1) return this.play(false);
      if (!this.edits.idle) return;
      this.slider.value = this.rate + this.data.notch;
      this.previewRate();
    }, NOTCH_MS);
    this.previewRate();
  }

  /** Whether the dial made the current prediction, or is about to. */
  get inUse() {
    return this.data.rate !== null || this.isTurning || this.edits.unconfirmed.some((edit) => "rate" in edit);
  }

  /**
   * Update the dial's labels to show whether it made the current prediction, and redraw the chart if the menu is open.
   */
  draw() {
    this.root.classList.toggle("unused", !this.inUse);
    if (this.inUse) this.slider.removeAttribute("aria-valuetext");
    else this.slider.setAttribute("aria-valuetext", "off");
    this.root.firstChild.textContent = this.inUse ? "Add noise to the prediction" : "Replace with a noisy copy";
    this.root.querySelector("output").textContent = this.inUse ? this.rate.toFixed(2) : "off";
    if (this.svg.clientWidth) this.drawCurves();
  }

  /** Draw each algorithm's ratio to OPT against the noise level, with a marker at the dial's position. */
  drawCurves() {
    const { rates, curves } = this.data;
    const width = this.svg.clientWidth - CURVE_LEFT - 4;
    const highest = Math.max(1.05, ...curves.flatMap(({ ratios }) => ratios));
    // A logarithmic scale, or one runaway algorithm would flatten the others.
    const shareOfHeight = (ratio) => clamp(Math.log(ratio) / Math.log(highest), 0, 1);
    const [bottom, height] = [CURVE_HEIGHT - 3, CURVE_HEIGHT - CURVE_TOP - 5];
    const y = (ratio) => fixed(bottom - shareOfHeight(ratio) * height);
    const topLabel = highest < 10 ? cost(highest) : highest.toPrecision(2);
    const x = (rate) => fixed(CURVE_LEFT + rate * width);
    const labelStyle = 'font-size="11" opacity="0.7"';
    const lines = curves.map(
      ({ name, colour, ratios }) =>
        `<polyline points="${ratios.map((ratio, index) => `${x(rates[index])},${y(ratio)}`).join(" ")}" fill="none"
          stroke="${colour}" stroke-width="1.8"><title>${escapeHtml(name)}</title></polyline>`,
    );
    const chart = `<g><rect x="${CURVE_LEFT}" y="${CURVE_TOP}" width="${Math.max(0, width)}" height="100%" fill="currentColor" opacity="0.035"/>
      ${text(CURVE_LEFT - 4, CURVE_TOP + 8, topLabel, "currentColor", `text-anchor="end" ${labelStyle}`)}
      ${text(CURVE_LEFT - 4, CURVE_HEIGHT - 1, "1", "currentColor", `text-anchor="end" ${labelStyle}`)}
      ${text(CURVE_LEFT, 10, "Cost in times OPT, as the noise grows", "currentColor", labelStyle)}${lines.join("")}</g>`;
    const marker = `<g><path class="stands" d="M${x(this.rate)} ${CURVE_TOP}V${CURVE_HEIGHT}" stroke="currentColor" stroke-width="1.5"/></g>`;
    patchParts(this.svg, this.inUse ? [chart, marker] : [chart]);
  }
}
