// The step Question: the goal, the rules and the parameters.

import { button, byId, element, group, line, row } from "./dom.js";
import { draftField, draftList, drafts, keyField, listField, numeric, textField } from "./fields.js";
import { GOALS, base, burdenNames, change, columnsOf, isFigure, isPlace, listOf, listeners, merged, own, quoted, set, state, valueOf } from "./study.js";

const figures = () => [...new Set([...columnsOf("candidates", isFigure), ...(valueOf("candidates") ? [] : columnsOf("source", isFigure))])];
const asOptions = (names) => names.map((name) => [quoted(name), name]);

// Each is the goal as one text, "minimize max(load)", and its words.
function usualGoals() {
  const ofBurdens = burdenNames().flatMap((name) => [
    [`minimize max(${name})`, `The heaviest ${name} as light as can be`],
    [`minimize avg(${name})`, `The least mean ${name}`],
    [`maximize min(${name})`, `The most ${name} for whoever gets least`],
  ]);
  const ofPicks = figures().flatMap((name) => [
    [`maximize sum(${quoted(name)})`, `The most ${name}`],
    [`minimize sum(${quoted(name)})`, `The least ${name}`],
  ]);
  return [...ofBurdens, ...ofPicks, ["maximize count(*)", "The most picks"], ["minimize count(*)", "The fewest picks"]];
}

function goalFields() {
  const key = GOALS.find(valueOf);
  const usual = valueOf("value") && valueOf("max_load") !== undefined ? "objective value" : `minimize max(${burdenNames()[0]})`;
  const goal = key ? `${key} ${valueOf(key)}` : usual;
  function save(text, id) {
    const [, verb = "minimize", measure = text] = /^(minimi[sz]e|maximi[sz]e|objective)\s+(.*)$/is.exec(text) ?? [];
    const chosen = verb.toLowerCase().replace("ise", "ize");
    change(() => GOALS.map((each) => set([each], each === chosen && measure ? measure : null)), id);
  }
  return [
    listField("goal", "What is best", goal, usualGoals(), save),
    textField("goal-text", "As a formula", goal, save, { isCode: true, key: key ?? "minimize" }),
    element("details", { id: "second-goal", open: Boolean(valueOf("then")) }, element("summary", { id: "second-goal-summary" }, "A second goal"),
      row(keyField("then", "Then", { isCode: true, wide: true, placeholder: "minimize count(*)" }), keyField("slack", "Giving up at most", { placeholder: "0%", read: numeric }))),
  ];
}

const WAYS = [[">=", "at least"], ["<=", "at most"], ["=", "exactly"]];
const way = () => draftList("rule-way", "Is", WAYS);
const limit = (label = "Limit") => draftField("rule-limit", label, "", { onchange: preview, onenter: addRule, inputmode: "decimal" });
const burden = () => draftList("rule-burden", "Burden", burdenNames());
const draft = (name) => drafts[`rule-${name}`];

const RULES = {
  total: {
    title: "A total over the picks",
    fields: () => [draftList("rule-column", "Of", asOptions(figures())), way(), limit()],
    text: (end) => `sum(${draft("column")}) ${draft("way")} ${end}`,
  },
  count: { title: "How many are picked", fields: () => [way(), limit()], text: (end) => `count(*) ${draft("way")} ${end}` },
  each: {
    title: "A limit on everyone's load",
    fields: () => [burden(), draftList("rule-side", "Is", [WAYS[1], WAYS[0]]), limit("A number or a column")],
    text: (end) => `${draft("burden")} ${draft("side")} ${end}`,
  },
  spread: {
    title: "At most so many in each group",
    fields: () => [draftList("rule-group", "In each", asOptions(columnsOf("candidates", ({ name, is_unique }) => !is_unique && !isPlace(name)))), limit("At most")],
    text: (end) => `count(*) <= ${end} per ${draft("group")}`,
  },
  people: {
    title: "At most so many people over a level",
    fields: () => [burden(), draftField("rule-level", "Over", "", { onchange: preview }), limit("People")],
    text: (end) => `people(${draft("burden")} > ${draft("level") || "…"}) <= ${end}`,
  },
  typed: { title: "Type a rule", fields: () => [draftField("rule-typed", "Rule", "", { isCode: true, wide: true, onchange: preview, onenter: addRule })], text: () => draft("typed") },
};

const form = () => RULES[draft("kind")];
const preview = () => (byId("rule-formula").textContent = form().text(draft("limit") || "…"));

// A number in a form becomes a parameter, so that it can be changed on its own, and drawn as a curve.
async function addRule() {
  const isTyped = form() === RULES.typed;
  const [id, end] = isTyped ? ["rule-typed", draft("typed").trim()] : ["rule-limit", numeric(draft("limit").trim())];
  if (end === "") {
    state.refusal = { id, text: "Fill this in first." };
    return listeners.draw();
  }
  const subject = { total: draft("column"), count: "picks", each: draft("burden"), spread: `per_${draft("group")}`, people: "people" }[draft("kind")];
  const stem = `${draft("way") === ">=" && ["total", "count"].includes(draft("kind")) || (draft("kind") === "each" && draft("side") === ">=") ? "least" : "limit"}_${subject}`.replace(/\W+/g, "");
  const name = [stem, ...[2, 3, 4, 5, 6, 7, 8, 9].map((count) => stem + count)].find((each) => !(each in merged("parameters")));
  const isParameter = !isTyped && typeof end === "number" && name;
  const rule = form().text(isParameter ? `:${name}` : end);
  const changes = () => [set(["require", listOf(own().require).length], rule), ...(isParameter ? [set(["parameters", name], end)] : [])];
  if (await change(changes, id)) drafts[id] = "";
  listeners.draw();
}

