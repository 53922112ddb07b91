// A reader's answer to an exercise. The answer survives a reload, and gives the same link as the Practice page does.
import { encodeToken, unpackJson } from "./packing.js";

/**
 * Return the result of `operation`, or null if it throws. A sandboxed frame has no storage and cannot change its
 * address, and a browser may deny access to the clipboard.
 */
export async function tryOrNull(operation) {
  try {
    return await operation();
  } catch {
    return null;
  }
}

export class Answer {
  /** `slideId` distinguishes this exercise from every other exercise that the tab may show. */
  constructor({ answer, choices, form }, slideId) {
    const storageKey = `dapviz ${slideId} ${JSON.stringify([form.file.view, answer])}`;
    Object.assign(this, { steps: answer, choices, linkTemplate: form, storageKey });
  }

  /** Restore the answer from a link's `token` if that answers this exercise, and otherwise from the tab's storage. */
  async restore(token) {
    const readStored = () => JSON.parse(sessionStorage.getItem(this.storageKey));
    const steps = (await this.stepsInToken(token)) || (await tryOrNull(readStored));
    if (Array.isArray(steps)) this.set(this.choices.filter((step) => steps.includes(step)));
  }

  /** Return the answer in a link's `token`, or null if the token is missing, damaged or for another exercise. */
  async stepsInToken(token) {
    if (!token) return null;
    const { file, setting } = this.linkTemplate;
    const settings = (await tryOrNull(() => unpackJson(token)))?.view;
    if (!settings) return null;
    const isThisExercise = Object.entries(file.view).every(([name, value]) => settings[name] === value);
    return isThisExercise ? settings[setting] : null;
  }

  set(steps) {
    this.steps = steps;
    tryOrNull(() => sessionStorage.setItem(this.storageKey, JSON.stringify(steps)));
  }

  /** Return the part of the link to this answer that follows the app's address, such as "/practice/?s=…". */
  async linkPath() {
    const { file, setting, page } = this.linkTemplate;
    const view = this.steps.length ? { ...file.view, [setting]: this.steps } : file.view;
    return `/${page}/?s=${await encodeToken({ ...file, view })}`;
  }
}
