// Redrawing an SVG in place. Most of a picture stays the same from one frame to the next, and an element that is left
// alone needs no new style, layout or paint.

const markupOf = new WeakMap();
const scratch = document.createElementNS("http://www.w3.org/2000/svg", "g");

/** Make the children of `parent` equal to those of `source`. New children are moved out of `source`. */
function patchChildren(parent, source) {
  const wanted = [...source.childNodes];
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
  for (const [index, node] of wanted.entries()) {
    const present = parent.childNodes[index];
    if (!present) parent.append(node);
    else if (present.nodeName !== node.nodeName) present.replaceWith(node);
    else if (!present.isEqualNode(node)) patchNode(present, node);
  }
}

/** Make the node `present` equal to `wanted`, changing only the text, attributes and children that differ. */
function patchNode(present, wanted) {
  if (present.nodeType === Node.TEXT_NODE) {
    present.data = wanted.data;
    return;
  }
  for (const name of present.getAttributeNames()) if (!wanted.hasAttribute(name)) present.removeAttribute(name);
  for (const name of wanted.getAttributeNames()) {
    const value = wanted.getAttribute(name);
    if (present.getAttribute(name) !== value) present.setAttribute(name, value);
  }
  patchChildren(present, wanted);
}

/** Update `svg` from `parts`, each the markup of one `<g>`. A part that has not changed is not even parsed. */
export function patchParts(svg, parts) {
  while (svg.childNodes.length > parts.length) svg.lastChild.remove();
  for (const [index, markup] of parts.entries()) {
    const present = svg.childNodes[index];
    if (markupOf.get(present) === markup) continue;
    scratch.innerHTML = markup;
    if (present) patchNode(present, scratch.firstChild);
    else svg.append(scratch.firstChild);
    markupOf.set(svg.childNodes[index], markup);
  }
}
