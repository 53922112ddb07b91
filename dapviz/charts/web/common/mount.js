// Adapts a widget class to Streamlit's interface for components.

const instanceByParent = new WeakMap();

/**
 * Return a component function for the class `Widget`, which is constructed as `new Widget(element, ...args)`.
 *
 * Streamlit calls the function whenever the component's data changes. The function creates one widget for each place on
 * the page, passes the data to the widget's `update`, and returns a clean-up callback. The widget can send a value to
 * Python by calling its `report` property.
 */
export function asComponent(Widget, ...args) {
  return (component) => {
    const parent = component.parentElement;
    if (!instanceByParent.has(parent)) {
      const root = document.createElement("div");
      parent.append(root);
      instanceByParent.set(parent, { root, widget: new Widget(root, ...args) });
    }
    const { root, widget } = instanceByParent.get(parent);
    widget.report = component.setStateValue;
    widget.update(component.data);
    return () => {
      // Streamlit also cleans up after a call that a newer call has replaced. The widget is then still in use.
      if (parent.isConnected) return;
      widget.close();
      root.remove();
      instanceByParent.delete(parent);
    };
  };
}
