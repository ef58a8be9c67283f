// The step Question: the goal, the rules and the parameters.

import { button, byId, element, group, line, row } from "./dom.js";
import { draftField, draftList, drafts, entry, isComplete, keyField, listField, numeric, refuse, serving, textField, ungrouped } from "./fields.js";
import { GOALS, asOptions, base, burdenNames, change, columnsOf, isFigure, isGrouping, listOf, listeners, merged, own, quoted, scenarios, set, siteColumns, state, valueOf } from "./study.js";

const figures = () => siteColumns(isFigure);

// The objectives that have names, in words.
const namedGoals = (load) => ({
  minmax: `The heaviest ${load} as light as can be`,
  maximin: `The most ${load} for whoever gets least`,
  leximax: `The heaviest ${load} as light as can be, then the next heaviest`,
  leximin: `The most ${load} for whoever gets least, then for the next`,
  percentile: `The lightest ${load} that a share of people stay under`,
  value: `The most ${valueOf("value") ?? "value"} in all`,
  capacity: "The most picks within everyone's limit",
  norm: `The least ${load} in all, where heavy ones count more`,
  nash: `The greatest product of everyone's ${load}`,
});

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
  const [key = "objective", load] = [GOALS.find(valueOf), burdenNames()[0]];
  const name = key === "objective" && (valueOf(key) ?? state.objective ?? "minmax");
  const formula = name ? { minmax: !valueOf("protect") && `minimize max(${load})`, maximin: `maximize min(${load})` }[name] || "" : `${key} ${valueOf(key)}`;
  const goal = formula || `objective ${name}`;
  const goals = usualGoals();
  if (!goals.some(([each]) => each === goal)) goals.unshift([goal, name ? namedGoals(load)[name] : "The formula below"]);
  function save(text, id) {
    const [, verb = "minimize", measure = text] = /^(minimi[sz]e|maximi[sz]e|objective)\s+(.*)$/is.exec(text) ?? [];
    const chosen = verb.toLowerCase().replace("ise", "ize");
    change(() => GOALS.map((each) => set([each], each === chosen && measure ? measure : null)), id);
  }
  return [
    listField("goal", "What is best", goal, goals, save, { key: "objective" }),
    textField("goal-text", formula ? "As a formula" : "Or a formula", formula, save, { isCode: true, key: key !== "objective" && key, placeholder: "Such as minimize avg(load)" }),
    element("details", { id: "second-goal", open: Boolean(valueOf("then")) }, element("summary", { id: "second-goal-summary" }, "A second goal"),
      row(keyField("then", "Then", { isCode: true, wide: true, placeholder: "minimize count(*)" }), keyField("slack", "Giving up at most", { placeholder: "0%", read: numeric }))),
  ];
}

const WAYS = [[">=", "at least"], ["<=", "at most"], ["=", "exactly"]];
const way = () => draftList("rule-way", "Is", WAYS);
const numberField = (id, label) => draftField(id, label, "", { onchange: preview, onenter: addRule, inputmode: "decimal" });
const limit = (label = "Limit") => numberField("rule-limit", label);
const columnList = (id, label, names) => draftList(id, label, asOptions(names), names.length > 1 ? "" : undefined, { wide: true });
const burden = () => draftList("rule-burden", "Burden", burdenNames());
const draft = (name) => drafts[`rule-${name}`];

const said = (name) => entry(`rule-${name}`);
const A_NUMBER = "(number)";

// A form's `text` ends on its limit, but for a `per`.
const RULES = {
  total: {
    title: "A total over the picks, such as a budget",
    isOffered: () => figures().length > 0,
    fields: () => [columnList("rule-column", "Of", figures()), way(), limit()],
    text: (end) => `sum(${said("column")}) ${draft("way")} ${end}`,
  },
  count: { title: "How many are picked", fields: () => [way(), limit()], text: (end) => `count(*) ${draft("way")} ${end}` },
  each: {
    title: "A limit on everyone's load",
    fields: () => [
      burden(),
      draftList("rule-side", "Is", [WAYS[1], WAYS[0]]),
      draftList("rule-own", "Limit", [[A_NUMBER, "A number"], ...asOptions(columnsOf("agents", isFigure))]),
      draft("own") === A_NUMBER && limit("The number"),
    ],
    text: (end) => `${draft("burden")} ${draft("side")} ${draft("own") === A_NUMBER ? end : draft("own")}`,
  },
  spread: {
    title: "At most so many in each group",
    isOffered: () => siteColumns(isGrouping).length > 0,
    fields: () => [columnList("rule-group", "In each", siteColumns(isGrouping)), limit("At most")],
    text: (end) => `count(*) <= ${end} per ${said("group")}`,
  },
  people: {
    title: "At most so many people over a level",
    fields: () => [burden(), numberField("rule-level", "Over"), limit("People")],
    text: (end) => `people(${draft("burden")} > ${said("level")}) <= ${end}`,
  },
  typed: { title: "Type a rule", fields: () => [draftField("rule-typed", "Rule", "", { isCode: true, wide: true, onchange: preview, onenter: addRule })], text: () => draft("typed").trim() },
};

const form = () => RULES[draft("kind")];
const preview = () => (byId("rule-formula").textContent = form().text(said("limit")));

