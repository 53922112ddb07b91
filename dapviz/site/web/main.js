// The site's entry point. It passes the user's actions to Python, and puts Python's answers on the screen.
import explainTerms from "../../charts/web/common/terms.js";
import { ActionQueue } from "../../charts/web/session/actions.js";
import { LessonProgress } from "../../charts/web/session/storage.js";
import { Address } from "./address.js";
import { Blocks } from "./blocks.js";
import { Controls } from "./controls.js";
import { RuleEditor } from "./editor.js";
import { LoadingState } from "./loading.js";
import { Pictures } from "./pictures.js";
import { Python } from "./python.js";
import { saveFile } from "./saving.js";
import { Status } from "./status.js";

class Site {
  /** `start` is the data that building.py wrote into the page. */
  constructor(start) {
    const root = new URL(start.root, location.href).href;
    // A relative address would change its meaning when the address bar is rewritten.
    document.getElementById("licences").href = `${root}licences.txt`;
    this.page = start.page;
    this.stroke = null; // the unfinished drag on a timeline
    this.address = new Address(root, start.page);
    this.progress = new LessonProgress();
    this.loading = new LoadingState(document.getElementById("main"));
    this.channel = window.dapvizChannel = new ActionQueue((action) => this.onAction(action));
    this.controls = new Controls(this.channel, this.address);
    this.blocks = new Blocks((element) => this.controls.shouldSkipUpdate(element));
    this.python = new Python({ root, downloads: start.downloads }, this, new Status(document.getElementById("status")));
    this.pictures = new Pictures({
      styles: start.styles,
      plotly: root + start.plotly,
      computePreview: (...request) => this.python.preview(...request),
      onStroke: (key, edit) => {
        this.stroke = { ...edit, key };
        this.python.draw();
      },
    });
    this.editor = new RuleEditor(document.getElementById("editor"), root, start.templates, () => this.python.draw());
    this.editor.showOn(this.page);
    this.python.start();
    // Resend the actions that Python had not applied before a reload.
    for (const action of this.address.pendingActions) this.channel.post(action.to, action);
    this.channel.accepts = (listenerName) => this.loading.accepts(listenerName);
    this.showPrebuiltPage(start.drawing);
    explainTerms({ data: start.terms });
    window.addEventListener("popstate", () => this.channel.post("go-to", { page: this.address.followHistory() }));
  }

  /** Show the page that was drawn at build time if Python will draw the same, and otherwise only its navigation bar. */
  showPrebuiltPage(messages) {
    const resumesLesson = this.page === "lesson" && Object.keys(this.progress.values).length > 0;
    const hasEarlierWork = resumesLesson || this.editor.isOpen || this.channel.pending.length > 0;
    const isAccurate = this.address.isFirstVisit && !hasEarlierWork;
    for (const message of messages) {
      const isNavigationBar = message.region === "bar";
      if (isNavigationBar || (isAccurate && message.kind === "block")) this.showBlock(message);
    }
    if (!isAccurate) this.loading.waitForLink();
  }

  /** Handle a newly queued user action: store the queue so that it survives a reload, and ask Python to redraw. */
  onAction(action) {
    this.stroke = null; // Any action ends the unfinished drag.
    this.loading.onAction(action);
    this.address.scheduleWrite(this.channel.pending);
    this.python.draw();
  }

  /** Return the request that creates the session in a new worker. */
  beginRequest() {
    const { root, token, backup, isNewLink } = this.address;
    const base = root.slice(0, -1); // without the trailing slash
    const tab = { token, backup, isNewLink }; // the link's encoded scenario, and the stored undo history
    const taken = this.channel.taken; // the id of the last action that Python has applied
    return { page: this.page, base, tab, local_storage: this.progress.values, taken };
  }

  /** Return the request to apply the pending actions and draw the page. */
  drawRequest() {
    return { actions: this.channel.pending, stroke: this.stroke, rule: this.editor.draft };
  }

  /** Handle a message from Python: the tab's state, a file to save, data for a chart, or a block of the page. */
  onMessage(message) {
    if (message.kind === "state") this.onState(message);
    else if (message.kind === "file") saveFile(message.name, message.text);
    else if (message.kind === "weakSpots") {
      window.dapvizWeakSpots = message.data;
      window.dispatchEvent(new CustomEvent("dapviz-weak-spots", { detail: message.data }));
    } else {
      const hasPicture = Object.keys(message.pictures).length > 0;
      if (hasPicture) this.loading.finish();
      this.showBlock(message);
    }
  }

  /** Put one block of HTML from Python on the page, and draw the pictures in it. */
  showBlock(block) {
    this.blocks.put(block);
    this.pictures.update(block.pictures);
    this.controls.afterRender();
  }

  /** Handle the tab's state, which Python sends before the blocks of HTML each time that it redraws the page. */
  onState(state) {
    this.persistState(state);
    this.prepareForBlocks(state);
  }

  /** Drop the actions that Python has applied, and save Python's state in the address bar and the browser's storage. */
  persistState(state) {
    const lastAppliedActionId = state.taken;
    this.channel.confirm(lastAppliedActionId);
    const isLeavingPage = this.channel.awaits("go-to");
    this.address.update(state, isLeavingPage);
    this.address.scheduleWrite(this.channel.pending);
    this.progress.merge(state.local_storage); // the reader's progress through the lesson
  }

  /** Get ready for the blocks of HTML of a redraw: set the title and the code editor, and clear a page that was left. */
  prepareForBlocks(state) {
    const isNewPage = state.page !== this.page;
    // Python counts the changes that take the reader somewhere else, such as opening a file. The first count is no jump.
    const hasJumped = this.jumpCount !== undefined && state.jumpCount !== this.jumpCount;
    if (isNewPage) this.blocks.clearPage();
    if (isNewPage || hasJumped) window.scrollTo(0, 0);
    Object.assign(this, { page: state.page, jumpCount: state.jumpCount });
    document.title = `${state.title} · dapviz`;
    this.editor.showOn(state.page);
    this.editor.report(state.ruleProblem); // the error in the visitor's own code, if any
    this.blocks.begin(); // marks the old blocks as stale
  }

  /** Remove whatever the completed drawing did not include. */
  onDrawingComplete() {
    this.blocks.end();
    this.pictures.update();
    this.loading.finish();
  }

  /** Handle the loss of a worker that was stuck or broken. The user's rule is the likely cause, so suspend it. */
  onWorkerLost() {
    this.editor.isHeld = true;
    this.loading.restart();
  }
}

window.dapvizSite = new Site(JSON.parse(document.getElementById("start").textContent));