// The texts anywhere in a value, without what they quote.
const formulasIn = (value) => (typeof value === "string" ? [value.replace(/'[^']*'|"[^"]*"/g, "")] : Object.values(value ?? {}).flatMap(formulasIn));
const parametersIn = (value) => new Set(formulasIn(value).flatMap((text) => text.match(/(?<=(?<![\w:]):)[A-Za-z_]\w*/g) ?? []));

// Changes a rule, and takes away the parameters that only it used.
function ruleChanges(place, text) {
  const before = listOf(own().require)[place];
  const rest = JSON.stringify(base()).replace(JSON.stringify(before), () => JSON.stringify(text));
  const unused = [...parametersIn(before)].filter((name) => !rest.match(new RegExp(`:${name}\\b`)));
  const holders = [[], ...Object.keys(base().scenarios ?? {}).map((name) => ["scenarios", name])];
  return [set(["require", place], text || null), ...unused.flatMap((name) => holders.map((holder) => [[...holder, "parameters", name], null]))];
}

function ruleRow(text, place) {
  const filled = text.replace(/:(\w+)/g, (all, name) => merged("parameters")[name] ?? all).trim();
  const { error } = state;
  const isNamed = error && [text, filled].find((each) => error.text.includes(each) || error.text.includes(JSON.stringify(each)));
  const hint = error?.clashing?.length && isNamed && "This is one of the rules that clash.";
  const more = { isCode: true, wide: true, hidesLabel: true, key: isNamed && "require", hint };
  const field = textField(`rule-${place}`, `Rule ${place + 1}`, text, (typed, id) => change(() => ruleChanges(place, typed), id), more);
  field.classList.toggle("clashing", Boolean(hint));
  return row(field, button(`remove-rule-${place}`, "Remove", () => change(() => ruleChanges(place, "")), { class: "quiet", "aria-label": `Remove the rule ${text}` }));
}

function ruleComposer() {
  const kinds = Object.entries(RULES).filter(([name]) => name !== "total" || figures().length);
  const choice = draftList("rule-kind", "Add a rule", kinds.map(([name, { title }]) => [name, title]));
  const fields = row(form().fields());
  const formula = element("p", { class: "formula" }, element("code", { id: "rule-formula" }, form().text(draft("limit") || "…")));
  return element("div", { class: "composer" }, choice, fields, formula, button("add-rule", "Add this rule", addRule, { class: "primary" }));
}

function parameterFields() {
  const { parameters, scenarios, title, include, exclude, ...rest } = { ...base(), ...own(), inherited: base().require };
  const names = [...new Set([...Object.keys(merged("parameters")), ...parametersIn(Object.values(rest))])];
  const save = (name) => (text, id) => change(() => [set(["parameters", name], text === "" ? null : numeric(text))], id);
  const field = (name) => textField(`parameter-${name}`, name, merged("parameters")[name], save(name), { inputmode: "decimal", key: "parameters", part: name });
  return names.length > 0 && group("Parameters", row(names.map(field)), line("Each stands for :its_name in a formula. Press Enter to solve with a new value.", "hint"));
}

function forcedList(key, words) {
  const free = (id) => change(() => [set([key], listOf(valueOf(key)).length > 1 ? listOf(valueOf(key)).filter((each) => each !== id) : null)]);
  const chip = (id, at) => element("li", {}, String(id), button(`free-${key}-${at}`, "×", () => free(id), { "aria-label": `Free ${id}` }));
  return listOf(valueOf(key)).length > 0 && [line(words, "hint"), element("ul", { class: "chips" }, listOf(valueOf(key)).map(chip))];
}

export function questionPanel() {
  const inherited = state.scenario === null ? [] : listOf(base().require);
  return [
    group("Goal", goalFields()),
    parameterFields(),
    group(
      "Rules",
      row(
        keyField("k", "Pick exactly", { read: numeric, placeholder: "Any number", inputmode: "numeric" }),
        valueOf("candidates") && keyField("apart", "Keep picks apart by", { placeholder: "Such as 500m" }),
        valueOf("max_load") !== undefined && keyField("max_load", "No load over", { read: numeric }),
      ),
      inherited.length > 0 && [line("From the study:", "hint"), element("ul", { class: "inherited" }, inherited.map((text) => element("li", {}, element("code", {}, text))))],
      listOf(own().require).map(ruleRow),
      forcedList("include", "Forced in:"),
      forcedList("exclude", "Forced out:"),
      ruleComposer(),
    ),
    group("Effort", keyField("time_limit", "Time limit, in seconds", { read: numeric, placeholder: "None", hint: "With none, it does a fixed amount of work, and gives the same plan each time." })),
  ];
}
