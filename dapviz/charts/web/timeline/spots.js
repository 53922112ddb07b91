// The key to the map of weak spots, and its button. The map is sent after the lanes, so that it never delays them.
import { cost, escapeHtml } from "../common/format.js";
import { BETTER, WORSE } from "../plot/heat.js";

const STILL_MS = 300; // a new zoom is reported once it has stayed the same for this long
const KEY = `<span class="scale"><span></span><i style="background:linear-gradient(90deg,${BETTER},transparent,${WORSE})"></i><span></span></span>
  <p aria-live="polite"></p><button title="Set the outlined cell's bar to that height. Undo takes it back.">Make it worse</button>`;

export class WeakSpots {
  /**
   * Build the legend of the heat map of weak spots in `root`, and listen for maps, which arrive after the plot's data.
   */
  constructor(root, plot, edits) {
    root.innerHTML = KEY;
    Object.assign(this, { root, plot, edits });
    root.querySelector("button").onclick = () => edits.channel.post("make-it-worse");
    this.data = window.dapvizWeakSpots ?? {};
    this.onMap = ({ detail }) => {
      this.take(detail);
      if (this.plot.spec) this.plot.draw();
    };
    window.addEventListener("dapviz-weak-spots", this.onMap);
    plot.afterDraw.push(() => this.reportZoom());
  }

  close() {
    window.removeEventListener("dapviz-weak-spots", this.onMap);
    clearTimeout(this.timer);
  }

  /** Take a map from the page or from a preview. With `isBehind` there is no new map, so the last map is dimmed. */
  take({ map, words, isBehind, zoom = this.data.zoom }) {
    const last = this.data;
    const dimmedMap = last.map && { ...last.map, isBehind: true };
    this.data = isBehind ? { ...last, map: dimmedMap } : { map, words, zoom };
    this.update(this.isOn);
  }

  /**
   * Show or hide the heat map of weak spots: hand the map to the plot, and update its colour scale, sentence and
   * button.
   */
  update(isOn) {
    this.isOn = isOn;
    this.root.hidden = !isOn;
    const { map, words = "" } = isOn ? this.data : {};
    this.plot.map = map;
    const [scale, sentence, button] = this.root.children;
    scale.hidden = button.hidden = !map;
    sentence.innerHTML = escapeHtml(words);
    if (!map) return;
    scale.firstChild.textContent = `better −${cost(map.largest)}`;
    scale.lastChild.textContent = `+${cost(map.largest)} worse`;
  }

  /** Tell Python which steps are in view, because the map of a long scenario covers only those steps. */
  reportZoom() {
    clearTimeout(this.timer);
    const steps = this.plot.stepsInView;
    if (!this.isOn) return;
    const mappedSteps = this.data.zoom; // absent if the map covers the whole scenario
    if (!mappedSteps || String(mappedSteps) === String(steps)) return;
    this.timer = setTimeout(() => {
      this.data.zoom = steps;
      this.edits.channel.post("zoom", { steps });
    }, STILL_MS);
  }
}
