// Mounts the app's chart components on the site. As in the app, each gets a shadow root with its own styles.

import { asComponent } from "../../charts/web/common/mount.js";
import Diagram from "../../charts/web/diagrams/diagram.js";
import Recap from "../../charts/web/diagrams/recap.js";
import Player from "../../charts/web/player/player.js";
import { Timeline } from "../../charts/web/timeline/timeline.js";
import { Chart } from "./chart.js";

export class Pictures {
  /**
   * `styles` maps a kind of component to its CSS, and `plotly` is the URL of Plotly's script. During a drag, the
   * timeline calls `computePreview` for its own picture, and `onStroke(key, edit)` to have the whole page redrawn.
   */
  constructor({ styles, plotly, computePreview, onStroke }) {
    Object.assign(this, { styles, onStroke });
    this.mountedByHost = new Map(); // maps a host element to its { picture, cleanUp }
    this.components = {
      timeline: asComponent(Timeline, computePreview),
      player: Player,
      diagram: Diagram,
      recap: Recap,
      chart: asComponent(Chart, plotly),
    };
    // Components read the theme's colours when they draw, so a change of theme needs a redraw.
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
      for (const [host, { picture }] of this.mountedByHost) this.render(host, picture);
    });
  }

  /** Return the node to mount a component in: the host's shadow root if this kind has styles, or else the host. */
  mountPoint(host, kind) {
    if (!this.styles[kind]) return host;
    if (!host.shadowRoot) {
      const style = Object.assign(document.createElement("style"), { textContent: this.styles[kind] });
      host.attachShadow({ mode: "open" }).append(style);
    }
    return host.shadowRoot;
  }

  /** Mount the picture's component in the element `host`, or update the component that is already there. */
  render(host, picture) {
    const { kind, data } = picture;
    // A newly started worker has not computed the noise dial's curves yet, so keep the prerendered curves.
    const previousDial = this.mountedByHost.get(host)?.picture.data.dial;
    if (previousDial && data.dial?.rates.length === 0)
      Object.assign(data.dial, { rates: previousDial.rates, curves: previousDial.curves });
    // The components are written for Streamlit, and report an unfinished edit through this callback.
    const setStateValue = (_, edit) => this.onStroke(data.key, edit);
    const cleanUp = this.components[kind]({ parentElement: this.mountPoint(host, kind), data, setStateValue });
    this.mountedByHost.set(host, { picture, cleanUp });
  }

  /** Close the components whose host has left the page, and render `pictures`, which are keyed by their host's id. */
  update(pictures = {}) {
    for (const [host, { cleanUp }] of this.mountedByHost) {
      if (host.isConnected) continue;
      cleanUp();
      this.mountedByHost.delete(host);
    }
    for (const [id, picture] of Object.entries(pictures)) this.render(document.getElementById(id), picture);
  }
}
