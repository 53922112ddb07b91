// The script of an exported HTML file. It shows the slides one at a time, each in one of its views.
import { clamp } from "../common/format.js";
import { arrowStep, clickerStep, consume } from "../common/keys.js";
import { tryOrNull } from "./answer.js";
import { unpackJson } from "./packing.js";
import { VIEWS } from "./views.js";

// These lengths are in pixels. In a window larger than the base size, the whole deck is magnified.
const DECK_BASE_WIDTH = 1100;
const DECK_BASE_HEIGHT = 640;
const DECK_PHONE_WIDTH = 700;
const DECK_BOTTOM_MARGIN = 24;
const DECK_HTML = `<header><h1></h1><nav>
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
    root.innerHTML = DECK_HTML;
    Object.assign(this, { root, slides, find: (selector) => root.querySelector(selector) });
    // In a notebook the page is inside a frame, and must set that frame's height itself.
    this.notebookFrame = window.frameElement?.dataset.fit ? window.frameElement : null;
    root.classList.toggle("lecture", !this.notebookFrame);
    if (this.notebookFrame) new ResizeObserver(() => this.fitNotebookFrame()).observe(root);
    // The explanation comes after the deck, and not inside it, so that the picture can still fill the screen.
    this.explanation = Object.assign(document.createElement("article"), { className: "page-words" });
    root.after(this.explanation);

    // This replaces the app's channel to its server. Every action is handled at once, so none is ever pending.
    window.dapvizChannel = {
      lastNumber: 0,
      pending: [],
      after: () => [],
      post: (_, action) => this.view?.onAction(action),
    };
    this.addListeners();
    this.showSlideFromAddress();
  }

  addListeners() {
    for (const button of this.root.querySelectorAll("[data-turn]"))
      button.onclick = () => this.moveBy(Number(button.dataset.turn));
    const fullScreenButton = this.find("[data-screen]");
    fullScreenButton.hidden = Boolean(this.notebookFrame) || !document.fullscreenEnabled;
    fullScreenButton.onclick = () => {
      fullScreenButton.blur(); // Otherwise Space would press the button again.
      if (document.fullscreenElement) document.exitFullscreen();
      else document.documentElement.requestFullscreen();
    };
    window.addEventListener("keydown", (event) => this.onKeyDown(event), true);
    window.addEventListener("hashchange", () => this.showSlideFromAddress());
    window.addEventListener("resize", () => this.fitToWindow());
  }

  get slide() {
    return this.slides[this.slideIndex];
  }

  /**
   * Show the slide that the address names, such as #4. At an exercise the address also holds the answer, as in
   * #4/practice/?s=TOKEN, so that `dapviz mark` can read it like a link to the app.
   */
  showSlideFromAddress() {
    const slideNumber = Number.parseInt(location.hash.slice(1), 10) || 1;
    const token = location.hash.match(/\?s=([\w-]+)/)?.[1];
    this.showSlide(slideNumber - 1, token);
  }

  /** Show the slide that is `offset` places from the current slide, if there is one. */
  moveBy(offset) {
    if (this.slides[this.slideIndex + offset]) this.showSlide(this.slideIndex + offset);
  }

  /**
   * Put the current slide, with the reader's answer if it has one, into the address and the "Open in the app" link.
   * Return the link to hand in, or null if the slide or the answer changed while the link was being encoded.
   */
  async updateLinks() {
    const { slide, slideIndex, find } = this;
    const { answer } = slide.views[0];
    const stepsBefore = answer?.steps;
    const hashBefore = location.hash;
    find(".hand-in").hidden = true;
    const answerPath = answer ? await answer.linkPath() : "";
    if (slide !== this.slide || stepsBefore !== answer?.steps) return null;

    const appLink = slide.link && answer ? slide.base + answerPath : slide.link;
    Object.assign(find(".bar a"), { href: appLink ?? "", hidden: !appLink });

    const hash = `#${slideIndex + 1}${answerPath}`;
    const hasReaderNavigated = location.hash !== hashBefore;
    // An address without a hash already means the first slide, unanswered.
    const needsHash = answerPath || slideIndex > 0 || hashBefore;
    if (needsHash && !hasReaderNavigated && !this.notebookFrame) tryOrNull(() => history.replaceState(null, "", hash));
    return appLink ?? location.href.split("#")[0] + hash;
  }

  /** Show the link that holds the reader's answer, and copy the link to the clipboard if the browser allows that. */
  async showHandInLink() {
    const link = await this.updateLinks();
    if (!link) return;
    const isCopied = (await tryOrNull(() => navigator.clipboard.writeText(link))) !== null;
    this.find(".hand-in span").textContent = `This link holds your answer. ${isCopied ? "It is copied." : "Copy it:"}`;
    this.find(".hand-in").hidden = false;
    Object.assign(this.find(".hand-in input"), { value: link }).select();
  }

  /**
   * Handle the arrow keys and Page Up and Page Down, which are what presenters' clickers send. They step a player to
   * its end, and then change the slide. Shift + Page Up or Page Down changes the slide at once.
   */
  onKeyDown(event) {
    const direction = arrowStep(event) || clickerStep(event);
    if (!direction || this.notebookFrame) return;
    const stepsPlayer = !event.shiftKey && this.view?.canStep(direction);
    const isInControl = event.target.matches("input, select, [role=application]:focus-visible");
    const isArrowHandledElsewhere = stepsPlayer || event.shiftKey || isInControl; // by the picture or the control
    if (arrowStep(event) && isArrowHandledElsewhere) return;
    if (!stepsPlayer && this.slides.length < 2) return;
    consume(event);
    if (stepsPlayer) this.view.widget.runCommand(direction > 0 ? "forward" : "back");
    else if (!event.repeat) this.moveBy(direction); // A key that is held down stops at the player's end.
  }

  /** Show the slide at `index`, and decompress its views on first use. `token` may hold an answer to its exercise. */
  async showSlide(index, token) {
    this.view?.close();
    this.view = null;
    this.slideIndex = clamp(index, 0, this.slides.length - 1);
    const { slide, slideIndex } = this;
    if (!slide.views) {
      const viewData = slide.unpacked ?? (await unpackJson(slide.packed));
      slide.views ??= viewData.map((view) => new VIEWS[view.kind](view, this, slideIndex));
    }
    await slide.views[0].restore(token);
    // The reader may move on to another slide during any of these waits.
    if (slide === this.slide) await this.updateLinks();
    if (slide !== this.slide) return;
    this.renderHeader();
    this.openView(slide.lastView ?? slide.views[0]);
  }

  /** Show the current slide's title and note, and the controls for changing the slide. */
  renderHeader() {
    const { slide, slides, slideIndex, find } = this;
    find("h1").textContent = slide.title || (slides.length > 1 ? `Scenario ${slideIndex + 1}` : "");
    find("header").hidden = Boolean(this.notebookFrame) && !slide.title;
    Object.assign(find("nav output"), {
      textContent: `${slideIndex + 1} of ${slides.length}`,
      hidden: slides.length < 2,
    });
    for (const button of this.root.querySelectorAll("[data-turn]")) {
      button.hidden = slides.length < 2;
      button.disabled = !slides[slideIndex + Number(button.dataset.turn)];
    }
    Object.assign(find(".story"), { textContent: slide.note, hidden: !slide.note });
    find(".bar").hidden = Boolean(this.notebookFrame);
  }

  /** Close the current view, and mount and draw `view`, which belongs to the current slide. */
  openView(view) {
    this.view?.close();
    this.view = view;
    this.slide.lastView = view;
    const stage = document.createElement("div");
    this.find("main").replaceChildren(stage);
    this.explanation.innerHTML = view.explanationHtml ?? ""; // Python has escaped any user's text in this HTML.
    view.mount(stage);
    if (!this.notebookFrame) {
      view.widget.plot.room = () => this.availableHeight(view.widget.plot);
      view.widget.navigator.onPresent = null;
    } else view.widget.plot.room = () => null; // a notebook's frame follows the picture's height
    view.draw();
    this.fitToWindow();
    this.root.dataset.number = this.slideIndex + 1;
  }

  /** Show the tabs, text and buttons around a view's picture. An empty `mark` reserves the space for the feedback. */
  renderSurroundings({ legend = "", task = "", rule = null, buttons = [], mark = null }) {
    const { find, slide } = this;
    const offeredViews = slide.views[0].hidesSolution ? [] : slide.views;
    const tabs = offeredViews.map((view) => ({
      label: view.name,
      onClick: () => this.openView(view),
      isPressed: view === this.view,
    }));
    renderButtons(find(".tabs"), tabs.length > 1 ? tabs : []);
    renderButtons(find(".actions"), buttons);
    find("footer").textContent = legend;
    Object.assign(find(".task"), { textContent: task, hidden: !task });
    find(".rule").hidden = !rule;
    find(".rule b").textContent = rule?.title ?? "";
    find(".rule pre").textContent = rule?.code ?? "";
    find(".rule p").textContent = rule?.terms.join("\n") ?? "";
    Object.assign(find(".feedback"), { textContent: mark?.feedback ?? "", hidden: !mark });
    if (mark?.score === undefined) delete find(".feedback").dataset.score;
    else find(".feedback").dataset.score = mark.score;
  }

  /** Magnify the deck to fill the window, or less if a picture with many rows would then not fit. Never shrink it. */
  fitToWindow() {
    if (this.notebookFrame || !this.view) return;
    const setZoom = (zoom) => {
      this.root.style.zoom = Math.max(1, zoom);
      this.view.widget.plot.draw();
    };
    const windowZoom = Math.min(window.innerWidth / DECK_BASE_WIDTH, window.innerHeight / DECK_BASE_HEIGHT);
    setZoom(windowZoom);
    const contentZoom = window.innerHeight / (this.root.offsetHeight + 1);
    if (contentZoom < windowZoom) setZoom(contentZoom);
  }

  /** Return the height that `plot` can have without scrolling, or null on a phone, where the page scrolls instead. */
  availableHeight(plot) {
    if (window.innerWidth <= DECK_PHONE_WIDTH) return null;
    const elementsBelow = [this.find(".feedback"), this.find("footer")];
    for (let next = plot.host.nextElementSibling; next; next = next.nextElementSibling) elementsBelow.push(next);
    const heightBelow = elementsBelow.reduce((sum, element) => sum + element.offsetHeight, 0);
    const plotTop = plot.host.getBoundingClientRect().top + window.scrollY;
    return (window.innerHeight - plotTop) / plot.zoom - heightBelow - DECK_BOTTOM_MARGIN;
  }

  fitNotebookFrame() {
    this.notebookFrame.style.height = `${this.root.offsetHeight}px`;
  }
}

/**
 * Fill `container` with `buttons`, each of which is { label, onClick, isPressed, isPrimary }.
 * Existing elements are reused by position, so that a button keeps the keyboard's focus.
 */
function renderButtons(container, buttons) {
  while (container.children.length > buttons.length) container.lastChild.remove();
  for (const [index, { label, onClick, isPressed, isPrimary }] of buttons.entries()) {
    const element = container.children[index] ?? container.appendChild(document.createElement("button"));
    Object.assign(element, { textContent: label, onclick: onClick, className: isPrimary ? "primary" : "" });
    if (isPressed === undefined) element.removeAttribute("aria-pressed");
    else element.setAttribute("aria-pressed", isPressed);
  }
  container.hidden = !buttons.length;
}

const deckRoot = Object.assign(document.createElement("div"), { className: "deck" });
document.body.append(deckRoot);
new Deck(deckRoot, JSON.parse(document.getElementById("data").textContent));
