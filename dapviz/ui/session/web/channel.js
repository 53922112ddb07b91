// The browser's end of the numbered channel. It repeats each action until the server has taken it, and keeps the
// address bar up to date. Streamlit's own query parameters would add a history entry for every stroke.
import { listenToControls } from "./controls.js";

const QUERY_NAMES = ["s", "kept"];
const TAKEN_KEPT = 100; // a picture may lag behind the server's answer, and still needs the strokes that it lacks
// Frames on one page share their sessionStorage, but each has a history of its own.
const IS_FRAMED = window.parent !== window;

/** Null if storage is switched off or full. A reload then keeps only what the address holds. */
function attempt(access) {
  try {
    return access();
  } catch {
    return null;
  }
}

function queryInAddress() {
  return Object.fromEntries([...new URLSearchParams(location.search)].filter(([name]) => QUERY_NAMES.includes(name)));
}

class Channel {
  constructor() {
    // The session that we last heard from, its address, and the number of the last action that it had taken.
    this.from = { secret: null, query: {}, taken: 0, followedLink: false };
    this.actions = [];
    const before = attempt(() => JSON.parse(IS_FRAMED ? history.state.dapviz : sessionStorage.dapviz));
    if (before?.from) Object.assign(this, before);
    const isReload = performance.getEntriesByType("navigation")[0]?.type === "reload";
    if (!isReload && JSON.stringify(queryInAddress()) !== JSON.stringify(this.from.query)) {
      this.from = { ...this.from, query: queryInAddress(), behind: null, taken: this.lastNumber, followedLink: true };
      this.actions = [];
    }
    this.keepsakes = attempt(() => JSON.parse(localStorage.dapviz)) ?? {};
    listenToControls(this);
    // After a lost connection, say at once what the server may have missed.
    const isConnected = (app) => app.dataset.testConnectionState === "CONNECTED";
    new MutationObserver((changes) => isConnected(changes[0].target) && this.send()).observe(document.body, {
      subtree: true,
      attributeFilter: ["data-test-connection-state"],
    });
  }

  get lastNumber() {
    return Math.max(this.from.taken, this.actions.at(-1)?.id ?? 0);
  }

  after(number) {
    return this.actions.filter(({ id }) => id > number);
  }

  get pending() {
    return this.after(this.from.taken);
  }

  /** `to` names the server's handler. */
  post(to, details = {}) {
    this.actions.push({ ...details, to, id: this.lastNumber + 1 });
    this.store();
    this.send();
  }

  send() {
    const { from, keepsakes } = this;
    this.report(
      "message",
      structuredClone({ to: this.server, from, actions: this.pending, keepsakes, at: Date.now() }),
    );
  }

  store() {
    const record = JSON.stringify({ from: this.from, actions: this.pending });
    if (IS_FRAMED) attempt(() => history.replaceState({ ...history.state, dapviz: record }, ""));
    else attempt(() => sessionStorage.setItem("dapviz", record));
  }

  hear({ secret, continues, taken, query, behind, cue, keepsakes }) {
    const isNewServer = secret !== this.server;
    this.server = secret;
    if (this.from.secret && ![secret, continues].includes(this.from.secret)) {
      // A new session knows only the address that the page was loaded with. It must first take over from ours.
      if (isNewServer) this.send();
      return;
    }
    // Something new was opened, and its picture is at the top.
    if (secret === this.from.secret && cue !== this.cue)
      document.querySelector('[data-testid="stMain"]')?.scrollTo(0, 0);
    this.cue = cue;
    this.from = { secret, query, behind, taken, followedLink: false };
    this.actions = this.after(taken - TAKEN_KEPT);

    const address = new URL(location.href);
    for (const name of QUERY_NAMES) address.searchParams.delete(name);
    for (const [name, value] of Object.entries(query)) address.searchParams.set(name, value);
    history.replaceState(history.state, "", address);
    this.store();

    if (isNewServer && Object.keys(this.keepsakes).length) this.send();
    Object.assign(this.keepsakes, keepsakes);
    if (Object.keys(keepsakes).length) attempt(() => localStorage.setItem("dapviz", JSON.stringify(this.keepsakes)));
  }
}

export default function ({ data, setStateValue }) {
  // On the window, because Streamlit may build the whole page anew, as when its server has just started.
  window.dapvizChannel ??= new Channel();
  window.dapvizChannel.report = setStateValue;
  window.dapvizChannel.hear(data);
}
