// The browser's end of the connection to the app. It resends each action until the server confirms it, stores a backup
// of the document, and updates the address bar. Streamlit's own query parameters would add a history entry per stroke.
import { ActionQueue } from "../../../charts/web/session/actions.js";
import { LessonProgress, readTabRecord, writeTabRecord } from "../../../charts/web/session/storage.js";
import { listenToControls } from "./controls.js";

const TAB_RECORD_KEY = "dapviz";
const QUERY_NAMES = ["s", "kept"];

/** Return the parameters in the address bar that describe the scenario. */
function queryInAddress() {
  return Object.fromEntries([...new URLSearchParams(location.search)].filter(([name]) => QUERY_NAMES.includes(name)));
}

/** Replace the scenario's parameters in the address bar, and keep any others, such as `embed`. */
function writeQuery(query) {
  const address = new URL(location.href);
  for (const name of QUERY_NAMES) address.searchParams.delete(name);
  for (const [name, value] of Object.entries(query)) address.searchParams.set(name, value);
  history.replaceState(history.state, "", address);
}

class Channel extends ActionQueue {
  constructor() {
    const record = readTabRecord(TAB_RECORD_KEY) ?? {};
    super(() => this.storeAndSend(), record);
    // The server session that last answered, and the address and the backup that it sent.
    this.session = record.session ?? { secret: null, query: {}, isNewLink: false };
    this.backup = record.backup;
    this.progress = new LessonProgress();
    // The numbers of the last message that was sent, and of the last message that the server has read.
    this.lastSent = 0;
    this.lastAnswered = 0;

    const isReload = performance.getEntriesByType("navigation")[0]?.type === "reload";
    const hasAddressChanged = JSON.stringify(queryInAddress()) !== JSON.stringify(this.session.query);
    if (!isReload && hasAddressChanged) {
      // The user followed a link. The pending actions were meant for another scenario, so count them as applied.
      this.session = { ...this.session, query: queryInAddress(), isNewLink: true };
      this.taken = this.lastNumber;
      this.actions = [];
    }
    listenToControls(this);
    this.resendAfterReconnecting();
    document.body.classList.add("dapviz-listening"); // app.css blocks clicks until now
  }

  resendAfterReconnecting() {
    const onChange = ([{ target }]) => target.dataset.testConnectionState === "CONNECTED" && this.send();
    const options = { subtree: true, attributeFilter: ["data-test-connection-state"] };
    new MutationObserver(onChange).observe(document.body, options);
  }

  store() {
    const { session, backup, taken } = this;
    writeTabRecord(TAB_RECORD_KEY, { session, backup, taken, actions: this.pending });
  }

  /** Send the pending actions to the server. A session that has not taken over this tab yet also gets the backup. */
  send() {
    // A secret identifies a server session: `session` has this tab's work, and `serverSecret` is connected now.
    const hasTakenOver = this.session.secret === this.serverSecret;
    const backup = hasTakenOver ? null : this.backup;
    this.lastSent += 1;
    const message = {
      to: this.serverSecret,
      from: { ...this.session, taken: this.taken, backup },
      actions: this.pending,
      local_storage: this.progress.values,
      number: this.lastSent, // also makes each message differ from the last, so that Streamlit delivers it
    };
    this.setStateValue("message", structuredClone(message));
  }

  storeAndSend() {
    this.store();
    this.send();
  }

  /**
   * Handle the server's answer, which arrives on every run of the page. channel.py describes its fields.
   * If the answering session does not have this tab's work yet, only ask it to take over. Otherwise update the address
   * bar, confirm the actions up to the id `taken`, store the backup, and exchange the lesson progress.
   */
  onAnswer({ secret, continues, taken, query, backup, jumpCount, local_storage, answered }) {
    this.lastAnswered = answered;
    const isNewSession = secret !== this.serverSecret;
    this.serverSecret = secret;
    // A secret identifies a server session. `continues` is the secret of the session that this session has taken over.
    const mustTakeOver = this.session.secret && ![secret, continues].includes(this.session.secret);
    if (mustTakeOver) {
      // A new session knows only the address that the page was loaded with. It must first take over from the old one.
      if (isNewSession) this.send();
      return;
    }
    // A jump replaces the whole scenario, as opening a file does, so the page scrolls back to the top.
    const hasJumped = secret === this.session.secret && jumpCount !== this.jumpCount;
    if (hasJumped) document.querySelector('[data-testid="stMain"]')?.scrollTo(0, 0);

    // Without a query, the link could not be opened. It stays in the address bar, and a reload tries it again.
    if (query) writeQuery(query);
    Object.assign(this, { jumpCount, backup, session: { secret, query: queryInAddress(), isNewLink: !query } });
    this.confirm(taken);
    this.store();

    // A new session has not yet seen the lesson progress that this browser has stored.
    const hasStoredProgress = Object.keys(this.progress.values).length > 0;
    if (isNewSession && hasStoredProgress) this.send();
    this.progress.merge(local_storage);
  }
}

export default function ({ data, setStateValue }) {
  // The channel lives on the window, because Streamlit may rebuild the whole page, as when its server has just started.
  window.dapvizChannel ??= new Channel();
  window.dapvizChannel.setStateValue = setStateValue;
  window.dapvizChannel.onAnswer(data);
}
