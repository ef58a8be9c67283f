// The answer: asks for it after each change, and shows it with its map, or says why there is none.

import { blockOf } from "./blocks.js";
import { chart } from "./curve.js";
import { button, byId, element, line, number, redraw, row, table } from "./dom.js";
import { messageLine } from "./fields.js";
import { map, showMap } from "./map.js";
import { call, download } from "./server.js";
import { change, hasData, listOf, listeners, send, set, state, valueOf } from "./study.js";

const FIRST = ["headline", "figures", "verdict", "ties", "stopped"];
const PATIENCE = 3000; // milliseconds, after which a job that has not stopped can be abandoned

const shown = {
  plan: null, // the study's, or that of a curve's point
  before: null, // the plan before the last change
  data: null, // what was read, where there is no plan
  series: null, // a curve or a comparison, or the error of one
  point: null,
};
let latest = 0;
const lacksReach = () => hasData() && !valueOf("source") && !valueOf("within");

// Returns a job's outcome, or null if a later one has taken its place.
async function job(kind, given = {}) {
  const ticket = (latest += 1);
  Object.assign(byId("stop"), { textContent: "Stop", disabled: false, onclick: stop });
  byId("progress").textContent = kind === "data" ? "Reading the data…" : "Solving…";
  byId("answer").setAttribute("aria-busy", "true");
  const watch = setInterval(async () => {
    if (ticket !== latest) return;
    byId("working").hidden = false;
    const { text } = await call("progress");
    if (text && ticket === latest) byId("progress").textContent = text;
  }, 300);
  const outcome = await call("job", { kind, scenario: state.scenario, ...given });
  clearInterval(watch);
  if (ticket !== latest) return null;
  dropJob();
  return outcome.displaced ? { error: { text: "Another window of the workbench took over the solver. Reload this one to go on here." } } : outcome;
}

// Waits for no job any more.
function dropJob() {
  latest += 1;
  byId("working").hidden = true;
  byId("answer").removeAttribute("aria-busy");
}

function stop() {
  const ticket = latest;
  call("stop");
  byId("stop").textContent = "Stopping…";
  setTimeout(() => ticket === latest && Object.assign(byId("stop"), { textContent: "Abandon", onclick: () => call("stop", { atOnce: true }) }), PATIENCE);
}

export async function solve(again = false) {
  Object.assign(shown, { series: null, point: null });
  drawSeries();
  if (!hasData() || lacksReach()) dropJob();
  const outcome = hasData() && !lacksReach() && !state.saved.fault ? await job("solve", { again }) : {};
  if (!outcome) return;
  const isAtFault = outcome.error?.key !== undefined;
  const data = isAtFault ? await job("data") : null;
  if (isAtFault && !data) return;
  const wasThere = shown.plan && !shown.plan.isPoint ? shown.plan : shown.before;
  Object.assign(shown, { before: wasThere, plan: outcome.blocks ? outcome : null, data: data?.holds ? data : null });
  const burden = data?.error?.text === outcome.error?.text && data?.error?.burden;
  state.error = burden ? { ...outcome.error, key: "burdens", burden } : (outcome.error ?? null);
  Object.assign(state, { sites: (shown.plan ?? shown.data)?.sites ?? null, objective: shown.plan?.objective ?? null });
  showMap((shown.plan ?? shown.data)?.number);
  drawAnswer();
  listeners.draw();
}

async function showSeries(kind, given) {
  shown.series = (await job(kind, given)) ?? shown.series;
  shown.point = null;
  drawSeries();
  byId("series").scrollIntoView({ block: "nearest" });
}

export const drawCurve = (given) => showSeries("curve", given);
export const compareScenarios = () => showSeries("compare");

async function showPoint(point) {
  const outcome = await job("point", { answer: shown.series.number, place: point.place });
  if (!outcome) return;
  if (outcome.error) shown.series = outcome;
  else {
    Object.assign(shown, { before: shown.plan?.isPoint ? shown.before : shown.plan, plan: { ...outcome, isPoint: true }, point });
    showMap(outcome.number);
  }
  drawAnswer();
  drawSeries();
}

function downloads(answer, files) {
  async function save(name) {
    state.alert = (await download(answer, name))?.text ?? "";
    listeners.draw();
  }
  return element("p", { class: "downloads" }, "Download:", Object.entries(files).map(([name, text]) => button(`download-${answer}-${name}`, text, () => save(name), { class: "quiet" })));
}

function curveParts(curve) {
  const [across, down] = curve.axes;
  const cells = (point) => [point.x, point.figure, point.bound, point.status === "feasible" ? "not proved" : point.status];
  return [
    element("h2", {}, curve.sentences[0]),
    chart(curve, shown.point, showPoint),
    line(`Choose a point to see its plan. A filled point is optimal, and the dashed line is the bound. ${curve.sentences[1]}`, "hint"),
    element("details", { id: "curve-table" }, element("summary", { id: "curve-summary" }, "The points as a table"), table("The points", [across, down, "Bound", "Status"], curve.points.map(cells))),
  ];
}

function drawSeries() {
  const { series } = shown;
  const close = () => (shown.plan?.isPoint ? solve() : ((shown.series = null), drawSeries()));
  redraw("series", () => series && element("div", { class: "card" },
    button("close-series", "Close", close, { class: "quiet corner" }),
    series.error ? messageLine(series.error, "series-error", "error") : [
      series.points ? curveParts(series) : series.blocks.filter(({ key }) => key !== "title").map(blockOf),
      downloads(series.number, { "report.html": "Report", "table.csv": "Table", "result.json": "Results" }),
    ]));
}

