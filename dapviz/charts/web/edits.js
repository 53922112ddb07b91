// Edits on their way to the server. One that is under way is previewed, as often as the server keeps up; one that is
// finished is repeated until the server says that it has it.

const LEAST_GAP_MS = 100; // smooth enough, and it leaves a shared server time for others
const PATIENCE_MS = 1500; // the server drops a message for a part of the page that it is just redrawing
const MOST_REPEATS = 3;

let lastId = 0;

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
  hear({ confirmed, previewed, resumed, live }) {
    this.live = live;
    this.unconfirmed = this.unconfirmed.filter(({ id }) => id > confirmed);
    if (this.awaited && Math.max(previewed, confirmed) >= this.awaited) this.awaited = null;
    // The server has a session for us again, and has missed what was done while it had none. It hears only of a
    // value that has changed, so the edits get new numbers.
    if (resumed && resumed !== this.resumed && this.unconfirmed.length) {
      for (const edit of this.unconfirmed) edit.id = newId();
      this.report("strokes", structuredClone(this.unconfirmed));
    }
    this.resumed = resumed ?? this.resumed;
    this.flush();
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
    const preview = { ...structuredClone(this.next), id: this.awaited, resumed: this.resumed };
    this.next = null;
    this.insist("preview", () => this.awaited === preview.id && preview);
  }

  /** Report what `unanswered()` gives, for as long as it gives something. */
  insist(name, unanswered, repeats = this.live ? MOST_REPEATS : 0) {
    const value = unanswered();
    if (!value || this.closed) return;
    this.report(name, value);
    if (repeats) setTimeout(() => this.insist(name, unanswered, repeats - 1), PATIENCE_MS);
  }

  close() {
    this.closed = true;
  }

  finish(edit) {
    [this.next, this.awaited] = [null, null];
    const finished = { ...edit, id: newId() };
    this.unconfirmed.push(finished);
    this.insist("strokes", () => this.unconfirmed.at(-1) === finished && structuredClone(this.unconfirmed));
  }
}
