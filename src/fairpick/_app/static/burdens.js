// The step Burdens: each one's formula, and a form that writes the formula of a usual kind.

import { button, byId, element, group, line, row } from "./dom.js";
import { draftField, draftList, drafts, entry, isComplete, refuse, serving, textField, tickField } from "./fields.js";
import { asOptions, base, change, columnsOf, isFigure, listOf, listeners, merged, set, state, valueOf } from "./study.js";

export const BURDEN_KEYS = ["amount", "burdens", "decibels"];
const METRES = { km: 1000, m: 1, mi: 1609.344, ft: 0.3048 };

// The study's reach, as a number and its unit.
function reach() {
  const [, size = "5", unit = "km"] = /^\s*([\d.]+(?:e[-+]?\d+)?)\s*([a-z]+)/i.exec(valueOf("within") ?? "") ?? [];
  return { size, unit: unit.toLowerCase() };
}

const scaled = (formula) => (drafts["burden-size"] ? `${drafts["burden-size"]} * (${formula})` : formula);
const figuresOf = (...keys) => asOptions([...new Set(keys.flatMap((key) => columnsOf(key, isFigure)))]);
const sizeList = () => draftList("burden-size", "Times", [["", "Nothing"], ...figuresOf("candidates")]);
const numberField = (id, label, first) => draftField(id, label, first, { onchange: preview, inputmode: "decimal" });

// What was typed for one reach is not kept for another, whose unit may differ.
let draftedReach;
function distanceField(label) {
  if (draftedReach !== valueOf("within")) delete drafts["burden-distance"];
  draftedReach = valueOf("within");
  return numberField("burden-distance", `${label} (${reach().unit})`, reach().size);
}

// A list of columns, which asks unless exactly one has a name that fits.
function columnList(id, label, columns, fitting, last) {
  const fits = columns.filter(([, name]) => fitting.test(name));
  return draftList(id, label, [...columns, last], fits.length === 1 ? fits[0][0] : "", { wide: true });
}

const SOUND_POWER = /(^|[^a-z])(dba?|lwa?)([^a-z]|$)|sound|noise|decibel/i;
const SAME_FOR_ALL = "(same)";

const KINDS = {
  near: {
    title: "Anyone within a distance",
    needsMap: true,
    fields: () => [distanceField("Distance"), sizeList()],
    formula: () => scaled(`distance <= ${entry("burden-distance")}`),
  },
  fading: {
    title: "Fading with distance",
    needsMap: true,
    fields: () => [distanceField("Nothing from"), sizeList()],
    formula: () => scaled(`greatest(1 - distance / ${entry("burden-distance")}, 0)`),
  },
  sound: {
    title: "Sound",
    needsMap: true,
    name: "noise",
    fields: () => [
      columnList("burden-power", "Sound power (dB)", figuresOf("candidates"), SOUND_POWER, [SAME_FOR_ALL, "The same for all"]),
      drafts["burden-power"] === SAME_FOR_ALL && numberField("burden-level", "Of each (dB)", ""),
      numberField("burden-height", "Height (m)", "100"),
    ],
    formula() {
      const power = entry(drafts["burden-power"] === SAME_FOR_ALL ? "burden-level" : "burden-power");
      return `${power} - 10 * log10(pow(${METRES[reach().unit] ?? 1000} * distance, 2) + pow(${entry("burden-height")}, 2)) - 8`;
    },
    hint: "It spreads over flat ground, and nothing absorbs it. Levels add as energies.",
  },
  column: {
    title: "A column of a table",
    fields: () => [columnList("burden-column", "Column", figuresOf("source", "candidates"), /^(amount|burden|load)$/i, ["1", "1 for each pair"])],
    formula: () => entry("burden-column"),
  },
};

const kind = () => KINDS[drafts["burden-kind"]];
const preview = () => (byId("burden-formula").textContent = kind().formula());

