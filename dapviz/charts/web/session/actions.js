// The queue of the user's actions. Each action has an id, so that Python applies it exactly once and in order.
// The components reach the queue as `window.dapvizChannel`, on both hosts.

// A picture can lag behind Python's confirmation, and it still needs the strokes that it does not show yet.
const CONFIRMED_ACTIONS_KEPT = 100;

export class ActionQueue {
  /** `onPost(action)` is called after each new action. `taken` is the id of the last action that Python applied. */
  constructor(onPost, { actions = [], taken = 0 } = {}) {
    Object.assign(this, { onPost, actions, taken });
  }

  /** The id of the newest action. */
  get lastNumber() {
    return Math.max(this.taken, this.actions.at(-1)?.id ?? 0);
  }

  /** The actions that Python has not confirmed yet. */
  get pending() {
    return this.after(this.taken);
  }

  /** Return the actions that were posted after the action with the given id. */
  after(id) {
    return this.actions.filter((action) => action.id > id);
  }

  /** Return whether an action for the named listener is pending. */
  awaits(name) {
    return this.pending.some(({ to }) => to === name);
  }

  /** Return whether to queue an action for the listener named `to`. The site replaces this method while it loads. */
  accepts(_to) {
    return true;
  }

  /** Queue an action for the Python listener named `to`. */
  post(to, details = {}) {
    if (!this.accepts(to)) return;
    const action = { ...details, to, id: this.lastNumber + 1 };
    this.actions.push(action);
    this.onPost(action);
  }

  /** Record that Python has applied every action up to the id `taken`. */
  confirm(taken) {
    this.taken = taken;
    this.actions = this.after(taken - CONFIRMED_ACTIONS_KEPT);
  }
}
