// Strokes, turns of the dial, clicks and undos on their way to the server. One that is under way is previewed, as often
// as the server keeps up; one that is finished is repeated until the server says that it has it.

const LEAST_GAP_MS = 100; // smooth enough, and it leaves a shared server time for others
const PATIENCE_MS = 1500; // a preview may be dropped when another rerun takes its place
const HANDOVER_MS = 60_000; // time enough for a server's first run

let lastId = 0;
// Streamlit may build the page anew, as when its server has just started. The next timeline takes over what is left.
const handedOver = new Map();

function newId() {
  lastId = Math.max(lastId + 1, Date.now());
  return lastId;
}

export class Edits {
  constructor(report) {
    this.report = report;
    this.unconfirmed = [];
    this.awaited = null;
  }

  /** `data` says which edit the server last took, and which it last previewed. */
  hear({ key, confirmed, previewed, session, resumed, live }) {
    if (!this.key && Date.now() - handedOver.get(key)?.at < HANDOVER_MS) Object.assign(this, handedOver.get(key).left);
    Object.assign(this, { key, live });
    this.unconfirmed = this.unconfirmed.filter(({ id }) => id > confirmed);
    if (this.awaited && Math.max(previewed, confirmed) >= this.awaited) this.awaited = null;
    // Edits name the session that they are for. One that replaces a lost session gets them only once it has resumed
    // from it, because resuming would wipe them.
    this.session ??= session;
    if (resumed && session !== this.session) {
      this.session = session;
      if (this.unconfirmed.length) this.send();
    }
    this.flush();
  }

  close() {
    clearTimeout(this.timer);
    handedOver.set(this.key, { at: Date.now(), left: { unconfirmed: this.unconfirmed, session: this.session } });
  }

  get idle() {
    return !this.next && (!this.awaited || Date.now() - this.sentAt > PATIENCE_MS);
  }

  preview(edit) {
    if (!this.live) return;
    this.next = edit;
    this.flush();
  }

  flush() {
    clearTimeout(this.timer);
    if (!this.next) return;
    const wait = (this.sentAt ?? 0) + (this.awaited ? PATIENCE_MS : LEAST_GAP_MS) - Date.now();
    if (wait > 0) {
      this.timer = setTimeout(() => this.flush(), wait);
      return;
    }
    [this.awaited, this.sentAt] = [newId(), Date.now()];
    this.report("preview", { ...structuredClone(this.next), id: this.awaited, session: this.session });
    this.next = null;
  }

  finish(edit) {
    [this.next, this.awaited] = [null, null];
    this.unconfirmed.push({ ...edit, id: newId() });
    this.send();
  }

  send() {
    this.report("edits", { session: this.session, list: structuredClone(this.unconfirmed) });
  }
}
