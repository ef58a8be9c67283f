// The step Data: the files, their first rows, and which columns say what.

import { button, byId, element, group, line, number, row, table } from "./dom.js";
import { keyField, keyList, listField, textField } from "./fields.js";
import { upload } from "./server.js";
import { base, change, columnsOf, isFigure, isPlace, listeners, look, quoted, send, set, state, tableOf, valueOf } from "./study.js";

const PEOPLE = /^(pop(ulation)?|people|residents|inhabitants|households|persons)(_?\d*)?$/i;
const AGENTS = /home|house|resident|block|tract|village|user|voter|agent|people|receptor|neighbou?rhood/i;
const CANDIDATES = /site|plant|turbine|candidate|project|parcel|depot|item|\bads?\b|option/i;
const BESIDE_A_SHAPEFILE = /\.(shx|dbf|prj|cpg)$/i;
const NONE = ["", "None"];

const dataFiles = () => state.saved.files.filter((name) => !BESIDE_A_SHAPEFILE.test(name));
const named = (look, pattern) => look.columns?.find(({ name }) => pattern.test(name))?.name;

// The keys that a file in this role most likely needs.
function guessesFor(role, look) {
  const { columns = [] } = look;
  if (role === "source") {
    const ids = columns.filter(({ is_number }) => !is_number).concat(columns).map(({ name }) => name);
    const agent = named(look, AGENTS) ?? ids.find((name) => !CANDIDATES.test(name));
    const candidate = ids.find((name) => name !== agent && CANDIDATES.test(name)) ?? ids.find((name) => name !== agent);
    return { agent_col: agent ?? null, candidate_col: candidate ?? null };
  }
  const id = named(look, /^id$/i) ? null : columns.find(({ name, is_unique }) => is_unique && !isPlace(name))?.name;
  if (role === "candidates") return { candidate_id: id ?? null };
  const people = named(look, PEOPLE);
  return { agent_id: id ?? null, population: people ? quoted(people) : null };
}

async function assign(role, name, id) {
  const guesses = name ? guessesFor(role, await look(name)) : {};
  return change(() => {
    const keys = { [role]: name || null, ...guesses };
    const isOnAMap = ["agents", "candidates"].every((key) => (key === role ? name : valueOf(key))) && !(role === "source" ? name : valueOf("source"));
    keys.within = isOnAMap ? (valueOf("within") ?? "5km") : null;
    return Object.entries(keys).filter(([key, value]) => value !== null || valueOf(key) !== undefined).map(([key, value]) => set([key], value));
  }, id);
}

// Gives each new file the role that it most likely has, if that is still open.
async function guessRoles(names) {
  const looks = await Promise.all(names.map(async (name) => [name, await look(name)]));
  const likeAgents = ([name, look]) => 2 * Boolean(named(look, PEOPLE)) + AGENTS.test(name) - 2 * CANDIDATES.test(name);
  const places = looks.filter(([, look]) => look.has_places).sort((one, other) => likeAgents(other) - likeAgents(one) || other[1].size - one[1].size);
  for (const [at, place] of places.entries()) {
    const isAgents = places.length > 1 ? at === 0 : likeAgents(place) > 0 || valueOf("candidates");
    const role = (isAgents ? ["agents", "candidates"] : ["candidates", "agents"]).find((key) => !valueOf(key));
    if (role) await assign(role, place[0]);
  }
  const pairs = looks.filter(([, look]) => !look.has_places).sort((one, other) => (other[1].size ?? 0) - (one[1].size ?? 0));
  if (pairs.length && !valueOf("source") && !valueOf("within")) await assign("source", pairs[0][0]);
}

// A study among the files is opened, and the others are copied into the folder.
export async function addFiles(files) {
  const [studies, faults, added] = [files.filter(({ name }) => /\.toml$/i.test(name)), [], []];
  for (const file of files.filter((each) => !studies.includes(each))) {
    const isTooLarge = file.size > state.saved.mostUpload;
    const tooLarge = { text: `${file.name} is over the limit of ${number(state.saved.mostUpload / 1e6)} MB. Copy it into the study's folder.` };
    const { error } = isTooLarge ? { error: tooLarge } : await upload(file);
    if (error) faults.push(error.text);
    else added.push(file.name);
  }
  await send("state");
  if (studies.length) await studies[0].text().then((text) => send("open", () => ({ text })));
  else await guessRoles(added.filter((name) => !BESIDE_A_SHAPEFILE.test(name)));
  if (faults.length) state.alert = faults.join(" ");
  listeners.change();
  listeners.draw();
}

export function filePicker(id, text) {
  const onchange = ({ target }) => addFiles([...target.files]);
  const input = element("input", { id: `${id}-input`, type: "file", multiple: true, hidden: true, onchange });
  const hint = `or drop them on this page: CSV, Excel, GeoJSON, GeoPackage or a shapefile, up to ${number(state.saved.mostUpload / 1e6)} MB each.`;
  return element("div", { class: "drop" }, button(id, text, () => byId(input.id).click()), input, line(hint, "hint"));
}

