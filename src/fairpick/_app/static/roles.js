// Gives a file its role in the study, and guesses its columns. What cannot be told from a file is left open.

import { change, isPlace, look, looksLikeId, quoted, set, state, usesDistance, valueOf } from "./study.js";

const PEOPLE = /^(pop(ulation)?|people|residents|inhabitants|households|persons)(_?\d*)?$/i;
const AGENTS = /home|house|resident|block|tract|village|user|voter|agent|people|receptor|neighbou?rhood/i;
const CANDIDATES = /site|plant|turbine|candidate|project|parcel|depot|item|\bads?\b|option/i;
const SIDES = ["agents", "candidates"];

// For each role, the keys that name its file's columns.
const COLUMN_KEYS = { agents: ["agent_id", "population", "agent_label", "agent_group"], candidates: ["candidate_id", "label"], source: ["agent_col", "candidate_col"] };
// The keys that only have a meaning with a file of pairs.
const PAIR_KEYS = ["wide", "no_header", "skip", "undirected", "split", "format"];

const named = (table, pattern) => table.columns?.find(({ name }) => pattern.test(name))?.name;
const has = (table, text) => table?.columns?.some(({ name }) => [name, quoted(name)].includes(text));
const couldBeId = ({ name, is_number }) => !isPlace(name) && !PEOPLE.test(name) && (!is_number || looksLikeId(name) || AGENTS.test(name) || CANDIDATES.test(name));

// The keys that a file in this role most likely needs.
function guessesFor(role, table) {
  const { columns = [] } = table;
  if (role === "source") {
    const ids = [...columns.filter(couldBeId), ...columns].map(({ name }) => name);
    const agent = named(table, AGENTS) ?? ids.find((name) => !CANDIDATES.test(name));
    return { agent_col: agent, candidate_col: ids.find((name) => name !== agent && CANDIDATES.test(name)) ?? ids.find((name) => name !== agent) };
  }
  const id = named(table, /^id$/i) ? null : columns.find((column) => column.is_unique && couldBeId(column))?.name;
  if (role === "candidates") return { candidate_id: id };
  const people = named(table, PEOPLE);
  return { agent_id: id, population: people && quoted(people) };
}

// A column that was chosen stays if the new file has it too, and so does a formula.
function columnKeys(role, table) {
  const [before, guesses] = [state.tables[valueOf(role)], table ? guessesFor(role, table) : {}];
  const isKept = (text) => table && text && (has(table, text) || (before?.columns && !has(before, text)));
  return Object.fromEntries(COLUMN_KEYS[role].map((key) => [key, isKept(valueOf(key)) ? valueOf(key) : guesses[key]]));
}

const without = (role) => ({ [role]: null, ...columnKeys(role, null), ...(role === "source" && Object.fromEntries(PAIR_KEYS.map((key) => [key, null]))) });

// With no name, the role has no file. A file of pairs is not also one of the sides.
export async function assign(role, name, id) {
  const table = name && (await look(name));
  return change(() => {
    const keys = name ? { [role]: name, ...columnKeys(role, table) } : without(role);
    for (const other of role === "source" ? SIDES : ["source"]) if (name && valueOf(other) === name) Object.assign(keys, without(other));
    const after = (key) => (key in keys ? keys[key] : valueOf(key));
    if (after("source")) keys.within = null;
    else if (SIDES.every(after) && !valueOf("within") && !usesDistance()) keys.within = "5km";
    const [lon, lat] = role !== "source" && table?.has_places === false ? [named(table, /^eastings?$/i), named(table, /^northings?$/i)] : [];
    if (lon && lat && !valueOf("lon") && !valueOf("lat")) Object.assign(keys, { lon, lat });
    return Object.entries(keys).filter(([key, value]) => (value ?? null) !== (valueOf(key) ?? null)).map(([key, value]) => set([key], value ?? null));
  }, id);
}

// A table of pairs has two columns of ids that repeat, and none that gives each row an id or a place of its own.
function looksLikePairs({ name, is_table, columns, has_places }) {
  if (!columns) return is_table === false || /\.json$/i.test(name);
  const isList = has_places || columns.some((column) => isPlace(column.name) || (column.is_unique && couldBeId(column)));
  const repeating = columns.filter((column) => !column.is_unique && (couldBeId(column) || columns.length === 2));
  return (!isList && repeating.length >= 2) || ["agent", "candidate"].every((role) => named({ columns }, new RegExp(`^${role}$`, "i")));
}

// Gives each new table the role that it most likely has, if that is still open.
export async function guessRoles(names) {
  const tables = await Promise.all(names.map(async (name) => ({ name, size: 0, ...(await look(name)) })));
  const own = ({ name }) => name.split("#").at(-1);
  const likeAgents = (table) => 2 * Boolean(named(table, PEOPLE)) + AGENTS.test(own(table)) - 2 * CANDIDATES.test(own(table));
  const [pairs] = tables.filter(looksLikePairs).sort((one, other) => other.size - one.size);
  const lists = tables.filter((table) => !looksLikePairs(table));
  const placed = lists.filter(({ has_places }) => has_places);
  const likely = placed.length > 1 ? placed : lists.filter((table) => table.has_places || likeAgents(table) !== 0 || (!pairs && lists.length <= 2));
  if (pairs && placed.length < 2 && !valueOf("source") && !valueOf("within")) await assign("source", pairs.name);
  likely.sort((one, other) => likeAgents(other) - likeAgents(one) || other.size - one.size);
  if (likely.length > 1) {
    for (const [role, table] of [["agents", likely[0]], ["candidates", likely.at(-1)]]) if (!valueOf(role)) await assign(role, table.name);
  } else if (likely.length) {
    const role = (likeAgents(likely[0]) > 0 ? SIDES : [...SIDES].reverse()).find((key) => !valueOf(key));
    if (role) await assign(role, likely[0].name);
  }
}
