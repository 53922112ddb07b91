// Bringing elements in line with new HTML. Nothing that stays is moved, so it keeps its focus, its selection, and its
// place in full screen.

const OWNED_BY_THE_USER = ["open"];

/** What tells a node from its siblings. A bare paragraph has nothing, and matches only the one in its own place. */
function keyOf(node) {
  return node.id || node.dataset?.to || node.classList?.[0] || "";
}

function matchOf(wanted, first) {
  for (let node = first; node; node = node.nextSibling) {
    if (node.nodeName === wanted.nodeName && keyOf(node) === keyOf(wanted)) return node;
    if (!keyOf(wanted)) break;
  }
  return null;
}

export function removeBetween(first, stop) {
  for (let node = first; node !== stop; ) {
    const following = node.nextSibling;
    node.remove();
    node = following;
  }
}

function morphNode(node, wanted, isLeftAlone) {
  if (node.nodeType !== Node.ELEMENT_NODE) {
    if (node.data !== wanted.data) node.data = wanted.data;
    return;
  }
  if (isLeftAlone(node)) return;
  const { value, checked } = wanted; // before its options or its text are taken over
  for (const name of node.getAttributeNames())
    if (!wanted.hasAttribute(name) && !OWNED_BY_THE_USER.includes(name)) node.removeAttribute(name);
  for (const { name, value } of wanted.attributes)
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  morph(node, wanted, isLeftAlone);
  if (!node.matches("input, select, textarea")) return;
  if (node.value !== value) node.value = value;
  if (node.type === "checkbox") node.checked = checked;
}

/** Gives `parent` the children of `wanted`. */
export function morph(parent, wanted, isLeftAlone) {
  let next = parent.firstChild;
  for (const child of [...wanted.childNodes]) {
    const match = matchOf(child, next);
    if (match) {
      removeBetween(next, match);
      next = match.nextSibling;
      morphNode(match, child, isLeftAlone);
    } else parent.insertBefore(child, next);
  }
  removeBetween(next, null);
}
