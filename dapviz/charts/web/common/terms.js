// Lets any term of the glossary show its meaning where it stands. The page's text is Streamlit's and must not be
// changed, so a term is underlined by a CSS highlight, and found under the pointer by its position.

const UNDERLINED = "p, li, .dv-notice";
const NOT_UNDERLINED = 'button, a, label, summary, code, .katex, [class*="no-terms"]';
const NOT_EXPLAINED =
  'input, textarea, code, .katex, .plot svg svg, .tip, .dv-preview, .dv-meaning, [class*="no-terms"]';
// Each names the app's element, and then the static site's.
const [PAGE, PICTURES] = ['[data-testid="stMain"], main', ".stBidiComponent *, .picture"];
const THEMED = '[data-testid="stApp"], .site';
const [POINTING_MS, SETTLED_MS] = [350, 400];

class Terms {
  /** `spellings` gives each spelling its term's name, and `terms` each name its meaning. */
  constructor({ spellings, terms, everyday }) {
    Object.assign(this, { spellings: new Map(), terms, everyday });
    for (const [spelling, name] of Object.entries(spellings)) {
      this.spellings.set(spelling, name);
      if (spelling.length > 1)
        this.spellings.set(
          spelling.replace(/^[a-z]/, (first) => first.toUpperCase()),
          name,
        );
    }
    const longestFirst = [...this.spellings.keys()].sort((one, other) => other.length - one.length);
    this.pattern = new RegExp(`(?<![\\p{L}\\d_'’])(?:${longestFirst.join("|")})(?![\\p{L}\\d_])`, "gu");
    this.tip = Object.assign(document.createElement("div"), { className: "dv-meaning", popover: "manual" });
    this.tip.setAttribute("role", "tooltip");
    document.body.append(this.tip);

    document.addEventListener("pointermove", (event) => this.point(event, POINTING_MS), { passive: true });
    document.addEventListener("pointerup", (event) => event.pointerType === "touch" && this.tap(event));
    for (const type of ["pointerdown", "keydown", "scroll"]) document.addEventListener(type, () => this.hide(), true);
    new MutationObserver(() => {
      clearTimeout(this.settling);
      this.settling = setTimeout(() => this.underline(), SETTLED_MS);
    }).observe(document.getElementById("root"), { childList: true, subtree: true, characterData: true });
    this.underline();
  }

  /** Each term in a text node, as its name and its range. */
  *within(node) {
    for (const match of node.data.matchAll(this.pattern)) {
      const range = new Range();
      range.setStart(node, match.index);
      range.setEnd(node, match.index + match[0].length);
      yield [this.spellings.get(match[0]), range];
    }
  }

  /** Only a term's first use on the page, which keeps the page calm. */
  underline() {
    const main = document.querySelector(PAGE);
    if (!main || !CSS.highlights) return;
    const first = new Map();
    const pictures = [...main.querySelectorAll(PICTURES)].flatMap(({ shadowRoot }) => shadowRoot ?? []);
    for (const root of [main, ...pictures]) {
      const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
      while (walker.nextNode()) {
        const parent = walker.currentNode.parentElement;
        if (!parent?.closest(UNDERLINED) || parent.closest(NOT_UNDERLINED) || !parent.checkVisibility?.()) continue;
        for (const [name, range] of this.within(walker.currentNode))
          if (!first.has(name) && !this.everyday.includes(name)) first.set(name, range);
      }
    }
    CSS.highlights.set("term", new Highlight(...first.values()));
  }

  tap(event) {
    if (!event.composedPath()[0].closest?.("button, a, label, summary")) this.point(event, 0);
  }

  point(event, delay) {
    clearTimeout(this.pointing);
    const [[element], { clientX: x, clientY: y }] = [event.composedPath(), event];
    const covers = (box) => box.left - 2 <= x && x <= box.right + 2 && box.top <= y && y <= box.bottom;
    if (this.box && covers(this.box)) return;
    this.hide();
    if (event.buttons || !element.closest || element.closest(NOT_EXPLAINED)) return;
    this.pointing = setTimeout(() => {
      for (const node of [...element.childNodes].filter(({ nodeType }) => nodeType === Node.TEXT_NODE)) {
        for (const [name, range] of this.within(node)) {
          const box = [...range.getClientRects()].find(covers);
          if (box) return this.show(name, box);
        }
      }
    }, delay);
  }

  show(name, box) {
    const { tip } = this;
    const app = getComputedStyle(document.querySelector(THEMED));
    tip.replaceChildren(Object.assign(document.createElement("b"), { textContent: name }), this.terms[name]);
    Object.assign(tip.style, {
      color: app.color,
      background: app.backgroundColor,
      fontFamily: app.fontFamily,
      left: 0,
    });
    tip.showPopover();
    const fitsBelow = box.bottom + 6 + tip.offsetHeight < window.innerHeight;
    tip.style.top = `${fitsBelow ? box.bottom + 6 : box.top - 6 - tip.offsetHeight}px`;
    tip.style.left = `${Math.max(4, Math.min(box.left, window.innerWidth - tip.offsetWidth - 4))}px`;
    this.box = box;
  }

  hide() {
    clearTimeout(this.pointing);
    if (this.box) this.tip.hidePopover();
    this.box = null;
  }
}

export default function ({ data }) {
  window.dapvizTerms ??= new Terms(data);
}
