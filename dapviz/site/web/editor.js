// The editor for the visitor's own rule. The code is stored in this browser, and is sent only to the worker.
import { setSettingsOpen } from "../../charts/web/common/settings_panel.js";
import { readStored, writeStored } from "../../charts/web/session/storage.js";
import { saveFile } from "./saving.js";

// Each site on an origin adds its path to this key. Earlier releases used the key alone, which is still read.
const STORAGE_KEY = "dapviz own rule";
const TYPING_PAUSE_MS = 450; // the rule runs once typing has paused for this long
const SPACES = "    ";
const WIDE = matchMedia("(width >= 1800px)"); // has room for both the editor and the Settings panel

export class RuleEditor {
  /** `templates` maps names to code, and the first is shown on a first visit. `onChange` is called for a new draft. */
  constructor(root, siteAddress, templates, onChange) {
    const part = (selector) => root.querySelector(selector);
    Object.assign(this, { root, templates, onChange, run: 0, isHeld: false });
    [this.code, this.numbers, this.problem] = [part("textarea"), part(".numbers"), part(".dv-error")];
    this.notStoredWarning = part(".dv-warning");
    this.storageKey = `${STORAGE_KEY} ${new URL(siteAddress).pathname}`;
    // If this site has stored no code under its own key, use any code that is stored for the whole origin.
    const stored = readStored(this.storageKey) ?? readStored(STORAGE_KEY);
    this.isOpen = Boolean(stored?.isOpen);
    this.source = this.code.value = stored?.source ?? Object.values(templates)[0];

    const menu = part("select");
    menu.append(...Object.keys(templates).map((name) => new Option(name)));
    menu.onchange = () => {
      this.startFrom(menu.value);
      menu.selectedIndex = 0;
    };
    part("[data-does=run]").onclick = () => this.submit();
    part("[data-does=download]").onclick = () => saveFile("my_rule.py", this.code.value);
    part("[data-does=close]").onclick = () => this.open(false);
    document.addEventListener("click", ({ target }) => target.closest("[data-edits]") && this.open(!this.isOpen));
    this.code.oninput = () => this.onInput();
    this.code.onkeydown = (event) => this.onKeyDown(event);
    this.code.onscroll = () => this.numbers.scrollTo(0, this.code.scrollTop);
    // Follow edits made in other tabs, or this tab would later overwrite them with its old code.
    window.addEventListener("storage", ({ key }) => {
      if (key !== this.storageKey) return;
      this.source = this.code.value = readStored(this.storageKey)?.source ?? this.code.value;
      this.drawLineNumbers();
      this.onChange();
    });
    this.drawLineNumbers();
  }

  /** The code for Python to run, or null if the editor is closed. */
  get draft() {
    return this.isOpen ? { source: this.source, run: this.run, is_held: this.isHeld } : null;
  }

  /** Show the editor if it is open and `page` is Explore. */
  showOn(page) {
    this.page = page;
    this.root.hidden = !this.isOpen || page !== "explore";
  }

  /** Open or close the editor. It takes the place of the Settings panel unless the window has room for both. */
  open(isOpen) {
    this.isOpen = isOpen;
    if (isOpen && !WIDE.matches) setSettingsOpen(false);
    this.showOn(this.page);
    if (isOpen) {
      window.scrollTo(0, 0);
      this.root.querySelector("select").focus();
    }
    this.submit();
  }

  store() {
    this.notStoredWarning.hidden = writeStored(this.storageKey, { source: this.code.value, isOpen: this.isOpen });
  }

  onInput() {
    this.store();
    this.drawLineNumbers();
    clearTimeout(this.pause);
    this.pause = setTimeout(() => this.submit(), TYPING_PAUSE_MS);
  }

  /** Store the code and run it, even if it has not changed. */
  submit() {
    clearTimeout(this.pause);
    Object.assign(this, { source: this.code.value, run: this.run + 1, isHeld: false });
    this.store();
    this.onChange();
  }

  /** Insert text as if it were typed, so that the browser's undo can remove it. */
  insert(text) {
    document.execCommand("insertText", false, text);
  }

  /** Replace the code with a template, after asking if that would replace the user's own work. */
  startFrom(name) {
    const isOwnWork = !Object.values(this.templates).includes(this.code.value);
    if (isOwnWork && !confirm(`Replace your code with a copy of ${name}? Ctrl+Z in the editor brings it back.`)) return;
    this.code.focus();
    this.code.select();
    this.insert(this.templates[name]);
    this.code.setSelectionRange(0, 0);
    this.code.scrollTo(0, 0);
  }

  /** Run the code on Ctrl+Enter, start an indented line on Enter, indent on Tab, and unindent on Shift+Tab. */
  onKeyDown(event) {
    const { value, selectionStart, selectionEnd } = this.code;
    const mayLeave = this.lastKey === "Escape"; // Esc and then Tab leaves, or a keyboard user would be trapped
    this.lastKey = event.key;
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) this.submit();
    else if (event.key === "Enter") {
      const line = value.slice(0, selectionStart).split("\n").at(-1);
      const currentIndentation = line.match(/^[ \t]*/)[0];
      const opensBlock = line.endsWith(":");
      this.insert(`\n${currentIndentation}${opensBlock ? this.indentation : ""}`);
    } else if (event.key !== "Tab" || mayLeave) return;
    else if (selectionStart === selectionEnd && !event.shiftKey) this.insert(this.indentation);
    else this.shiftLines(event.shiftKey);
    event.preventDefault();
  }

  /** One level of indentation, in the style that the code already uses. Python does not allow mixing the two. */
  get indentation() {
    return /^\t/m.test(this.code.value) ? "\t" : SPACES;
  }

  /** Indent the selected lines by one level, or remove one level if `isLeft`. */
  shiftLines(isLeft) {
    const { value, selectionStart, selectionEnd } = this.code;
    // Widen the selection to whole lines. A selection that ends just after a line break leaves out the next line.
    const start = value.slice(0, selectionStart).lastIndexOf("\n") + 1;
    const end = `${value}\n`.indexOf("\n", Math.max(selectionStart, selectionEnd - 1));
    const lines = value.slice(start, end);
    const shifted = isLeft ? lines.replace(/^( {1,4}|\t)/gm, "") : lines.replace(/^(?=.)/gm, this.indentation);
    this.code.setSelectionRange(start, end);
    this.insert(shifted);
    this.code.setSelectionRange(start, start + shifted.length);
  }

  drawLineNumbers() {
    const lines = this.code.value.split("\n").map((_, index) => index + 1);
    this.numbers.innerHTML = lines.map((line) => (line === this.line ? `<mark>${line}</mark>` : line)).join("\n");
    this.numbers.scrollTo(0, this.code.scrollTop);
  }

  /** Show the rule's error and mark its line. `problem` is null if the rule works. */
  report(problem) {
    this.problem.hidden = !problem;
    this.problem.textContent = problem?.words ?? "";
    if (problem?.line === this.line) return;
    this.line = problem?.line;
    this.drawLineNumbers();
    const mark = this.numbers.querySelector("mark");
    if (mark && !this.code.matches(":focus")) this.code.scrollTo(0, mark.offsetTop - this.code.clientHeight / 2);
  }
}
