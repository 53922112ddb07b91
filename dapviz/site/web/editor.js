// The editor for a rule of one's own. Its text is kept in this browser, and goes nowhere but to the worker.
import { keep, recall, saveFile } from "./storage.js";

const STORED = "dapviz own rule";
const PAUSE_MS = 450; // in typing, before the rule is run
const INDENT = "    ";
// The sidebar folds away in a narrow window, and beside the editor in all but a wide one.
const [NARROW, WIDE] = [matchMedia("(width < 1000px)"), matchMedia("(width >= 1800px)")];

export class RuleEditor {
  /** `templates` are sources by name, and the first is the one to begin with. `onChange` hears of a new `draft`. */
  constructor(root, templates, onChange) {
    const part = (selector) => root.querySelector(selector);
    Object.assign(this, { root, templates, onChange, run: 0, isHeld: false });
    [this.code, this.numbers, this.problem] = [part("textarea"), part(".numbers"), part(".dv-error")];
    this.unkept = part(".dv-warning");
    const stored = recall(STORED);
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
    this.code.oninput = () => this.typed();
    this.code.onkeydown = (event) => this.key(event);
    this.code.onscroll = () => this.numbers.scrollTo(0, this.code.scrollTop);
    // Or this tab would one day store its old text over what was written in another.
    window.addEventListener("storage", ({ key }) => {
      if (key !== STORED) return;
      this.source = this.code.value = recall(STORED)?.source ?? this.code.value;
      this.number();
      this.onChange();
    });
    for (const width of [NARROW, WIDE]) width.onchange = () => this.showOn(this.page);
    this.number();
  }

  /** For Python. A closed editor has no lane. */
  get draft() {
    return this.isOpen ? { source: this.source, run: this.run, is_held: this.isHeld } : null;
  }

  /** It stands beside Explore, and its lane goes along to the other pages. */
  showOn(page) {
    this.page = page;
    this.root.hidden = !this.isOpen || page !== "explore";
    this.root.parentElement.classList.toggle("folded", NARROW.matches || (!this.root.hidden && !WIDE.matches));
  }

  open(isOpen) {
    this.isOpen = isOpen;
    document.getElementById("unfold").ariaExpanded = false;
    this.showOn(this.page);
    this.submit();
  }

  store() {
    this.unkept.hidden = keep(STORED, { source: this.code.value, isOpen: this.isOpen });
  }

  typed() {
    this.store();
    this.number();
    clearTimeout(this.pause);
    this.pause = setTimeout(() => this.submit(), PAUSE_MS);
  }

  submit() {
    clearTimeout(this.pause);
    Object.assign(this, { source: this.code.value, run: this.run + 1, isHeld: false });
    this.store();
    this.onChange();
  }

  /** As if typed, so that the browser's undo takes it back. */
  insert(text) {
    document.execCommand("insertText", false, text);
  }

  startFrom(name) {
    const isOwnWork = !Object.values(this.templates).includes(this.code.value);
    if (isOwnWork && !confirm(`Replace your code with a copy of ${name}? Ctrl+Z in the editor brings it back.`)) return;
    this.code.focus();
    this.code.select();
    this.insert(this.templates[name]);
    this.code.setSelectionRange(0, 0);
    this.code.scrollTo(0, 0);
  }

  key(event) {
    const { value, selectionStart, selectionEnd } = this.code;
    const mayLeave = this.lastKey === "Escape"; // or a keyboard could never get out
    this.lastKey = event.key;
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) this.submit();
    else if (event.key === "Enter") {
      const line = value.slice(0, selectionStart).split("\n").at(-1);
      this.insert(`\n${line.match(/^ */)[0]}${line.endsWith(":") ? INDENT : ""}`);
    } else if (event.key !== "Tab" || mayLeave) return;
    else if (selectionStart === selectionEnd && !event.shiftKey) this.insert(INDENT);
    else this.shiftLines(event.shiftKey);
    event.preventDefault();
  }

  shiftLines(isLeft) {
    const { value, selectionStart, selectionEnd } = this.code;
    const start = value.slice(0, selectionStart).lastIndexOf("\n") + 1;
    const end = `${value}\n`.indexOf("\n", Math.max(selectionStart, selectionEnd - 1));
    const lines = value.slice(start, end);
    const shifted = isLeft ? lines.replace(/^ {1,4}/gm, "") : lines.replace(/^(?=.)/gm, INDENT);
    this.code.setSelectionRange(start, end);
    this.insert(shifted);
    this.code.setSelectionRange(start, start + shifted.length);
  }

  number() {
    const lines = this.code.value.split("\n").map((_, index) => index + 1);
    this.numbers.innerHTML = lines.map((line) => (line === this.line ? `<mark>${line}</mark>` : line)).join("\n");
    this.numbers.scrollTo(0, this.code.scrollTop);
  }

  /** Null if the rule runs. */
  report(problem) {
    this.problem.hidden = !problem;
    this.problem.textContent = problem?.words ?? "";
    if (problem?.line === this.line) return;
    this.line = problem?.line;
    this.number();
    const mark = this.numbers.querySelector("mark");
    if (mark && !this.code.matches(":focus")) this.code.scrollTo(0, mark.offsetTop - this.code.clientHeight / 2);
  }
}
