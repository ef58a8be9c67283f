// The fields of the forms. Each shows, beside itself, the error that it causes.

import { button, drawing, element } from "./dom.js";
import { change, listeners, set, state, valueOf } from "./study.js";

// What is typed and not saved, by the field's id: a form's entries, and what was refused.
export const drafts = {};
const OPEN = "Choose…";

// A message's text, in which each key that it names leads to that key's field. `id` tells its place on the page.
export const linked = ({ text, pieces = [text] }, id) =>
  pieces.map((piece, at) => (at % 2 ? button(`${id}-link-${at}`, piece, () => listeners.showKey(piece), { class: "link", title: "Go to its field" }) : piece));
export const messageLine = (message, id, style) => message && element("p", { id, class: style }, linked(message, id));

// Shows why a form's entry cannot be used, beside its field.
export function refuse(id, text) {
  state.refusal = { id, text };
  listeners.draw();
}

// `key` is the study's key that the field is for. Of several with one key, `isAtFault` tells which has the error.
function labelled(id, label, control, { key, isAtFault = true, hint, wide, hidesLabel }) {
  const error = state.refusal?.id === id ? state.refusal : key && isAtFault && state.error?.key === key && state.error;
  if (error) control.setAttribute("aria-invalid", "true");
  if (error || hint) control.setAttribute("aria-describedby", `${id}-note`);
  const note = messageLine(error || (hint && { text: hint }), `${id}-note`, error ? "error" : "hint");
  const title = element("label", { for: id, class: hidesLabel && "unseen" }, label);
  return element("div", { class: `field${wide ? " wide" : ""}`, "data-keys": key }, title, control, note);
}

// Marks a part of a form as the place where these keys are changed.
export function serving(keys, node) {
  node.dataset.keys = keys.join(" ");
  return node;
}

// It calls `commit` with its text at Enter, or when it loses the focus. Escape takes back what was typed.
export function textField(id, label, value, commit, more = {}) {
  const saved = String(value ?? "");
  const shown = state.refusal?.id === id ? (drafts[id] ?? saved) : saved;
  const finish = ({ target }) => {
    if (drawing.isUnderWay || !target.dataset.isTyped) return;
    delete target.dataset.isTyped;
    drafts[id] = target.value;
    if (target.value !== saved || state.refusal?.id === id) commit(target.value.trim(), id);
  };
  const onkeydown = (event) => {
    if (event.key === "Escape") Object.assign(event.target, { value: saved });
    if (event.key !== "Enter") return;
    event.preventDefault();
    finish(event);
    more.onenter?.();
  };
  const oninput = ({ target }) => (target.dataset.isTyped = "yes");
  const attributes = { id, class: more.isCode && "code", autocomplete: "off", spellcheck: "false", placeholder: more.placeholder, onblur: finish, onkeydown, oninput };
  const control = more.isLong ? element("textarea", { ...attributes, rows: 1 + Math.floor(shown.length / 32) }) : element("input", { ...attributes, type: "text", inputmode: more.inputmode });
  control.value = shown;
  return labelled(id, label, control, more);
}

// Each option is a value, or a value with its text. A value that is not among them is added.
export function listField(id, label, value, options, commit, more = {}) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  const current = String(value ?? "");
  if (!pairs.some(([each]) => each === current)) pairs.unshift([current, current || OPEN]);
  const entries = pairs.map(([each, text]) => element("option", { value: each, selected: each === current }, text));
  return labelled(id, label, element("select", { id, onchange: ({ target }) => commit(target.value, id) }, entries), more);
}

export const tickField = (id, label, isOn, commit) =>
  element("label", { class: "tick" }, element("input", { id, type: "checkbox", checked: Boolean(isOn), onchange: ({ target }) => commit(target.checked, id) }), label);

// Without the marks between thousands, as in 5,000 or 5 000m.
export const ungrouped = (text) => text.trim().replace(/^[-+]?[1-9]\d{0,2}([, '\u00a0\u202f]\d{3})+(?![\d,])/, (digits) => digits.replace(/[^-+\d]/g, ""));
// A number if the text is one, so that the file has it without quotes. Anything else is for the server to judge.
export const numeric = (text) => (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?$/i.test(ungrouped(text)) ? Number(ungrouped(text)) : text);
const saving = (key, read) => (text, id) => change(() => [set([key], text === "" ? null : read(text))], id);

// Fields for one key of the study.
export const keyField = (key, label, more = {}) => textField(key, label, valueOf(key), saving(key, more.read ?? String), { key, ...more });
export const keyList = (key, label, options, more = {}) => listField(key, label, valueOf(key), options, saving(key, String), { key, ...more });

// Fields of a form, whose entries are only saved together.
export function draftField(id, label, first, more = {}) {
  const field = textField(id, label, (drafts[id] ??= first), () => {}, more);
  field.addEventListener("input", ({ target }) => {
    drafts[id] = target.value;
    more.onchange?.();
  });
  return field;
}

const chosen = new Set();

// Until the user chooses, it has the `guess`, or else the first option. A guess of "" leaves it open.
export function draftList(id, label, options, guess, more = {}) {
  const values = options.map((option) => [option].flat()[0]);
  if (!chosen.has(id) || !values.includes(drafts[id])) drafts[id] = guess ?? values[0] ?? "";
  return listField(id, label, drafts[id], options, (value) => {
    drafts[id] = value;
    chosen.add(id);
    if (state.refusal?.id === id) state.refusal = null;
    listeners.draw();
  }, more);
}

// A form's entry as a formula has it, with dots for one that is not there yet.
export const entry = (id) => String(numeric(drafts[id] ?? "")) || "…";

// Whether the form that has this button can be saved. If not, it says why, beside the first field at fault.
export function isComplete(buttonId) {
  for (const control of document.getElementById(buttonId).parentElement.querySelectorAll("select, input[inputmode]")) {
    const isList = control.tagName === "SELECT";
    if (isList ? control.selectedOptions[0].text !== OPEN : typeof numeric(control.value) === "number") continue;
    control.focus();
    refuse(control.id, isList ? "Choose one first." : "Type a number, such as 1500 or 1.5.");
    return false;
  }
  return true;
}
