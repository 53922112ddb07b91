// Streamlit calls a component again whenever its data changes; this keeps one instance for each place on the page.

const instances = new WeakMap();

/** `more` goes to the constructor, after the element. */
export function mounted(Widget, ...more) {
  return (component) => {
    const parent = component.parentElement;
    if (!instances.has(parent)) {
      const root = document.createElement("div");
      parent.append(root);
      instances.set(parent, { root, widget: new Widget(root, ...more) });
    }
    const { root, widget } = instances.get(parent);
    widget.report = component.setStateValue;
    widget.update(component.data);
    return () => {
      // Streamlit also cleans up after a call that a newer one overtook. The widget is then still in use.
      if (parent.isConnected) return;
      widget.close();
      root.remove();
      instances.delete(parent);
    };
  };
}
