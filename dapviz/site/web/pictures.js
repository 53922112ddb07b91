// The components on the page: the app's own, each in a shadow root with its styles, as they are in the app.

import { mounted } from "../../charts/web/common/mount.js";
import Diagram from "../../charts/web/diagrams/diagram.js";
import Recap from "../../charts/web/diagrams/recap.js";
import Player from "../../charts/web/player/player.js";
import { Timeline } from "../../charts/web/timeline/timeline.js";
import { Chart } from "./chart.js";

export class Pictures {
  /** `onStroke(key, edit)` asks for the whole page with a stroke that is under way. */
  constructor({ styles, plotly, computePreview, onStroke }) {
    Object.assign(this, { styles, onStroke, shown: new Map() });
    this.kinds = {
      timeline: mounted(Timeline, computePreview),
      player: Player,
      diagram: Diagram,
      recap: Recap,
      chart: mounted(Chart, plotly),
    };
    // They read the theme's colours as they draw.
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
      for (const [host, { picture }] of this.shown) this.show(host, picture);
    });
  }

  parentIn(host, kind) {
    if (!this.styles[kind]) return host;
    if (!host.shadowRoot) {
      const style = Object.assign(document.createElement("style"), { textContent: this.styles[kind] });
      host.attachShadow({ mode: "open" }).append(style);
    }
    return host.shadowRoot;
  }

  show(host, picture) {
    const { kind, data } = picture;
    // A worker that has just started has no curves for the dial yet, and the page's first drawing has.
    const earlierDial = this.shown.get(host)?.picture.data.dial;
    if (earlierDial && data.dial?.rates.length === 0)
      Object.assign(data.dial, { rates: earlierDial.rates, curves: earlierDial.curves });
    const setStateValue = (_, edit) => this.onStroke(data.key, edit);
    const release = this.kinds[kind]({ parentElement: this.parentIn(host, kind), data, setStateValue });
    this.shown.set(host, { picture, release });
  }

  /** Closes those that have left the page, and shows the `pictures`, which are by the id of their element. */
  update(pictures = {}) {
    for (const [host, { release }] of this.shown) {
      if (host.isConnected) continue;
      release();
      this.shown.delete(host);
    }
    for (const [id, picture] of Object.entries(pictures)) this.show(document.getElementById(id), picture);
  }
}
