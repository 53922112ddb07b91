// The address bar, which holds the page and a token of the state, and the tab's record, which holds what a reload needs:
// a backup of the whole document, and the actions that Python has not applied yet.
import { readTabRecord, writeTabRecord } from "../../charts/web/session/storage.js";

const MIN_WRITE_INTERVAL_MS = 150; // browsers ignore a page that rewrites its address too often

export class Address {
  /**
   * Read the state from the address bar, where `?s=` holds the scenario and its settings as a token, and from the
   * record that this tab stored before a reload. The record's pending actions apply only if the token is the same.
   * `root` is the site's own address, and `page` is the name of the page that was loaded.
   */
  constructor(root, page) {
    Object.assign(this, { root, page, token: new URLSearchParams(location.search).get("s"), writtenAt: -Infinity });
    this.sharedToken = this.token; // for links to hand out, which hold the state even when the address is blank
    this.recordKey = `dapviz tab ${new URL(root).pathname}`; // one origin can host several sites

    const record = readTabRecord(this.recordKey);
    this.backup = record?.backup ?? null;
    if (record?.token === this.token) {
      // The same link was loaded again, so continue where the tab left off.
      this.isNewLink = record.isNewLink;
      this.pendingActions = record.actions;
      this.isFirstVisit = record.isFirstVisit;
    } else {
      this.isNewLink = true; // the backup lacks the state in the address
      this.pendingActions = [];
      this.isFirstVisit = !this.token; // without a token, the state is the opening scenario
    }

    window.addEventListener("pagehide", () => this.timer && this.write());
    this.write();
  }

  /** The name of the page in the address bar. */
  get pageInBar() {
    return location.pathname.split("/").at(-2);
  }

  /** Return a link to a page. The slash avoids a redirect, in which hosts such as S3 would drop the query. */
  linkTo(page, token = this.sharedToken) {
    return `${this.root}${page}/${token ? `?s=${token}` : ""}`;
  }

  /**
   * Store the state that Python reported, and add an entry to the browser's history if the page has changed.
   * `token` is the state as it appears in a link. A link that could not be opened stays in the address bar until the
   * user does something. While `isLeavingPage`, a change of page is pending, so the reported page is already outdated.
   */
  update({ page, token, backup, isFirstVisit, hasUnopenedLink }, isLeavingPage) {
    const isNewEntry = !isLeavingPage && page !== this.pageInBar; // whether the history needs another entry
    if (isNewEntry) this.write(); // bring the entry that is being left up to date
    Object.assign(this, { backup, sharedToken: token, isNewLink: hasUnopenedLink });
    if (!hasUnopenedLink) {
      this.isFirstVisit = isFirstVisit;
      this.token = isFirstVisit ? null : token; // the opening scenario needs no token in the address bar
    }
    if (!isNewEntry) return;
    this.page = page;
    this.write("pushState");
  }

  /** Take the page from the address bar after Back or Forward, and return its name. The document does not change. */
  followHistory() {
    this.page = this.pageInBar;
    return this.page;
  }

  /** Write the address and the record, now or as soon as the browser allows. */
  scheduleWrite(pendingActions) {
    this.pendingActions = pendingActions;
    const wait = this.writtenAt + MIN_WRITE_INTERVAL_MS - performance.now();
    if (wait <= 0) this.write();
    else this.timer ??= setTimeout(() => this.write(), wait);
  }

  /**
   * Write the page and the state's token (`?s=`) to the address bar, keeping any other query parameters, and store what
   * a reload of this tab needs. `method` is "replaceState", or "pushState" to add an entry to the history.
   */
  write(method = "replaceState") {
    clearTimeout(this.timer);
    Object.assign(this, { timer: null, writtenAt: performance.now() });
    const address = new URL(this.linkTo(this.page, this.token));
    for (const [name, value] of new URLSearchParams(location.search))
      if (name !== "s") address.searchParams.append(name, value);
    history[method](history.state, "", address);

    const { token, backup, isNewLink, isFirstVisit } = this;
    writeTabRecord(this.recordKey, { token, backup, isNewLink, isFirstVisit, actions: this.pendingActions });
  }
}
