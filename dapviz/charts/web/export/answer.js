// A reader's answer to an exercise. It outlasts a reload, and makes the same link as the Practice page does.
import { asToken, unpacked } from "./packing.js";

/** A sandboxed frame has no storage and no address of its own, and a browser may refuse the clipboard. */
export async function ifAllowed(access) {
  try {
    return await access();
  } catch {
    return null;
  }
}

export class Answer {
  /** `place` tells this exercise from every other that the tab may show. */
  constructor({ answer, choices, form }, place) {
    const name = `dapviz ${place} ${JSON.stringify([form.file.view, answer])}`;
    Object.assign(this, { steps: answer, choices, form, name });
  }

  /** From the token in the address, if that answers this exercise, or else from what the tab has stored. */
  async restore(token) {
    const { file, setting } = this.form;
    const view = token && (await ifAllowed(() => unpacked(token)))?.view;
    const isOurs = view && Object.entries(file.view).every(([name, value]) => view[name] === value);
    const steps = (isOurs && view[setting]) || (await ifAllowed(() => JSON.parse(sessionStorage.getItem(this.name))));
    if (Array.isArray(steps)) this.set(this.choices.filter((step) => steps.includes(step)));
  }

  set(steps) {
    this.steps = steps;
    ifAllowed(() => sessionStorage.setItem(this.name, JSON.stringify(steps)));
  }

  /** What follows the app's address in the link. */
  async path() {
    const { file, setting, page } = this.form;
    const view = this.steps.length ? { ...file.view, [setting]: this.steps } : file.view;
    return `/${page}?s=${await asToken({ ...file, view })}`;
  }
}
