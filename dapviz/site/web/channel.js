// The user's actions, numbered. The components know it as `window.dapvizChannel`, as they do the app's.

const TAKEN_KEPT = 100; // a picture may lag behind Python's answer, and still needs the strokes that it lacks

export class Channel {
  constructor(onPost) {
    Object.assign(this, { onPost, actions: [], taken: 0 });
  }

  get lastNumber() {
    return this.actions.at(-1)?.id ?? 0;
  }

  after(number) {
    return this.actions.filter(({ id }) => id > number);
  }

  get pending() {
    return this.after(this.taken);
  }

  awaits(name) {
    return this.pending.some(({ to }) => to === name);
  }

  /** `to` names Python's listener. */
  post(to, details = {}) {
    this.actions.push({ ...details, to, id: this.lastNumber + 1 });
    this.onPost();
  }

  confirm(taken) {
    this.taken = taken;
    this.actions = this.after(taken - TAKEN_KEPT);
  }
}
