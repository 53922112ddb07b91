// Shows a tooltip with the meaning of any glossary term that the user points at.
// The page's text belongs to Streamlit and must not be changed. A term is therefore underlined with a CSS highlight,
// and is found under the pointer by its position on the screen.

const UNDERLINED = "p, li, .dv-notice";
const NOT_UNDERLINED = 'button, a, label, summary, code, .katex, [class*="no-terms"]';
const NOT_EXPLAINED =
  'input, textarea, code, .katex, .plot svg svg, .tip, .dv-preview, .dv-meaning, [class*="no-terms"]';
// Each of these selectors names the app's element, and then the static site's.
const MAIN_CONTENT = '[data-testid="stMain"], main';
const PICTURES = ".stBidiComponent *, .picture";
const THEMED_ROOT = '[data-testid="stApp"], .site';

const HOVER_DELAY_MS = 350;
const UNDERLINE_DEBOUNCE_MS = 400;
const TOOLTIP_GAP = 6; // pixels between a term and its tooltip
const WINDOW_MARGIN = 4;
const HIT_TOLERANCE = 2; // pixels to the left and right of a term that still count as pointing at it

/** Return a map from each spelling to its term's name, with a capitalised form added for the start of a sentence. */
function withCapitalisedSpellings(spellings) {
  const nameBySpelling = new Map();
  for (const [spelling, name] of Object.entries(spellings)) {
    nameBySpelling.set(spelling, name);
    const capitalised = spelling.replace(/^[a-z]/, (letter) => letter.toUpperCase());
    if (spelling.length > 1) nameBySpelling.set(capitalised, name); // the case of a symbol such as d matters
  }
  return nameBySpelling;
}

/** Return a regular expression that finds any of the spellings as a whole word, and prefers the longest. */
function wholeWordPattern(spellings) {
  const longestFirst = [...spellings].sort((first, second) => second.length - first.length);
  return new RegExp(`(?<![\\p{L}\\d_'’])(?:${longestFirst.join("|")})(?![\\p{L}\\d_])`, "gu");
}

/** Yield the visible text nodes under `root` in which terms may be underlined. */
function* underlinableTextNodes(root) {
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const parent = walker.currentNode.parentElement;
    if (parent?.closest(UNDERLINED) && !parent.closest(NOT_UNDERLINED) && parent.checkVisibility?.())
      yield walker.currentNode;
  }
}

function isPointerOver(rectangle, { clientX: x, clientY: y }) {
  const { left, right, top, bottom } = rectangle;
  return left - HIT_TOLERANCE <= x && x <= right + HIT_TOLERANCE && top <= y && y <= bottom;
}

class TermTooltips {
  /**
   * Underline the glossary's terms whenever the page's text changes, and explain a term that is pointed at or tapped.
   * `spellings` maps each spelling to its term's name, and `terms` maps each name to its meaning.
   * `everyday` lists the names that are too common to be underlined.
   */
  constructor({ spellings, terms, everyday }) {
    this.meaningByName = terms;
    this.everydayNames = everyday;
    this.nameBySpelling = withCapitalisedSpellings(spellings);
    this.pattern = wholeWordPattern(this.nameBySpelling.keys());
    this.termRectangle = null; // the position of the term whose tooltip is showing
    this.tooltip = Object.assign(document.createElement("div"), { className: "dv-meaning", popover: "manual" });
    this.tooltip.setAttribute("role", "tooltip");
    document.body.append(this.tooltip);

    document.addEventListener("pointermove", (event) => this.onPoint(event, HOVER_DELAY_MS), { passive: true });
    document.addEventListener("pointerup", (event) => event.pointerType === "touch" && this.onTap(event));
    for (const type of ["pointerdown", "keydown", "scroll"])
      document.addEventListener(type, () => this.hideTooltip(), true);
    const observer = new MutationObserver(() => {
      clearTimeout(this.underlineTimer);
      this.underlineTimer = setTimeout(() => this.underlineFirstUses(), UNDERLINE_DEBOUNCE_MS);
    });
    observer.observe(document.getElementById("root"), { childList: true, subtree: true, characterData: true });
    this.underlineFirstUses();
  }

