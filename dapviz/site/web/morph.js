// Updates existing elements to match new HTML. A node that stays is never moved or recreated, so it keeps its focus,
// its text selection and its full-screen state.

// The user sets these attributes, by opening a <details> for example, so an update never removes them.
const USER_CONTROLLED_ATTRIBUTES = ["open"];

/** Return the key that distinguishes a node from its siblings: its id, its data-to or its first class, or else "". */
function nodeKey(node) {
  return node.id || node.dataset?.to || node.classList?.[0] || "";
}

/**
 * Return the first node, among `firstCandidate` and its later siblings, with the tag and key of `newNode`, or null.
 * A node without a key can match only `firstCandidate`.
 */
function findMatch(newNode, firstCandidate) {
  for (let node = firstCandidate; node; node = node.nextSibling) {
    if (node.nodeName === newNode.nodeName && nodeKey(node) === nodeKey(newNode)) return node;
    if (!nodeKey(newNode)) break;
  }
  return null;
}

/** Remove `first` and its later siblings, up to but not including `stop`. If `stop` is null, remove them all. */
export function removeBetween(first, stop) {
  let node = first;
  while (node !== stop) {
    const following = node.nextSibling;
    node.remove();
    node = following;
  }
}

/** Give `element` the attributes of `newElement`, but do not remove those that the user controls. */
function copyAttributes(element, newElement) {
  for (const name of element.getAttributeNames())
    if (!newElement.hasAttribute(name) && !USER_CONTROLLED_ATTRIBUTES.includes(name)) element.removeAttribute(name);
  for (const { name, value } of newElement.attributes)
    if (element.getAttribute(name) !== value) element.setAttribute(name, value);
}

/** Update the text, or the attributes, children and form value, of `node` to match `newNode`. */
function morphNode(node, newNode, shouldSkip) {
  if (node.nodeType !== Node.ELEMENT_NODE) {
    if (node.data !== newNode.data) node.data = newNode.data;
    return;
  }
  if (shouldSkip(node)) return;
  // Read these first, because morphChildren may move the options or the text out of `newNode`.
  const { value, checked } = newNode;
  copyAttributes(node, newNode);
  morphChildren(node, newNode, shouldSkip);
  if (!node.matches("input, select, textarea")) return;
  if (node.value !== value) node.value = value;
  if (node.type === "checkbox") node.checked = checked;
}

/**
 * Update the children of `parent` to match the children of `newParent`, reusing the existing nodes that match.
 * An existing element for which `shouldSkip(element)` is true is left unchanged.
 */
export function morphChildren(parent, newParent, shouldSkip) {
  let cursor = parent.firstChild; // the first existing child that has not been matched or removed
  for (const newChild of [...newParent.childNodes]) {
    const match = findMatch(newChild, cursor);
    if (match) {
      removeBetween(cursor, match);
      cursor = match.nextSibling;
      morphNode(match, newChild, shouldSkip);
    } else parent.insertBefore(newChild, cursor);
  }
  removeBetween(cursor, null);
}
