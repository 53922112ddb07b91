// An exported file: its scenarios one at a time, each in one of its views.
import { clamp } from "../common/format.js";
import { arrowStep, clickerStep, consume } from "../common/keys.js";
import { ifAllowed } from "./answer.js";
import { unpacked } from "./packing.js";
import { VIEWS } from "./views.js";

const [USUAL_WIDTH, USUAL_HEIGHT] = [1100, 640]; // a larger window gets larger type
const DECK = `<header><h1></h1><nav>
    <button data-turn="-1" aria-label="Previous scenario" title="Previous scenario (Shift + Page Up)">‹</button><output></output>
    <button data-turn="1" aria-label="Next scenario" title="Next scenario (Shift + Page Down)">›</button>
    <button data-screen>Full screen</button></nav></header>
  <p class="story"></p><p class="task"></p>
  <div class="bar"><div class="tabs"></div><div class="actions"></div>
    <a target="_blank" rel="noopener" title="This needs the dapviz app to be running at that address">Open in the app</a></div>
  <label class="hand-in" hidden><span role="status"></span><input readonly aria-label="Link to hand in"></label>
  <div class="stage"><main></main><aside class="rule"><b></b><pre></pre><p></p></aside></div>
  <p class="feedback" role="status"></p><footer></footer>`;

class Deck {
  constructor(root, slides) {
    root.innerHTML = DECK;
    Object.assign(this, { root, slides, part: (selector) => root.querySelector(selector) });
    // In a notebook the page stands in a frame, which cannot know how tall it is.
    this.frame = window.frameElement?.dataset.fit ? window.frameElement : null;
    // Under the deck and not in it, so that the picture still fills the screen.
    this.words = Object.assign(document.createElement("article"), { className: "page-words" });
    root.after(this.words);
    root.classList.toggle("lecture", !this.frame);
    if (this.frame) new ResizeObserver(() => this.fitFrame()).observe(root);

    // In place of the app's channel to its server. Every action is answered at once, so none is ever waiting.
    window.dapvizChannel = {
      lastNumber: 0,
      pending: [],
      after: () => [],
      post: (_, action) => this.view?.hear(action),
    };
    for (const each of root.querySelectorAll("[data-turn]")) each.onclick = () => this.turn(Number(each.dataset.turn));
    this.part("[data-screen]").hidden = Boolean(this.frame) || !document.fullscreenEnabled;
    this.part("[data-screen]").onclick = ({ target }) => {
      target.blur(); // or Space would press it again
      if (document.fullscreenElement) document.exitFullscreen();
      else document.documentElement.requestFullscreen();
    };
    window.addEventListener("keydown", (event) => this.key(event), true);
    window.addEventListener("hashchange", () => this.followAddress());
    window.addEventListener("resize", () => this.enlarge());
    this.followAddress();
  }

  get slide() {
    return this.slides[this.number];
  }

  /** The address ends in #4 or, at an exercise, in #4/practice?s=TOKEN, which dapviz mark takes as the app's link. */
  followAddress() {
    this.show(Number.parseInt(location.hash.slice(1), 10) - 1 || 0, location.hash.match(/\?s=([\w-]+)/)?.[1]);
  }

  turn(by) {
    if (this.slides[this.number + by]) this.show(this.number + by);
  }

  /** The address and the link to the app both hold the reader's answer. Returns the one to hand in. */
  async writeLinks() {
    const { slide, number, part } = this;
    const { answer } = slide.views[0];
    const [steps, before] = [answer?.steps, location.hash];
    part(".hand-in").hidden = true;
    const path = answer ? await answer.path() : "";
    if (slide !== this.slide || steps !== answer?.steps) return null; // a later call has newer ones
    const hash = `#${number + 1}${path}`;
    const inApp = slide.link && answer ? slide.link.slice(0, slide.link.lastIndexOf("/")) + path : slide.link;
    Object.assign(part(".bar a"), { href: inApp ?? "", hidden: !inApp });
    const isOurs = !this.frame && location.hash === before; // unless the reader has just followed a link
    if (isOurs && (path || number || before)) ifAllowed(() => history.replaceState(null, "", hash));
    return inApp ?? location.href.split("#")[0] + hash;
  }

  async handIn() {
    const link = await this.writeLinks();
    if (!link) return;
    const isCopied = (await ifAllowed(() => navigator.clipboard.writeText(link))) !== null;
    this.part(".hand-in span").textContent = `This link holds your answer. ${isCopied ? "It is copied." : "Copy it:"}`;
    this.part(".hand-in").hidden = false;
    Object.assign(this.part(".hand-in input"), { value: link }).select();
  }

  /** A clicker sends Page Down, or an arrow. Either steps a player to its end, and then turns the scenario. */
  key(event) {
    const by = arrowStep(event) || clickerStep(event);
    if (!by || this.frame) return;
    const steps = !event.shiftKey && this.view?.canStep(by);
    const isTaken = event.shiftKey || event.target.matches("input, select, [role=application]:focus-visible");
    if (arrowStep(event) && (steps || isTaken)) return; // the picture hears the arrows itself
    if (!steps && this.slides.length < 2) return;
    consume(event);
    if (steps) this.view.widget.act(by > 0 ? "forward" : "back");
    else if (!event.repeat) this.turn(by); // a key that is held stops at the player's end
  }

