// The site's page: it passes the user's actions to Python, and puts what Python answers on the screen.
import explainTerms from "../../charts/web/common/terms.js";
import { Address } from "./address.js";
import { Blocks } from "./blocks.js";
import { Channel } from "./channel.js";
import { Controls } from "./controls.js";
import { RuleEditor } from "./editor.js";
import { Pictures } from "./pictures.js";
import { Python } from "./python.js";
import { Status } from "./status.js";
import { keep, recall, saveFile } from "./storage.js";

const KEEPSAKES = "dapviz";

class Site {
  /** `start` is what building.py has written into the page. */
  constructor(start) {
    const root = new URL(start.root, location.href).href;
    // Relative addresses change their meaning once the address bar has been rewritten.
    document.getElementById("licences").href = `${root}licences.txt`;
    Object.assign(this, { page: start.page, stroke: null, address: new Address(root, start.page) });
    this.channel = window.dapvizChannel = new Channel(() => this.onAction());
    this.controls = new Controls(this.channel, this.address);
    this.blocks = new Blocks((element) => this.controls.isLeftAlone(element));
    this.python = new Python({ root, downloads: start.downloads }, this, new Status(document.getElementById("status")));
    this.pictures = new Pictures({
      styles: start.styles,
      plotly: root + start.plotly,
      computePreview: (...asked) => this.python.preview(...asked),
      onStroke: (key, edit) => {
        this.stroke = { ...edit, key };
        this.python.draw();
      },
    });
    this.editor = new RuleEditor(document.getElementById("editor"), start.templates, () => this.python.draw());
    this.editor.showOn(this.page);
    this.python.start();
    for (const action of this.address.actions) this.channel.post(action.to, action);
    this.showFirstDrawing(start.drawing);
    explainTerms({ data: start.terms });
    window.addEventListener("popstate", () => this.channel.post("go-to", { page: this.address.follow() }));
  }

  /** It was made when the site was built, so it is true only of a visit that brings no scenario and resumes no lesson. */
  showFirstDrawing(messages) {
    const isTrue = this.address.isBlank && !(this.page === "lesson" && recall(KEEPSAKES));
    for (const message of messages)
      if (message.region === "bar" || (isTrue && message.kind !== "state")) this.hear(message);
  }

  onAction() {
    this.stroke = null;
    this.address.store(this.channel.pending);
    this.python.draw();
  }

  beginning() {
    const { root, token, kept } = this.address;
    const keepsakes = recall(KEEPSAKES) ?? {};
    return { page: this.page, base: root.slice(0, -1), token, kept, keepsakes, taken: this.channel.taken };
  }

  drawing() {
    return { actions: this.channel.pending, stroke: this.stroke, rule: this.editor.draft };
  }

  hear(message) {
    if (message.kind === "state") this.hearState(message);
    else if (message.kind === "file") saveFile(message.name, message.text);
    else if (message.kind === "weakSpots") {
      window.dapvizWeakSpots = message.data;
      window.dispatchEvent(new CustomEvent("dapviz-weak-spots", { detail: message.data }));
    } else {
      this.blocks.put(message);
      this.pictures.update(message.pictures);
      this.controls.complete();
    }
  }

  /** It comes first in every drawing. */
  hearState(state) {
    this.channel.confirm(state.taken);
    if (!this.channel.awaits("go-to")) this.address.hear(state);
    this.address.store(this.channel.pending);
    const kept = recall(KEEPSAKES);
    if (Object.keys(state.keepsakes).length) keep(KEEPSAKES, { ...kept, ...state.keepsakes });
    if (state.page !== this.page) this.blocks.clearPage();
    // Something new was opened, and its picture is at the top.
    if (state.page !== this.page || state.cue !== (this.cue ?? state.cue)) window.scrollTo(0, 0);
    Object.assign(this, { page: state.page, cue: state.cue });
    document.title = `${state.title} · dapviz`;
    this.editor.showOn(state.page);
    this.editor.report(state.ruleProblem);
    this.blocks.begin();
  }

  drawn() {
    this.blocks.end();
    this.pictures.update();
  }

  /** Python was stuck or broken, and has been ended. The user's rule is the likely cause, so it must wait. */
  lost() {
    this.editor.isHeld = true;
  }
}

window.dapvizSite = new Site(JSON.parse(document.getElementById("start").textContent));
