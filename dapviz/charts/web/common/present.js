// Present mode: a component alone on the screen, large enough for the back of a room.

const BUTTON = '<button data-present title="Fill the screen, for a projector. Esc leaves.">Present</button>';
const SMALLEST_TYPE = 11; // px, anywhere in a picture
const LEAST_PRESENTED = 20;

export class Presenter {
  /** `stage` fills the screen, and `root` inside it is enlarged. `onPage(1 or -1)` hears a clicker. */
  constructor(stage, root, plot, onPage) {
    Object.assign(this, { stage, root, plot, usualRoom: plot.room });
    plot.host.insertAdjacentHTML("beforeend", BUTTON);
    this.button = plot.host.lastChild;
    this.button.addEventListener("click", () => this.set(!this.on));
    stage.addEventListener("fullscreenchange", () => this.set(stage.matches(":fullscreen")));
    this.onResize = () => this.on && this.fit();
    this.onKey = (event) => {
      const by = { PageDown: 1, PageUp: -1 }[event.key];
      if (this.on && event.key === "Escape") this.set(false);
      if (!this.on || !by) return;
      event.preventDefault();
      onPage(by);
    };
    window.addEventListener("resize", this.onResize);
    document.addEventListener("keydown", this.onKey);
  }

  close() {
    window.removeEventListener("resize", this.onResize);
    document.removeEventListener("keydown", this.onKey);
  }

  set(on) {
    if (on === Boolean(this.on)) return;
    this.on = on;
    this.button.textContent = on ? "Leave" : "Present";
    // A popover covers the window even where full screen is refused, as in a frame or on a phone.
    if (on) {
      this.stage.requestFullscreen?.().catch(() => this.cover()) ?? this.cover();
      // Or Space would press this button again.
      this.plot.host.closest("[tabindex]").focus({ preventScroll: true });
    } else if (this.stage.matches(":fullscreen")) document.exitFullscreen();
    if (!on) this.stage.removeAttribute("popover");
    this.stage.classList.toggle("presenting", on);
    this.plot.room = on ? () => this.room() : this.usualRoom;
    this.fit();
  }

  cover() {
    this.stage.popover = "manual";
    this.stage.showPopover();
    this.fit();
  }

  room() {
    const column = this.plot.host.parentElement;
    const isBeside = column !== this.root && column.offsetWidth < this.root.offsetWidth - 100;
    // Whatever stands beside the plot may be taller, and takes none of its room.
    const idle = isBeside ? column.parentElement.offsetHeight - column.offsetHeight : 0;
    return (
      this.stage.clientHeight / this.plot.zoom - (this.root.offsetHeight - this.plot.host.offsetHeight - idle) - 14
    );
  }

  fit() {
    // A phone has no room for type of that size.
    const zoom = window.innerWidth < 900 ? 1 : Math.max(LEAST_PRESENTED / SMALLEST_TYPE, window.innerHeight / 600);
    this.root.style.zoom = this.on ? zoom : "";
    this.plot.large = this.on && zoom > 1;
    this.plot.draw();
  }
}
