// A button that prints the lesson's recap.
// Streamlit's containers break the layout of a printed page, so a copy of the recap is printed from outside them.
import { asComponent } from "../common/mount.js";

class PrintButton {
  constructor(stage) {
    stage.innerHTML = '<div class="timeline"><button>Print this page</button></div>';
    stage.querySelector("button").onclick = () => window.print();
    this.copy = Object.assign(document.createElement("div"), { className: "dv-printed" });
    document.body.append(this.copy);
  }

  update({ html }) {
    this.copy.innerHTML = html;
  }

  close() {
    this.copy.remove();
  }
}

export default asComponent(PrintButton);
