// The step Data: the files, their first rows, and which columns say what.

import { button, byId, element, group, line, number, row, table } from "./dom.js";
import { keyField, keyList, listField, messageLine, refuse, textField, ungrouped } from "./fields.js";
import { assign, guessRoles } from "./roles.js";
import { upload } from "./server.js";
import { asOptions, base, change, columnsOf, dataFiles, isFigure, isGrouping, listeners, remember, send, set, state, tableOf, usesDistance, valueOf } from "./study.js";

const NONE = ["", "None"];

// A study among the files is opened, and the others are copied into the folder.
export async function addFiles(files) {
  if (!files.length) return;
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
  else await guessRoles(dataFiles().filter((name) => added.includes(name.split("#")[0])));
  if (faults.length) state.alert = faults.join(" ");
  if (added.length && !studies.length) remember({ tab: "data", hasStarted: true });
  listeners.change();
  listeners.draw();
  byId(byId("bench").hidden ? "first-files" : state.tab === "data" ? "add-files" : `tab-${state.tab}`)?.focus();
}

export function filePicker(id, text) {
  const onchange = ({ target }) => addFiles([...target.files]);
  const input = element("input", { id: `${id}-input`, type: "file", multiple: true, hidden: true, onchange });
  const hint = `or drop them on this page: CSV, Excel, GeoJSON, GeoPackage or a shapefile, up to ${number(state.saved.mostUpload / 1e6)} MB each.`;
  return element("div", { class: "drop" }, button(id, text, () => byId(input.id).click()), input, line(hint, "hint"));
}

function rowsOf(role) {
  const look = tableOf(valueOf(role));
  if (!look?.columns) return role !== "source" && look?.error?.text !== state.error?.text && messageLine(look?.error, `${role}-fault`, "error");
  const rows = table(`The first rows of ${valueOf(role)}`, look.columns.map(({ name }) => name), look.rows);
  return element("details", { id: `${role}-rows` }, element("summary", { id: `${role}-summary` }, `See the rows (${number(look.size)})`), rows);
}

const fileList = (role, label, hint) => listField(role, label, valueOf(role), [NONE, ...dataFiles()], (name, id) => assign(role, name, id), { key: role, isAtFault: role !== "source" || Boolean(valueOf(role)), hint });
const expressions = (names) => [NONE, ...asOptions(names)];

function side(role, title, hint, ...more) {
  const id = `${role.slice(0, -1)}_id`;
  const ids = [["", "Auto"], ...columnsOf(role), ["#", "The row's number"]];
  return group(title, fileList(role, "File", hint), valueOf(role) && [element("div", { class: "pairs" }, keyList(id, "Id", ids), more), rowsOf(role)]);
}

function reachField() {
  const save = (text, id) => (text ? change(() => [set(["within"], ungrouped(text))], id) : refuse(id, "Give a distance, such as 5km."));
  const unit = usesDistance() && valueOf("within") ? "The formulas have distance in this unit, so another is converted to it." : "In a formula, distance has this unit.";
  return textField("within", "Distance", valueOf("within"), save, { key: "within", hint: `Such as 5km or 800m. Farther pairs bear nothing. ${unit}` });
}

const pairFields = () => [
  fileList("source", "File", "It has a row for each pair of who bears and what is picked."),
  columnsOf("source").length > 0 && row(keyList("agent_col", "Who bears", columnsOf("source")), keyList("candidate_col", "What is picked", columnsOf("source"))),
  rowsOf("source"),
];

function coordinateFields() {
  const columns = [["", "Automatic"], ...new Set([...columnsOf("agents"), ...columnsOf("candidates")])];
  return [
    row(keyList("lon", "Longitude, or x", columns), keyList("lat", "Latitude, or y", columns)),
    keyField("crs", "Coordinate system", { placeholder: "Degrees, or a code such as EPSG:27700" }),
  ];
}

export function dataPanel() {
  const nouns = valueOf("names");
  const saveNouns = (text, id) => change(() => [set(["names"], text ? text.split(",").map((each) => each.trim()) : null)], id);
  const isOnAMap = !valueOf("source");
  const needsCoordinates = isOnAMap && (["lat", "lon", "crs"].some(valueOf) || ["agents", "candidates"].some((role) => tableOf(valueOf(role))?.has_places === false));
  const coordinates = isOnAMap ? ", with their coordinates." : ". With a table of pairs, it only adds columns.";
  return [
    filePicker("add-files", "Add files…"),
    !isOnAMap && group("The table of pairs", pairFields()),
    side("agents", "Who bears the burden", `Homes, neighbourhoods or people${coordinates}`,
      keyList("population", "People", expressions(columnsOf("agents", isFigure))),
      keyList("agent_label", "Name", expressions(columnsOf("agents"))),
      keyList("agent_group", "Groups to compare", expressions(columnsOf("agents", isGrouping)))),
    side("candidates", "What can be picked", `Sites or projects${coordinates}`,
      keyList("label", "Name", [["", "Auto"], ...asOptions(columnsOf("candidates"))])),
    needsCoordinates && group("Where they are", coordinateFields()),
    isOnAMap && group("How far a burden reaches", reachField()),
    isOnAMap && element("details", { id: "pairs" }, element("summary", { id: "pairs-summary" }, "A table of pairs, in place of distances"), pairFields()),
    element("details", { id: "more-data" },
      element("summary", { id: "more-data-summary" }, needsCoordinates ? "Filters and words" : "Coordinates, filters and words"),
      !needsCoordinates && coordinateFields(),
      keyList("outline", "Outline on the map", [NONE, ...dataFiles()]),
      keyField("existing", "Sites that exist already", { isCode: true, placeholder: "built is not null" }),
      keyField("only_candidates", "Only these sites", { isCode: true, placeholder: "fuel = 'Gas'" }),
      keyField("only_agents", "Only these homes or people", { isCode: true, placeholder: "county = 'Kent'" }),
      keyField("title", "Title"),
      textField("names", "Words for the two sides", nouns && [nouns].flat().join(", "), saveNouns, { key: "names", placeholder: "homes, turbines" })),
  ];
}

export function welcomePanel() {
  const start = () => (remember({ hasStarted: true }), listeners.draw());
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
