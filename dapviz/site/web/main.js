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
    Object.assign(this, { page: start.page, stroke: null, address: new Address(root, start.page) });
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
    for (const action of this.address.pendingActions) this.channel.post(action.to, action);
    this.channel.accepts = (to) => this.loading.accepts(to);
    this.showPrebuiltPage(start.drawing);
    explainTerms({ data: start.terms });
    window.addEventListener("popstate", () => this.channel.post("go-to", { page: this.address.followHistory() }));
  }

  /** Show the page that was drawn at build time if Python will draw the same, and otherwise only its navigation bar. */
  showPrebuiltPage(messages) {
    const resumesLesson = this.page === "lesson" && Object.keys(this.progress.values).length > 0;
    const hasEarlierWork = resumesLesson || this.editor.isOpen || this.channel.pending.length > 0;
    const isAccurate = this.address.isFirstVisit && !hasEarlierWork;
    for (const message of messages)
      if (message.region === "bar" || (isAccurate && message.kind === "block")) this.showBlock(message);
    if (!isAccurate) this.loading.waitForLink();
  }

  onAction(action) {
    this.stroke = null;
    this.loading.onAction(action);
    this.address.scheduleWrite(this.channel.pending);
    this.python.draw();
  }

  /** Return the request that creates the session in a new worker. */
  beginRequest() {
    const { root, token, backup, isNewLink } = this.address;
    const [base, tab] = [root.slice(0, -1), { token, backup, isNewLink }];
    return { page: this.page, base, tab, local_storage: this.progress.values, taken: this.channel.taken };
  }

  /** Return the request to apply the pending actions and draw the page. */
  drawRequest() {
    return { actions: this.channel.pending, stroke: this.stroke, rule: this.editor.draft };
  }

  /** Handle a message that Python sends while it draws the page. */
  onMessage(message) {
    if (message.kind === "state") this.onState(message);
    else if (message.kind === "file") saveFile(message.name, message.text);
    else if (message.kind === "weakSpots") {
      window.dapvizWeakSpots = message.data;
      window.dispatchEvent(new CustomEvent("dapviz-weak-spots", { detail: message.data }));
    } else {
      if (Object.keys(message.pictures).length) this.loading.finish();
      this.showBlock(message);
    }
  }

  showBlock(block) {
    this.blocks.put(block);
    this.pictures.update(block.pictures);
    this.controls.afterRender();
  }

  /** Handle the first message of a drawing: update the address, the storage and the title, and prepare for blocks. */
  onState(state) {
    this.channel.confirm(state.taken);
    this.address.update(state, this.channel.awaits("go-to"));
    this.address.scheduleWrite(this.channel.pending);
    this.progress.merge(state.local_storage);

    const isNewPage = state.page !== this.page;
    const hasJumped = state.jumpCount !== (this.jumpCount ?? state.jumpCount);
    if (isNewPage) this.blocks.clearPage();
    if (isNewPage || hasJumped) window.scrollTo(0, 0);
    Object.assign(this, { page: state.page, jumpCount: state.jumpCount });
    document.title = `${state.title} · dapviz`;
    this.editor.showOn(state.page);
    this.editor.report(state.ruleProblem);
    this.blocks.begin();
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