  /** Yield `[name, range]` for each glossary term in a text node. */
  *findTerms(textNode) {
    for (const match of textNode.data.matchAll(this.pattern)) {
      const range = new Range();
      range.setStart(textNode, match.index);
      range.setEnd(textNode, match.index + match[0].length);
      yield [this.nameBySpelling.get(match[0]), range];
    }
  }

  /** Underline the first use of each term on the page. Underlining every use would clutter the text. */
  underlineFirstUses() {
    const main = document.querySelector(MAIN_CONTENT);
    if (!main || !CSS.highlights) return;
    const pictureRoots = [...main.querySelectorAll(PICTURES)].flatMap(({ shadowRoot }) => shadowRoot ?? []);
    const textNodes = [main, ...pictureRoots].flatMap((root) => [...underlinableTextNodes(root)]);
    const firstRangeByName = new Map();
    for (const textNode of textNodes) {
      for (const [name, range] of this.findTerms(textNode))
        if (!firstRangeByName.has(name) && !this.everydayNames.includes(name)) firstRangeByName.set(name, range);
    }
    CSS.highlights.set("term", new Highlight(...firstRangeByName.values()));
  }

  /** Explain a tapped term at once, unless the tap is on a control. */
  onTap(event) {
    const [target] = event.composedPath();
    if (!target.closest?.("button, a, label, summary")) this.onPoint(event, 0);
  }

  /** Hide the tooltip if the pointer has left its term. After `delayMs`, explain any term that is under the pointer. */
  onPoint(event, delayMs) {
    clearTimeout(this.hoverTimer);
    if (this.termRectangle && isPointerOver(this.termRectangle, event)) return;
    this.hideTooltip();
    const [target] = event.composedPath();
    const isDragging = event.buttons !== 0;
    if (isDragging || !target.closest || target.closest(NOT_EXPLAINED)) return;
    this.hoverTimer = setTimeout(() => this.explainTermUnderPointer(target, event), delayMs);
  }

  /** Show the tooltip for the term in `element`'s own text that is under the pointer, if there is such a term. */
  explainTermUnderPointer(element, event) {
    const textNodes = [...element.childNodes].filter(({ nodeType }) => nodeType === Node.TEXT_NODE);
    for (const textNode of textNodes) {
      for (const [name, range] of this.findTerms(textNode)) {
        const rectangle = [...range.getClientRects()].find((candidate) => isPointerOver(candidate, event));
        if (rectangle) return this.showTooltip(name, rectangle);
      }
    }
  }

  /** Show the meaning of the term `name` below `termRectangle`, or above it if the window has no room below. */
  showTooltip(name, termRectangle) {
    const { tooltip } = this;
    const heading = Object.assign(document.createElement("b"), { textContent: name });
    tooltip.replaceChildren(heading, this.meaningByName[name]);
    const { color, backgroundColor, fontFamily } = getComputedStyle(document.querySelector(THEMED_ROOT));
    // Start at the left edge, so that the tooltip is measured at its full width.
    Object.assign(tooltip.style, { color, background: backgroundColor, fontFamily, left: 0 });
    tooltip.showPopover();

    const topIfBelow = termRectangle.bottom + TOOLTIP_GAP;
    const topIfAbove = termRectangle.top - TOOLTIP_GAP - tooltip.offsetHeight;
    const fitsBelow = topIfBelow + tooltip.offsetHeight < window.innerHeight;
    const maxLeft = window.innerWidth - tooltip.offsetWidth - WINDOW_MARGIN;
    tooltip.style.top = `${fitsBelow ? topIfBelow : topIfAbove}px`;
    tooltip.style.left = `${Math.max(WINDOW_MARGIN, Math.min(termRectangle.left, maxLeft))}px`;
    this.termRectangle = termRectangle;
  }

  hideTooltip() {
    clearTimeout(this.hoverTimer);
    if (this.termRectangle) this.tooltip.hidePopover();
    this.termRectangle = null;
  }
}

export default function ({ data }) {
  window.dapvizTerms ??= new TermTooltips(data);
}
