// What the browser stores for both hosts. Storage may be switched off or full, and dapviz works without it.

const PROGRESS_KEY = "dapviz";
// Frames on one page share their session storage, but each frame has its own history state.
const IS_FRAMED = window.parent !== window;

/** Return the value stored under `key`, or null if there is none or storage is unavailable. */
export function readStored(key, storage = "localStorage") {
  try {
    return JSON.parse(window[storage].getItem(key));
  } catch {
    return null;
  }
}

/** Store a value under `key`, and return whether that worked. */
export function writeStored(key, value, storage = "localStorage") {
  try {
    window[storage].setItem(key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

/** Return the record that this tab or frame stored before it was reloaded, or null. */
export function readTabRecord(key) {
  return IS_FRAMED ? (history.state?.[key] ?? null) : readStored(key, "sessionStorage");
}

function tryToWriteTabRecord(key, record) {
  if (!IS_FRAMED) return writeStored(key, record, "sessionStorage");
  try {
    history.replaceState({ ...history.state, [key]: record }, "");
    return true;
  } catch {
    return false;
  }
}

/**
 * Store what this tab or frame needs after a reload. If the record's `backup` of the document does not fit, store the
 * rest without it. The reload then starts from the address, and not from an older backup.
 */
export function writeTabRecord(key, record) {
  if (!tryToWriteTabRecord(key, record)) tryToWriteTabRecord(key, { ...record, backup: null });
}

/** The lesson's progress, which all tabs share. */
export class LessonProgress {
  constructor() {
    this.values = readStored(PROGRESS_KEY) ?? {};
  }

  /**
   * Store the values that changed in this tab. Unchanged values are skipped and lists are merged, so that an older tab
   * never rolls back the progress made in a newer tab.
   */
  merge(values) {
    const hasChanged = ([name, value]) => JSON.stringify(value) !== JSON.stringify(this.values[name]);
    const changes = Object.entries(values).filter(hasChanged);
    if (!changes.length) return;
    const stored = readStored(PROGRESS_KEY) ?? {};
    for (const [name, value] of changes) {
      const areLists = Array.isArray(value) && Array.isArray(stored[name]);
      stored[name] = areLists ? [...new Set([...stored[name], ...value])] : value;
      this.values[name] = value;
    }
    writeStored(PROGRESS_KEY, stored);
  }
}
