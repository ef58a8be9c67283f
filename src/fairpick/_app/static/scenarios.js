// The step Explore: scenarios, their comparison, and curves.

import { compareScenarios, drawCurve } from "./answer.js";
import { button, element, group, line, row } from "./dom.js";
import { draftField, draftList, drafts, entry, isComplete, refuse, textField, tickField } from "./fields.js";
import { change, listeners, merged, own, remember, scenarios, state, valueOf } from "./study.js";

export function showScenario(name) {
  remember({ scenario: name, refusal: null });
  listeners.change();
  listeners.draw();
}

function isFree(name, id) {
  const text = !name ? "Give it a name first." : name === "base" || Object.hasOwn(scenarios(), name) ? "That name is taken. Choose another." : null;
  if (text) refuse(id, text);
  return !text;
}

async function addScenario() {
  const [name, keys] = [drafts["scenario-name"].trim(), state.scenario === null ? {} : own()];
  if (!isFree(name, "scenario-name") || !(await change(() => [[["scenarios", name], keys]], "scenario-name"))) return;
  drafts["scenario-name"] = "";
  remember({ tab: "question" });
  showScenario(name);
  document.getElementById("tab-question").focus();
}

function scenarioRow(name, at) {
  async function rename(to, id) {
    const wasShown = state.scenario === name;
    if (isFree(to, id) && (await change(() => [[["scenarios", to], scenarios()[name]], [["scenarios", name], null]], id)) && wasShown) showScenario(to);
  }
  const keys = Object.keys(scenarios()[name]).flatMap((key) => (key === "parameters" ? Object.keys(scenarios()[name][key]) : [key === "require" ? "the rules" : key]));
  return row(
    textField(`scenario-${at}`, `Name of scenario ${at + 1}`, name, rename, { wide: true, hidesLabel: true, hint: keys.length ? `It changes ${keys.join(", ")}.` : "It changes nothing yet." }),
    button(`show-scenario-${at}`, "Show", () => showScenario(name), { "aria-label": `Show ${name}`, "aria-pressed": String(state.scenario === name) }),
    button(`remove-scenario-${at}`, "Remove", () => change(() => [[["scenarios", name], null]]), { class: "quiet", "aria-label": `Remove ${name}` }),
  );
}

const presentOf = (over) => (over === "k" ? valueOf("k") : merged("parameters")[over]);

// Seven values around the present one, in round steps.
function usualRange(over) {
  const now = presentOf(over) || 8;
  const rough = Math.abs(now) / 8;
  const power = 10 ** Math.floor(Math.log10(rough));
  const round = power * [1, 2, 5, 10].find((each) => each * power >= rough * 0.75);
  const step = Number.isInteger(now) ? Math.max(1, round) : round;
  const tidy = (value) => String(Number(value.toPrecision(10)));
  return { from: tidy(Math.max(now - 4 * step, now > 0 ? Math.min(step, now) : -Infinity)), to: tidy(now + 2 * step), step: tidy(step) };
}

function curveForm() {
  const choice = draftList("curve-over", "Against", [...Object.keys(merged("parameters")), ["k", "The number picked"]]);
  const over = drafts["curve-over"];
  const id = (name) => `curve-${name}-${over}-${presentOf(over)}`;
  function draw() {
    if (!isComplete("draw-curve")) return;
    state.refusal = null;
    listeners.draw();
    drawCurve({ over, values: ["from", "to", "step"].map((name) => entry(id(name))).join(":"), nested: Boolean(drafts.nested) });
  }
  const field = ([name, label]) => draftField(id(name), label, usualRange(over)[name], { inputmode: "decimal", onenter: draw });
  return [
    choice,
    line("For a curve against a number in a rule, make it a parameter in the step Question.", "hint"),
    row(Object.entries({ from: "From", to: "To", step: "In steps of" }).map(field)),
    tickField("nested", "As phases: each plan contains the one before", drafts.nested, (isOn) => (drafts.nested = isOn)),
    button("draw-curve", "Draw the curve", draw, { class: "primary" }),
  ];
}

export function explorePanel() {
  const names = Object.keys(scenarios());
  return [
    group(
      "Scenarios",
      line("A scenario is the study with some changes, kept under a name. While one is on show, your changes go to it alone.", "hint"),
      names.map(scenarioRow),
      row(draftField("scenario-name", "New scenario", "", { wide: true, hint: state.scenario !== null && "It starts as a copy of the one on show.", placeholder: "Its name", onenter: addScenario }), button("add-scenario", "Add", addScenario, { class: "level" })),
      names.length > 0 && element("p", {}, button("compare", "Compare them with the study", compareScenarios, { class: "primary" })),
    ),
    group("A curve of the goal", curveForm()),
  ];
}
