// Finds how tall a picture can be, so that the picture and what belongs under it end at the bottom of the window.

// A page marks the last element that should stay in view, such as its Next button. The app can only set a class
// through a container's key, which Streamlit prefixes.
const KEEP_IN_VIEW = ".keep-in-view, .st-key-keep-in-view";
const PAGE_CONTENT = '[data-testid="stMainBlockContainer"], main, body';
const MAX_PHONE_WIDTH = 700; // a phone scrolls anyway, so its pictures keep their natural height
const MAX_TOP_SHARE = 0.62; // a picture that starts lower in the window is not the page's main picture
const WINDOW_BOTTOM_MARGIN = 10;
const IGNORED_CHANGE = 4; // pixels

/** Yield the ancestors of an element, crossing the boundaries of shadow roots. */
function* ancestorsOf(element) {
  for (let node = element.parentNode; node; node = node.parentNode ?? node.host) if (node.matches) yield node;
}

/** Return the factor by which CSS zoom enlarges an element. */
export function zoomOf(element) {
  return element.getBoundingClientRect().width / element.offsetWidth || 1;
}

/** Measures the height that is available to `element`, and calls `onChange` when the page around it changes that. */
export class WindowFit {
  constructor(element, onChange) {
    Object.assign(this, { element, onChange });
    this.observer = new ResizeObserver(() => this.checkSoon());
    this.onResize = () => this.checkSoon();
    window.addEventListener("resize", this.onResize);
  }

  close() {
    this.observer.disconnect();
    window.removeEventListener("resize", this.onResize);
    cancelAnimationFrame(this.frameRequest);
  }

  /**
   * The available height in the element's own pixels, or null if the element should keep its natural height.
   * The first read measures it and starts to watch the surrounding page. Later reads return the cached value.
   */
  get height() {
    if (this.lastHeight === undefined) {
      const ancestors = [...ancestorsOf(this.element)];
      this.component = ancestors.find((node) => node.matches(".timeline, .player")) ?? this.element;
      this.observer.observe(this.component);
      const pageContent = ancestors.find((node) => node.matches(PAGE_CONTENT));
      if (pageContent) this.observer.observe(pageContent);
      this.lastHeight = this.measure();
    }
    return this.lastHeight;
  }

  /**
   * Measure the available height in the next frame, and call `onChange` if it changed. A hidden or full-screen element
   * is skipped. The wait is needed because drawing inside a ResizeObserver's callback would trigger the observer again.
   */
  checkSoon() {
    if (this.lastHeight === undefined) return;
    this.frameRequest ??= requestAnimationFrame(() => {
      this.frameRequest = null;
      if (!this.element.offsetWidth || this.element.closest(".presenting")) return;
      const height = this.measure();
      if (Math.abs((height ?? 0) - (this.lastHeight ?? 0)) <= IGNORED_CHANGE) return;
      this.lastHeight = height;
      this.onChange();
    });
  }

  /**
   * Return the height at which the element, with what must stay in view under it, ends at the bottom of the unscrolled
   * window. Return null on a phone, or if the element starts too low to be the page's main picture.
   */
  measure() {
    const { element } = this;
    const scrolled = [...ancestorsOf(element)].reduce((sum, node) => sum + node.scrollTop, 0);
    const top = element.getBoundingClientRect().top + scrolled;
    if (window.innerWidth <= MAX_PHONE_WIDTH || top > MAX_TOP_SHARE * window.innerHeight) return null;
    return (window.innerHeight - top - this.heightBelow() - WINDOW_BOTTOM_MARGIN) / zoomOf(element);
  }

  /**
   * Return the height of what must stay in view under the element. The element is made very tall for a moment, so that
   * a taller column beside it does not count as being under it.
   */
  heightBelow() {
    const { element } = this;
    element.style.minHeight = `${window.innerHeight}px`;
    const followers = [this.component, ...document.querySelectorAll(KEEP_IN_VIEW)];
    const lowest = Math.max(...followers.map((node) => node.getBoundingClientRect().bottom));
    const height = lowest - element.getBoundingClientRect().bottom;
    element.style.minHeight = "";
    return Math.max(0, height);
  }
}
