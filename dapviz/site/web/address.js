// The address bar, which always holds the state. The tab's storage holds what a reload needs and a link cannot carry:
// the whole scenario behind an exercise, and the actions that Python has not taken yet. History's own state would not
// do, because it is lost in a host's redirect from PAGE to PAGE/.
import { keep, recall } from "./storage.js";

const STORED = "dapviz tab";
const LEAST_GAP_MS = 150; // browsers ignore a page that rewrites its address too often

export class Address {
  /** `root` is the site's own address, and `page` the name of the one that was loaded. */
  constructor(root, page) {
    Object.assign(this, { root, page, token: new URLSearchParams(location.search).get("s") });
    const stored = recall(STORED, "sessionStorage");
    const before = stored?.link === this.linkTo(page, this.token) ? stored : {};
    Object.assign(this, { kept: before.kept ?? null, actions: before.actions ?? [], writtenAt: -Infinity });
    this.shared = this.token; // for links to hand out, which hold the state even where the address need not
    window.addEventListener("pagehide", () => this.timer && this.write());
    this.write(); // at once, to drop the slash that a host may have added to the page's name
  }

  get isBlank() {
    return !this.token && !this.kept;
  }

  get pageInBar() {
    return location.pathname.split("/").at(-1);
  }

  linkTo(page, token = this.shared) {
    return `${this.root}${page}${token ? `?s=${token}` : ""}`;
  }

  /** Python's state. Until the user has done something, a link that could not be opened stays to be looked at. */
  hear({ page, token, kept, isUntouched, taken }) {
    const isNewEntry = page !== this.pageInBar;
    if (isNewEntry) this.write();
    Object.assign(this, { page, shared: token });
    if (taken || !isUntouched) Object.assign(this, { kept, token: isUntouched ? null : token });
    if (isNewEntry) this.write("pushState");
  }

  /** The browser has gone back or forward. The document stays, and only the page follows. */
  follow() {
    this.page = this.pageInBar;
    return this.page;
  }

  store(actions) {
    this.actions = actions;
    const wait = this.writtenAt + LEAST_GAP_MS - performance.now();
    if (wait <= 0) this.write();
    else this.timer ??= setTimeout(() => this.write(), wait);
  }

  write(how = "replaceState") {
    clearTimeout(this.timer);
    Object.assign(this, { timer: null, writtenAt: performance.now() });
    const link = this.linkTo(this.page, this.token);
    keep(STORED, { link, kept: this.kept, actions: this.actions }, "sessionStorage");
    const address = new URL(link);
    for (const [name, value] of new URLSearchParams(location.search))
      if (name !== "s") address.searchParams.append(name, value);
    history[how](null, "", address);
  }
}
