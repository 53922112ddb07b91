// Redrawing an SVG in place. Most of a picture stays the same from one frame to the next, and an element that is left
// alone needs no new style, layout or paint.

const markupOf = new WeakMap();
const scratch = document.createElementNS("http://www.w3.org/2000/svg", "g");

/** Make the children of `parent` equal to those of `source`. New children are moved out of `source`. */
function patchChildren(parent, source) {
  const newChildren = [...source.childNodes];
  while (parent.childNodes.length > newChildren.length) parent.lastChild.remove();
  for (const [index, node] of newChildren.entries()) {
    const existing = parent.childNodes[index];
    if (!existing) parent.append(node);
    else if (existing.nodeName !== node.nodeName) existing.replaceWith(node);
    else if (!existing.isEqualNode(node)) patchNode(existing, node);
  }
}

/** Make the node `existing` equal to `target`, changing only the text, attributes and children that differ. */
function patchNode(existing, target) {
  if (existing.nodeType === Node.TEXT_NODE) {
    existing.data = target.data;
    return;
  }
  for (const name of existing.getAttributeNames()) if (!target.hasAttribute(name)) existing.removeAttribute(name);
  for (const name of target.getAttributeNames()) {
    const value = target.getAttribute(name);
    if (existing.getAttribute(name) !== value) existing.setAttribute(name, value);
  }
  patchChildren(existing, target);
}

/** Update `svg` from `parts`, each the markup of one `<g>`. A part that has not changed is not even parsed. */
export function patchParts(svg, parts) {
  while (svg.childNodes.length > parts.length) svg.lastChild.remove();
  for (const [index, markup] of parts.entries()) {
    const existing = svg.childNodes[index];
    if (markupOf.get(existing) === markup) continue;
    scratch.innerHTML = markup;
    if (existing) patchNode(existing, scratch.firstChild);
    else svg.append(scratch.firstChild);
    markupOf.set(svg.childNodes[index], markup);
  }
}
