// The fields of the forms. Each shows, beside itself, the error that it causes.

import { drawing, element } from "./dom.js";
import { change, listeners, set, state, valueOf } from "./study.js";

// What is typed and not saved, by the field's id: a form's entries, and what was refused.
export const drafts = {};

// `key` is the study's key that the field is for. Of several with one key, `part` tells which is at fault.
function errorOf(id, key, part) {
  if (state.refusal?.id === id) return state.refusal.text;
  const { error } = state;
  const isAtFault = key && error?.key === key && (part === undefined || error.text.includes(part));
  return isAtFault ? error.text : null;
}

function labelled(id, label, control, { key, part, hint, wide, hidesLabel }) {
  const error = errorOf(id, key, part);
  if (error) control.setAttribute("aria-invalid", "true");
  if (error || hint) control.setAttribute("aria-describedby", `${id}-note`);
  const note = (error || hint) && element("p", { id: `${id}-note`, class: error ? "error" : "hint" }, error || hint);
  const title = element("label", { for: id, class: hidesLabel && "unseen" }, label);
  return element("div", { class: `field${wide ? " wide" : ""}` }, title, control, note);
}

// It calls `commit` with its text at Enter, or when it loses the focus. Escape takes back what was typed.
export function textField(id, label, value, commit, more = {}) {
  const saved = String(value ?? "");
  const shown = state.refusal?.id === id ? drafts[id] : saved;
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
  const control = more.isLong ? element("textarea", { ...attributes, rows: 1 + Math.floor(shown.length / 40) }) : element("input", { ...attributes, type: "text", inputmode: more.inputmode });
  control.value = shown;
  return labelled(id, label, control, more);
}

// Each option is a value, or a value with its text. A value that is not among them is added.
export function listField(id, label, value, options, commit, more = {}) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  const current = String(value ?? "");
  if (!pairs.some(([each]) => each === current)) pairs.unshift([current, current || "Choose…"]);
  const entries = pairs.map(([each, text]) => element("option", { value: each, selected: each === current }, text));
  return labelled(id, label, element("select", { id, onchange: ({ target }) => commit(target.value, id) }, entries), more);
}

export const tickField = (id, label, isOn, commit) =>
  element("label", { class: "tick" }, element("input", { id, type: "checkbox", checked: Boolean(isOn), onchange: ({ target }) => commit(target.checked, id) }), label);

// A number if the text is one, so that the file has it without quotes. Anything else is for the server to judge.
export const numeric = (text) => (text !== "" && Number.isFinite(Number(text)) ? Number(text) : text);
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

export function draftList(id, label, options) {
  const values = options.map((option) => [option].flat()[0]);
  if (!values.includes(drafts[id])) drafts[id] = values[0] ?? "";
  return listField(id, label, drafts[id], options, (value) => {
    drafts[id] = value;
    listeners.draw();
  });
}
