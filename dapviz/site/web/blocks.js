// The page's regions, filled with Python's blocks as they come. An old block stays until its successor has come.
import { morph, removeBetween } from "./morph.js";

const REGIONS = ["bar", "sidebar", "main", "overlays"];

export class Blocks {
  constructor(isLeftAlone) {
    this.isLeftAlone = isLeftAlone;
    this.regions = Object.fromEntries(REGIONS.map((name) => [name, document.getElementById(name)]));
    this.begin();
  }

  /** A new drawing. */
  begin() {
    this.last = {};
    for (const block of this.regions.main.children) block.classList.add("stale");
  }

  /** The first block of the region that this drawing has not reached. */
  next(region) {
    return this.last[region] ? this.last[region].nextSibling : this.regions[region].firstChild;
  }

  put({ region, name, html }) {
    const [parent, next] = [this.regions[region], this.next(region)];
    let block = [...parent.children].find(({ dataset }) => dataset.block === name);
    if (!block) {
      block = parent.insertBefore(document.createElement("div"), next);
      block.dataset.block = name;
      this.last[region] = block;
    } else if (next && (block === next || next.compareDocumentPosition(block) & Node.DOCUMENT_POSITION_FOLLOWING)) {
      removeBetween(next, block);
      this.last[region] = block;
    }
    block.className = "stack";
    morph(block, Object.assign(document.createElement("template"), { innerHTML: html }).content, this.isLeftAlone);
  }

  /** The drawing is complete, so what it has not reached is no longer on the page. */
  end() {
    for (const region of REGIONS) removeBetween(this.next(region), null);
  }

  clearPage() {
    for (const region of ["sidebar", "main"]) this.regions[region].replaceChildren();
  }
}
