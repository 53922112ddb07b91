// Fills the page's regions with the named blocks of HTML that Python sends. A block from the previous drawing stays on
// the page until the new drawing replaces or skips it.
import { morphChildren, removeBetween } from "./morph.js";

const REGIONS = ["bar", "sidebar", "main", "overlays"];

const isAtOrAfter = (node, reference) =>
  node === reference || Boolean(reference.compareDocumentPosition(node) & Node.DOCUMENT_POSITION_FOLLOWING);

export class Blocks {
  /** An update leaves an element unchanged if `shouldSkip(element)` is true. */
  constructor(shouldSkip) {
    this.shouldSkip = shouldSkip;
    this.regions = Object.fromEntries(REGIONS.map((name) => [name, document.getElementById(name)]));
    this.begin();
  }

  /** Start a new drawing, and mark the main region's blocks as stale until they are updated. */
  begin() {
    this.lastUpdated = {}; // maps a region's name to the furthest block that this drawing has updated
    for (const block of this.regions.main.children) block.classList.add("stale");
  }

  /** Return the region's first block that this drawing has not reached yet, or null. */
  firstPending(region) {
    return this.lastUpdated[region] ? this.lastUpdated[region].nextSibling : this.regions[region].firstChild;
  }

  /**
   * Create or update the block of HTML `name` in a `region` of the page. Python sends the blocks in page order on each
   * redraw, so any old blocks that this block skips over are removed. A block that is sent again is updated in place.
   */
  put({ region, name, html }) {
    const parent = this.regions[region];
    const firstPending = this.firstPending(region); // the first old block that this redraw has not reached yet
    let block = [...parent.children].find(({ dataset }) => dataset.block === name);
    if (!block) {
      block = parent.insertBefore(document.createElement("div"), firstPending);
      block.dataset.block = name;
      this.lastUpdated[region] = block;
    } else if (firstPending && isAtOrAfter(block, firstPending)) {
      removeBetween(firstPending, block); // the redraw skipped these old blocks
      this.lastUpdated[region] = block;
    }
    block.className = "stack"; // This also removes the class "stale".
    const template = Object.assign(document.createElement("template"), { innerHTML: html });
    morphChildren(block, template.content, this.shouldSkip);
  }

  /** Finish the drawing by removing the old blocks that it has not reached. */
  end() {
    for (const region of REGIONS) removeBetween(this.firstPending(region), null);
  }

  /** Empty the regions whose content belongs to one page. */
  clearPage() {
    for (const region of ["sidebar", "main"]) this.regions[region].replaceChildren();
  }
}