function rowsOf(role) {
  const look = tableOf(valueOf(role));
  if (!look?.columns) return look?.error && role !== "source" && line(look.error.text, "error");
  const rows = table(`The first rows of ${valueOf(role)}`, look.columns.map(({ name }) => name), look.rows);
  return element("details", { id: `${role}-rows` }, element("summary", { id: `${role}-summary` }, `See the rows (${number(look.size)})`), rows);
}

const fileList = (role, label, hint) => listField(role, label, valueOf(role), [NONE, ...dataFiles()], (name, id) => assign(role, name, id), { key: role, hint });
const expressions = (names) => [NONE, ...names.map((name) => [quoted(name), name])];

function side(role, title, hint, ...more) {
  const id = `${role.slice(0, -1)}_id`;
  const ids = [["", "Auto"], ...columnsOf(role), ["#", "The row's number"]];
  return group(title, fileList(role, "File", hint), valueOf(role) && [row(keyList(id, "Id", ids), more), rowsOf(role)]);
}

export function dataPanel() {
  const nouns = valueOf("names");
  const saveNouns = (text, id) => change(() => [set(["names"], text ? text.split(",").map((each) => each.trim()) : null)], id);
  const isOpen = (id, keys) => ({ id, open: keys.some((key) => valueOf(key) || state.error?.key === key) });
  return [
    filePicker("add-files", "Add files…"),
    side("agents", "Who bears the burden", "Homes, neighbourhoods or people, with their coordinates.",
      keyList("population", "People", expressions(columnsOf("agents", isFigure))),
      keyList("agent_label", "Name", expressions(columnsOf("agents"))),
      keyList("agent_group", "Groups to compare", expressions(columnsOf("agents", ({ name, is_unique }) => !is_unique && !isPlace(name))))),
    side("candidates", "What can be picked", "Sites or projects, with their coordinates.",
      keyList("label", "Name", [["", "Auto"], ...expressions(columnsOf("candidates")).slice(1)])),
    !valueOf("source") && group("How far a burden reaches", keyField("within", "Distance", { hint: "Such as 5km or 800m. Farther pairs bear nothing, and distance in a formula has this unit." })),
    element("details", isOpen("pairs", ["source"]), element("summary", { id: "pairs-summary" }, "A table of pairs, in place of distances"),
      fileList("source", "File", "It has a row for each pair of who bears and what is picked."),
      columnsOf("source").length > 0 && row(keyList("agent_col", "Who bears", columnsOf("source")), keyList("candidate_col", "What is picked", columnsOf("source"))),
      rowsOf("source")),
    element("details", { id: "more-data", open: ["lat", "lon", "crs", "existing", "only_agents", "only_candidates", "outline"].includes(state.error?.key) },
      element("summary", { id: "more-data-summary" }, "Coordinates, filters and words"),
      row(["lat", "lon"].map((key) => keyList(key, key === "lat" ? "Latitude or y" : "Longitude or x", [["", "Automatic"], ...new Set([...columnsOf("agents"), ...columnsOf("candidates")])]))),
      keyField("crs", "Coordinate system", { placeholder: "Degrees, or a code such as EPSG:27700" }),
      keyList("outline", "Outline on the map", [NONE, ...dataFiles()]),
      keyField("existing", "Sites that exist already", { isCode: true, placeholder: "built is not null" }),
      keyField("only_candidates", "Only these sites", { isCode: true, placeholder: "fuel = 'Gas'" }),
      keyField("only_agents", "Only these homes", { isCode: true, placeholder: "county = 'Kent'" }),
      keyField("title", "Title"),
      textField("names", "Words for the two sides", nouns && [nouns].flat().join(", "), saveNouns, { key: "names", placeholder: "homes, turbines" })),
  ];
}

export function welcomePanel(start) {
  const card = ([name, title]) => element("li", {}, button(`example-${name}`, [element("strong", {}, title), element("span", {}, name)], () => send("example", () => ({ name }))));
  return [
    element("h1", {}, "Start a study"),
    line("Choose sites, projects or anything else so that the burden falls fairly, and see how near the best the plan is proved to be."),
    element("h2", {}, "From your own files"),
    line("Add a table of those who bear the burden and a table of what can be picked, or a table of pairs. A study.toml among them is opened."),
    filePicker("first-files", "Choose files…"),
    dataFiles().length > 0 && Object.keys(base()).length === 0 && button("use-folder", "Use the files that are in this folder", start),
    element("h2", {}, "From an example"),
    element("ul", { class: "examples" }, Object.entries(state.saved.examples).map(card)),
  ];
}