  async show(wanted, token) {
    this.view?.close();
    this.view = null;
    this.number = clamp(wanted, 0, this.slides.length - 1);
    const { slide, slides, number, part } = this;
    const views = slide.views ?? slide.unpacked ?? (await unpacked(slide.packed));
    slide.views ??= views.map((view) => new VIEWS[view.kind](view, this, number));
    await slide.views[0].restore(token);
    if (slide === this.slide) await this.writeLinks();
    if (slide !== this.slide) return; // the clicker has gone on
    part("h1").textContent = slide.title || (slides.length > 1 ? `Scenario ${this.number + 1}` : "");
    part("header").hidden = Boolean(this.frame) && !slide.title;
    part("nav output").textContent = `${this.number + 1} of ${slides.length}`;
    for (const each of this.root.querySelectorAll("[data-turn], nav output")) {
      each.hidden = slides.length < 2;
      each.disabled = !slides[this.number + Number(each.dataset.turn)];
    }
    Object.assign(part(".story"), { textContent: slide.note, hidden: !slide.note });
    part(".bar").hidden = Boolean(this.frame);
    this.open(slide.opened ?? slide.views[0]);
  }

  open(view) {
    this.view?.close();
    this.view = this.slide.opened = view;
    const stage = document.createElement("div");
    this.part("main").replaceChildren(stage);
    this.words.innerHTML = view.words ?? ""; // made and escaped by Python
    view.mount(stage);
    if (!this.frame) {
      view.widget.plot.room = () => this.room(view.widget.plot);
      view.widget.navigator.onPresent = null;
    }
    view.draw();
    this.enlarge();
    this.root.dataset.number = this.number + 1;
  }

  /** What stands around a view's picture. Each of the `actions` is { label, press, isOn, isPrimary }. */
  surround({ key = "", task = "", rule = null, actions = [], feedback = null }) {
    const { part, slide } = this;
    const offered = slide.views[0].keepsSecret ? [] : slide.views;
    const tabs = offered.map((view) => ({ label: view.name, press: () => this.open(view), isOn: view === this.view }));
    showButtons(part(".tabs"), tabs.length > 1 ? tabs : []);
    showButtons(part(".actions"), actions);
    part("footer").textContent = key;
    Object.assign(part(".task"), { textContent: task, hidden: !task });
    part(".rule").hidden = !rule;
    part(".rule b").textContent = rule?.title ?? "";
    part(".rule pre").textContent = rule?.code ?? "";
    part(".rule p").textContent = rule?.terms.join("\n") ?? "";
    Object.assign(part(".feedback"), { textContent: feedback?.feedback ?? "", hidden: !feedback });
    if (feedback?.score === undefined) delete part(".feedback").dataset.score;
    else part(".feedback").dataset.score = feedback.score;
  }

  /** As far as the window allows, and less for a picture with many rows. */
  enlarge() {
    if (this.frame || !this.view) return;
    const setZoom = (zoom) => {
      this.root.style.zoom = Math.max(1, zoom);
      this.view.widget.plot.draw();
    };
    const wanted = Math.min(window.innerWidth / USUAL_WIDTH, window.innerHeight / USUAL_HEIGHT);
    setZoom(wanted);
    const fitting = window.innerHeight / (this.root.offsetHeight + 1);
    if (fitting < wanted) setZoom(fitting);
  }

  /** The height that is left for the plot. A phone scrolls instead. */
  room(plot) {
    if (window.innerWidth <= 700) return null;
    const around = [this.part(".feedback"), this.part("footer")];
    for (let next = plot.host.nextElementSibling; next; next = next.nextElementSibling) around.push(next);
    const below = around.reduce((sum, element) => sum + element.offsetHeight, 0);
    return (window.innerHeight - plot.host.getBoundingClientRect().top - window.scrollY) / plot.zoom - below - 24;
  }

  fitFrame() {
    this.frame.style.height = `${this.root.offsetHeight}px`;
  }
}

/** A button stays the same element while its place does, so that it keeps the keyboard's focus. */
function showButtons(holder, wanted) {
  while (holder.children.length > wanted.length) holder.lastChild.remove();
  for (const [place, { label, press, isOn = null, isPrimary }] of wanted.entries()) {
    const element = holder.children[place] ?? holder.appendChild(document.createElement("button"));
    Object.assign(element, { textContent: label, onclick: press, ariaPressed: isOn });
    element.className = isPrimary ? "primary" : "";
  }
  holder.hidden = !wanted.length;
}

const deckRoot = Object.assign(document.createElement("div"), { className: "deck" });
document.body.append(deckRoot);
new Deck(deckRoot, JSON.parse(document.getElementById("data").textContent));
