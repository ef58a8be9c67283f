// The study as the server last gave it, and the changes that the page asks for.

import { call } from "./server.js";

export const GOALS = ["minimize", "maximize", "objective"];
const remembered = new URLSearchParams(location.hash.slice(1));

export const state = {
  saved: null, // the server's state
  scenario: remembered.get("scenario"), // the one on show, which changes go to
  tab: remembered.get("tab"),
  tables: {}, // a first look at each file, by its name
  sites: null, // what the server last said of the candidates, if it could read them
  objective: null, // the name of the one that the last plan answered
  asked: new Set(), // the keys that have a field though they have no value
  refusal: null, // a message, with the `id` of the field whose change was not saved
  error: null, // why the study has no answer
  hasStarted: false, // whether the steps are on show, though the study is empty
  alert: "",
  saving: 0,
};
export const listeners = { draw: () => {}, change: () => {}, showKey: () => {} };

export function remember(changes) {
  Object.assign(state, changes);
  const kept = Object.entries({ tab: state.tab, scenario: state.scenario }).filter(([, value]) => value !== null);
  history.replaceState(null, "", `#${new URLSearchParams(kept)}`);
}

export const base = () => state.saved.study;
export const scenarios = () => base().scenarios ?? {};
export const own = () => (state.scenario === null ? base() : scenarios()[state.scenario]);
export const listOf = (value) => (value == null || value === false ? [] : [value].flat());

// A key as the scenario on show has it.
export function valueOf(key) {
  const isOwn = key in own() || (GOALS.includes(key) && GOALS.some((each) => each in own()));
  const value = isOwn ? own()[key] : base()[key];
  return value === false ? undefined : value;
}

export const merged = (key) => Object.fromEntries(Object.entries({ ...base()[key], ...own()[key] }).filter(([, value]) => value !== false));
export const hasData = () => Boolean(valueOf("source") || (valueOf("agents") && valueOf("candidates")));
export const burdenNames = () => {
  const named = Object.keys(merged("burdens"));
  return valueOf("amount") || !named.length ? [...new Set(["load", ...named])] : named;
};

// A change to the scenario on show. To take away a key that the study has, a scenario sets it to false.
export function set(path, value) {
  if (state.scenario === null) return [path, value];
  const hides = value === null && path.length === 1 && path[0] in base() && !GOALS.includes(path[0]);
  return [["scenarios", state.scenario, ...path], hides ? false : value];
}

export function adopt(saved) {
  const isNew = saved.revision !== state.saved?.revision;
  state.saved = saved;
  if (state.scenario !== null && !Object.hasOwn(scenarios(), state.scenario)) remember({ scenario: null });
  if (isNew) listeners.change();
  listeners.draw();
}

let queue = Promise.resolve();

// Sends requests in turn, each with the revision that the one before left. `given` is a function, so
// that it sees that revision too. A refusal is shown beside the field with this `id`.
export function send(name, given = () => ({}), id = null) {
  state.saving += 1;
  queue = queue.then(async () => {
    const outcome = await call(name, { ...given(), revision: state.saved?.revision });
    const { error, http } = outcome;
    state.saving -= 1;
    if (name !== "state" || error) {
      const isBeside = error && id && http === 422;
      Object.assign(state, { refusal: isBeside ? { id, ...error } : null, alert: error && !isBeside ? error.text : "" });
    }
    const saved = http === 409 ? await call("state") : outcome;
    if (saved.error) listeners.draw();
    else adopt(saved);
    return !error;
  });
  return queue;
}

export const change = (changes, id) => send("change", () => ({ changes: changes() }), id);

const asked = new Map();
const layout = () => JSON.stringify(["encoding", "decimal", "missing", "lat", "lon", "crs"].map(valueOf));

// The first look at a file, or undefined until the server has given it. It follows the keys that say how files are read.
export function tableOf(name) {
  if (typeof name === "string" && asked.get(name) !== layout()) look(name).then(listeners.draw);
  return state.tables[name];
}

export async function look(name) {
  const asOf = layout();
  asked.set(name, asOf);
  const table = await call("table", { name, scenario: state.scenario });
  if (asked.get(name) === asOf) state.tables[name] = table;
  return table;
}

export const dataFiles = () => state.saved.files.filter((name) => !/\.(shx|dbf|prj|cpg)$/i.test(name));

// The names of a file's columns, by the study's key for that file.
export const columnsOf = (key, isWanted = () => true) => (tableOf(valueOf(key))?.columns ?? []).filter(isWanted).map(({ name }) => name);
// Those that a goal or a rule can have of the candidates, from whichever file.
export const siteColumns = (isWanted) => (state.sites ? state.sites.columns.filter(isWanted).map(({ name }) => name) : columnsOf("candidates", isWanted));
export const isPlace = (name) => /^(lat|latitude|lon|lng|long|longitude|x|y|eastings?|northings?)$/i.test(name) || ["lat", "lon"].some((key) => valueOf(key) === name);
export const looksLikeId = (name) => /(^|[\W_])(f|g|geo|object)?(id|no|nr|code|key|ref)$/i.test(name) || /[a-z](Id|ID)$/.test(name);
const isId = (name) => looksLikeId(name) || ["agent_col", "candidate_col", "agent_id", "candidate_id"].some((key) => (valueOf(key) ?? key.replace(/_.*/, "")) === name);
export const isFigure = ({ name, is_number }) => is_number && !isPlace(name) && !isId(name);
export const isGrouping = ({ name, is_unique }) => !is_unique && !isPlace(name);
export const usesDistance = () => /\bdistance\b/i.test(JSON.stringify([base(), ...Object.values(scenarios())].map(({ amount, burdens, service, where }) => [amount, burdens, service, where])));
// A column's name as an expression has it.
export const quoted = (name) => (/^[a-z_]\w*$/i.test(name) && !/^(group|order|from|to|in|on|end|case|select|default)$/i.test(name) ? name : `"${name.replaceAll('"', '""')}"`);
export const asOptions = (names) => names.map((name) => [quoted(name), name]);