// A free name for a parameter, from the part of the rule that comes before it: least_mw for "sum(mw) >= ".
function parameterName(before) {
  const subject = /^\s*count\b/i.test(before) ? "picks" : /^\s*(?:(?:sum|avg)\s*\()?\W*(\w*)/i.exec(before)[1];
  const stem = `${/>=\s*$/.test(before) ? "least" : /<=?\s*$/.test(before) ? "limit" : "number"}_${subject}`;
  const taken = new Set([base(), ...Object.values(scenarios())].flatMap(({ parameters = {} }) => Object.keys(parameters)));
  let name = stem;
  for (let count = 2; taken.has(name); count += 1) name = `${stem}${count}`;
  return name;
}

// A form's limit becomes a parameter, so that it can be changed on its own, and drawn as a curve.
async function addRule() {
  const id = form() === RULES.typed ? "rule-typed" : "rule-limit";
  if (!isComplete("add-rule")) return;
  const [before, after] = form().text("\n").split("\n");
  if (!before) return refuse(id, "Fill this in first.");
  const name = after !== undefined && parameterName(before);
  const parameter = name ? [set(["parameters", name], numeric(draft("limit")))] : [];
  if (await change(() => [set(["require", listOf(own().require).length], name ? `${before}:${name}${after}` : before), ...parameter], id)) drafts[id] = "";
  listeners.draw();
}

// A button for each number in a rule, which makes a parameter of it.
function parameterButtons(text, place) {
  const numbers = [...text.matchAll(/'[^']*'|"[^"]*"|`[^`]*`|(?<![\w.]|\d,)(\d+\.?\d*(?:e[-+]?\d+)?)(?![\w.%]|,\d)/gi)].filter((match) => match[1]);
  return numbers.map(({ 1: digits, index }, at) => {
    async function make() {
      const before = text.slice(0, index);
      const name = parameterName(before);
      const rule = `${before}:${name}${text.slice(index + digits.length)}`;
      if (await change(() => [set(["require", place], rule), set(["parameters", name], Number(digits))], `rule-${place}`)) byId(`parameter-${name}`)?.focus();
    }
    return button(`vary-rule-${place}-${at}`, `Make ${digits} a parameter`, make, { class: "link" });
  });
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
  const more = { isCode: true, wide: true, hidesLabel: true, key: "require", isAtFault: Boolean(isNamed), hint };
  const field = textField(`rule-${place}`, `Rule ${place + 1}`, text, (typed, id) => change(() => ruleChanges(place, typed), id), more);
  field.classList.toggle("clashing", Boolean(hint));
  const remove = button(`remove-rule-${place}`, "Remove", () => change(() => ruleChanges(place, "")), { class: "quiet", "aria-label": `Remove the rule ${text}` });
  return [row(field, remove), element("p", { class: "hint links" }, parameterButtons(text, place))];
}

function ruleComposer() {
  const kinds = Object.entries(RULES).filter(([, { isOffered }]) => isOffered?.() ?? true);
  const choice = draftList("rule-kind", "Add a rule", kinds.map(([name, { title }]) => [name, title]));
  const fields = row(form().fields());
  const formula = element("p", { class: "formula" }, element("code", { id: "rule-formula" }, form().text(said("limit"))));
  return element("div", { class: "composer" }, choice, fields, formula, button("add-rule", "Add this rule", addRule, { class: "primary" }));
}

function parameterFields() {
  const { parameters, scenarios: _, title, include, exclude, ...rest } = { ...base(), ...own(), inherited: base().require };
  const names = [...new Set([...Object.keys(merged("parameters")), ...parametersIn(Object.values(rest))])];
  const save = (name) => (text, id) => change(() => [set(["parameters", name], text === "" ? null : numeric(text))], id);
  const field = (name) => textField(`parameter-${name}`, name, merged("parameters")[name], save(name), { inputmode: "decimal", key: "parameters", isAtFault: Boolean(state.error?.text.includes(name)) });
  return names.length > 0 && group("Parameters", row(names.map(field)), line("Each stands for :its_name in a formula. Press Enter to solve with a new value.", "hint"));
}

function forcedList(key, words) {
  const free = (id) => change(() => [set([key], listOf(valueOf(key)).length > 1 ? listOf(valueOf(key)).filter((each) => each !== id) : null)]);
  const nameOf = (id) => (Object.hasOwn(state.sites?.labels ?? {}, id) && state.sites.labels[id]) || String(id);
  const chip = (id, at) => element("li", { title: id }, nameOf(id), button(`free-${key}-${at}`, "×", () => free(id), { "aria-label": `Free ${nameOf(id)}` }));
  return listOf(valueOf(key)).length > 0 && [line(words, "hint"), serving([key], element("ul", { class: "chips" }, listOf(valueOf(key)).map(chip)))];
}

export function questionPanel() {
  const inherited = state.scenario === null ? [] : listOf(base().require);
  return [
    serving(GOALS, group("Goal", goalFields())),
    parameterFields(),
    group(
      "Rules",
      row(
        keyField("k", "Pick exactly", { read: numeric, placeholder: "Any number", inputmode: "numeric" }),
        (valueOf("within") || valueOf("apart") || state.sites?.are_placed) && keyField("apart", "Keep picks apart by", { read: ungrouped, placeholder: "Such as 500m" }),
        valueOf("max_load") !== undefined && keyField("max_load", "No load over", { read: numeric }),
      ),
      inherited.length > 0 && [line("From the study:", "hint"), element("ul", { class: "inherited" }, inherited.map((text) => element("li", {}, element("code", {}, text))))],
      listOf(own().require).map(ruleRow),
      forcedList("include", "Forced in:"),
      forcedList("exclude", "Forced out:"),
      serving(["require", "parameters"], ruleComposer()),
    ),
    group("Effort", keyField("time_limit", "Time limit, in seconds", { read: numeric, placeholder: "None", hint: "With none, it does a fixed amount of work, and gives the same plan each time." })),
  ];
}