// Each as its name, its table of keys, and the path of a change to one of those.
function burdens() {
  const named = Object.entries(merged("burdens")).map(([name, given]) => {
    const tableOf = (each) => (typeof each === "string" ? { amount: each } : each);
    const table = { ...tableOf(base().burdens?.[name]), ...tableOf(given) };
    const changeOf = (key, value) => (typeof given === "string" ? set(["burdens", name], JSON.parse(JSON.stringify({ ...table, [key]: value ?? undefined }))) : set(["burdens", name, key], value));
    return { name, table, changeOf, removal: () => [set(["burdens", name], null)] };
  });
  if (!valueOf("amount")) return named;
  const table = { amount: valueOf("amount"), unit: valueOf("unit"), decibels: listOf(valueOf("decibels")).includes("load") };
  const others = listOf(valueOf("decibels")).filter((name) => name !== "load");
  const changeOf = (key, value) => set([key], key !== "decibels" ? value : value ? [...others, "load"] : others.length ? others : null);
  return [{ name: "load", table, changeOf, removal: () => [set(["amount"], null)] }, ...named];
}

function burdenCard({ name, table, changeOf, removal }) {
  const { key, burden } = state.error ?? {};
  const blame = { key: name === "load" && valueOf("amount") ? "amount" : "burdens" };
  if (burden) Object.assign(blame, burden === name ? { key } : { isAtFault: false });
  const saving = (field) => (value, id) => change(() => [changeOf(field, value || null)], id);
  const isFixed = state.scenario !== null && name in (base().burdens ?? {});
  return group(
    name,
    textField(`amount-of-${name}`, "What a pick puts on each", table.amount, saving("amount"), { isCode: true, isLong: true, ...blame }),
    row(
      textField(`unit-of-${name}`, "Unit", table.unit, saving("unit"), { key: name === "load" && valueOf("amount") && "unit", placeholder: table.decibels ? "dB" : "" }),
      tickField(`decibels-of-${name}`, "In decibels", table.decibels, saving("decibels")),
      !isFixed && button(`remove-${name}`, "Remove", () => change(removal), { class: "quiet", "aria-label": `Remove the burden ${name}` }),
    ),
  );
}

function composer() {
  const kinds = Object.entries(KINDS).filter(([, { needsMap }]) => !needsMap || valueOf("within"));
  const choice = draftList("burden-kind", "Kind", kinds.map(([name, { title }]) => [name, title]));
  const [taken, fields] = [burdens().map(({ name }) => name), kind().fields()];
  const usual = [kind().name, "load", ...[2, 3, 4, 5, 6, 7, 8, 9].map((count) => `load${count}`)].find((name) => name && !taken.includes(name));
  async function add() {
    const name = drafts["burden-name"].trim() || usual;
    if (!isComplete("add-burden")) return;
    if (taken.includes(name)) return refuse("burden-name", `There is a burden named ${name} already. Choose another name.`);
    const table = { amount: kind().formula(), ...(kind() === KINDS.sound && { decibels: true }) };
    if (await change(() => [set(["burdens", name], table)], "burden-name")) drafts["burden-name"] = "";
    listeners.draw();
  }
  return group(
    "Add a burden",
    choice,
    row(fields, draftField("burden-name", "Name", "", { placeholder: usual })),
    line(kind().hint, "hint"),
    element("p", { class: "formula" }, element("code", { id: "burden-formula" }, kind().formula())),
    button("add-burden", "Add this burden", add, { class: "primary" }),
  );
}

export function burdensPanel() {
  const usual = valueOf("source") ? "each pair has the table's amount, or else 1" : "each pick puts 1 on everyone within its reach";
  const unit = valueOf("within") ? ` In a formula, distance is in ${reach().unit}.` : "";
  return [
    line(`A burden is what a pick puts on each of those who bear it. Their load is the sum over the picks.${unit}`, "hint"),
    burdens().length ? burdens().map(burdenCard).map((card) => serving(BURDEN_KEYS, card)) : line(`Until you add one, ${usual}.`),
    serving(BURDEN_KEYS, composer()),
  ];
}
