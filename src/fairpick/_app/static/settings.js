// A field for any key of the study that no form has, made from the key's own declaration.

import { button, element, line, row } from "./dom.js";
import { draftList, drafts, keyField, keyList, numeric, serving, textField, tickField } from "./fields.js";
import { base, change, dataFiles, listOf, listeners, own, set, state, valueOf } from "./study.js";

// A list's items as texts. A table of quotas has texts such as north=1:5.
function itemsOf(value) {
  if (value?.constructor !== Object) return listOf(value);
  return Object.entries(value).map(([name, ends]) => `${name}=${typeof ends === "number" ? `${ends}:${ends}` : listOf(ends).join(":")}`);
}

// One field for each item, and an empty one for the next.
function listFields(key, help) {
  const items = itemsOf(valueOf(key));
  return [...items, ""].map((item, at) => {
    const changed = (text) => items.toSpliced(at, 1, text).filter((each) => each !== "");
    const save = (text, id) => change(() => [set([key], changed(text).length ? changed(text) : null)], id);
    const isLast = at === items.length;
    return textField(`${key}-${at}`, key, item, save, { key, isAtFault: at === 0, hidesLabel: at > 0, hint: isLast && help, placeholder: at > 0 && "Another" });
  });
}

function fieldOf(key) {
  const { help, type, choices, default: usual } = state.saved.options[key];
  if (type === "list") return listFields(key, help);
  if (type === "file") return keyList(key, key, [["", "None"], ...dataFiles()], { hint: help });
  if (choices.length) return keyList(key, key, [["", "The default"], ...choices], { hint: help });
  if (type !== "boolean") return keyField(key, key, { hint: help, read: type === "string" ? String : numeric });
  const save = (isOn) => change(() => [set([key], isOn === usual && state.scenario === null ? null : isOn)]);
  return serving([key], element("div", {}, tickField(key, usual ? `No ${key}` : key, isSet(key), (isOn) => save(isOn !== usual)), line(help, "hint")));
}

const isSet = (key) => (state.saved.options[key].default === true ? (own()[key] ?? base()[key]) === false : valueOf(key) !== undefined);

// Shows those of the keys that have a value or an error, or that were asked for, and offers the rest.
export function otherSettings(step, keys) {
  if (!keys.length) return "";
  const isShown = (key) => isSet(key) || state.asked.has(key) || state.error?.key === key;
  const offered = keys.filter((key) => !isShown(key)).map((key) => [key, `${key}: ${state.saved.options[key].help}`]);
  const [shown, choice] = [keys.filter(isShown), `setting-of-${step}`];
  const add = () => drafts[choice] && listeners.showKey(drafts[choice]);
  return element("details", { id: `other-${step}` },
    element("summary", { id: `other-${step}-summary` }, `Other settings${shown.some(isSet) ? `: ${shown.filter(isSet).join(", ")}` : ""}`),
    shown.map(fieldOf),
    offered.length > 0 && row(draftList(choice, "Another setting", offered, ""), button(`${choice}-add`, "Add", add, { class: "level" })));
}