// What the last change cost, from the two plans' own figures.
function difference() {
  const { before, plan } = shown;
  if (!before || before.number === plan.number) return null;
  const names = (one, other) => Object.entries(one.picks).filter(([id]) => !Object.hasOwn(other.picks, id)).map(([, name]) => name);
  const listed = (verb, some) => (some.length ? ` It ${verb} ${some.slice(0, 6).join(", ")}${some.length > 6 ? ` and ${some.length - 6} more` : ""}.` : "");
  const [was, is] = [before.figure, plan.figure];
  const moved = was.name !== is.name ? "" : was.text === is.text ? ` The ${is.name} stays at ${is.text}.` : ` The ${is.name} goes from ${was.text} to ${is.text}.`;
  const picks = listed("adds", names(plan, before)) + listed("drops", names(before, plan)) || " The picks are the same.";
  return element("p", { id: "difference", class: "note" }, element("strong", {}, plan.isPoint ? "Against the study's plan:" : "Against the plan before:"), moved, picks);
}

function pointNote() {
  const { point, series } = shown;
  const path = series.over === "k" ? ["k"] : ["parameters", series.over];
  const take = button("take-point", "Use this value in the study", () => change(() => [set(path, point.x)]).then(() => shown.plan?.isPoint && solve()));
  return element("p", { class: "note" }, `This is the curve's plan at ${series.axes[0]} = ${number(point.x)}. `, take);
}

function withoutAPlan() {
  const { error, saved } = state;
  if (saved.fault) return [element("h2", {}, "The study file needs mending"), line(saved.fault, "error")];
  if (lacksReach()) return [element("h2", {}, "How far does a burden reach?"), messageLine({ pieces: ["Give the distance ", "within", " which it is felt. Its unit is that of distance in the formulas."] }, "lacking")];
  if (!error) return [element("h2", {}, "No data yet"), line("In the step Data, choose two tables of places, or one of pairs.")];
  const isUnasked = error.text.startsWith("Picking nothing is allowed");
  const title = isUnasked ? "The data is read" : error.clashing ? "The requirements cannot all hold" : "There is no plan";
  const advice = "Next, in the step Question, say how many to pick, or add a rule that needs some, such as a total to reach.";
  return [
    element("h2", {}, title),
    line(shown.data?.holds),
    isUnasked ? line(advice) : messageLine(error, "fault", "error"),
    !isUnasked && row(saved.canUndo && button("undo-error", "Undo the last change", () => send("undo")), !error.key && !error.clashing && button("retry", "Try again", () => solve(true))),
  ];
}

function drawAnswer() {
  const { plan, data } = shown;
  const said = (plan?.blocks ?? []).filter(({ key }) => key !== "title");
  const isFirst = ({ key, in_glance }) => in_glance && FIRST.includes(key);
  const isCut = said.some(({ key, in_glance }) => key === "stopped" && in_glance);
  const badge = () => element("p", { class: `badge ${plan.status}` }, plan.is_proved ? "Proved optimal" : plan.status === "optimal" ? "Optimal, without a certificate" : "The best found, not proved optimal");
  redraw("outcome", () => (plan ? [shown.point && pointNote(), badge(), said.filter(isFirst).map(blockOf), isCut && !plan.isPoint && button("again", "Solve again", () => solve(true)), difference()] : withoutAPlan()));
  const notes = (plan ?? data)?.notes ?? [];
  const files = { "report.html": "Report", "result.json": "Result", "picks.csv": "Picks", ...(plan?.sites.are_placed && { "picks.geojson": "GeoJSON", "layers.gpkg": "GeoPackage" }) };
  redraw("details", () => [
    plan && downloads(plan.number, files),
    said.filter((block) => block.in_glance && !isFirst(block)).map(blockOf),
    notes.map((note, at) => messageLine(note, `note-${at}`, "hint")),
    plan && element("details", { id: "more" }, element("summary", { id: "more-summary" }, "More about this plan"), said.filter(({ in_glance }) => !in_glance).map(blockOf)),
  ]);
  drawForcing();
}

export function drawForcing() {
  redraw("forcing", () => {
    if (!shown.plan && !shown.data) return null;
    const site = map.chosen;
    if (!site) return line(state.sites?.are_placed ? "Choose a site on the map, or find one by name, to force it in or out." : "Find a candidate by name below, to force it in or out.", "hint");
    const isIn = (key) => listOf(valueOf(key)).map(String).includes(site.id);
    const changesFor = (wanted) => ["include", "exclude"].filter((key) => isIn(key) !== (key === wanted)).map((key) => {
      const ids = [...listOf(valueOf(key)).filter((id) => String(id) !== site.id), ...(key === wanted ? [site.id] : [])];
      return set([key], ids.length ? ids : null);
    });
    const now = ["include", "exclude"].find(isIn) ?? "free";
    const choice = ([key, text]) => button(`force-${key}`, text, () => change(() => changesFor(key)), { "aria-pressed": String(key === now) });
    const choices = Object.entries({ include: "Force in", exclude: "Force out", free: "Leave free" }).map(choice);
    return element("div", { class: "row force", role: "group", "aria-label": `Force ${site.name}` }, element("strong", {}, site.name), choices);
  });
}

map.onchoice = drawForcing;
