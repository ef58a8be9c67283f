// Starts the workbench, and draws its bar and its steps.

import { drawForcing, solve } from "./answer.js";
import { BURDEN_KEYS, burdensPanel } from "./burdens.js";
import { addFiles, dataPanel, welcomePanel } from "./data.js";
import { button, byId, element, line, redraw, unfoldTo } from "./dom.js";
import { listField } from "./fields.js";
import { questionPanel } from "./question.js";
import { explorePanel, showScenario } from "./scenarios.js";
import { otherSettings } from "./settings.js";
import { base, listeners, remember, scenarios, send, state } from "./study.js";

const STEPS = {
  data: { title: "Data", panel: dataPanel },
  burdens: { title: "Burdens", panel: burdensPanel },
  question: { title: "Question", panel: questionPanel },
  explore: { title: "Explore", panel: explorePanel },
};
const ALSO_IN_DATA = ["source", "title", "names"];

// The step that has a key's field.
function stepOf(key) {
  if ([...BURDEN_KEYS, "unit"].includes(key)) return "burdens";
  const option = state.saved.options[key];
  return ALSO_IN_DATA.includes(key) || (option?.isData && key !== "parameters") ? "data" : option && "question";
}

const stepAtFault = () => (state.error?.clashing ? "question" : stepOf(state.error?.key));

function showKey(key) {
  state.asked.add(key);
  showStep(stepOf(key));
  setTimeout(() => { // a redraw waits for the end of a click
    const places = [...byId("panel").querySelectorAll(`[data-keys~="${key}"]`)];
    const place = places.find((each) => each.querySelector("[aria-invalid]")) ?? places[0];
    unfoldTo(place);
    (place.querySelector("[aria-invalid]") ?? place.querySelector("input, select, textarea, button")).focus();
  });
}

// A step's own forms, and a field for each other key of that step.
function panel() {
  const forms = element("div", {}, STEPS[state.tab].panel());
  const isLeft = (key) => stepOf(key) === state.tab && !forms.querySelector(`[data-keys~="${key}"]`);
  forms.append(otherSettings(state.tab, Object.keys(state.saved.options).filter(isLeft)));
  forms.querySelectorAll("[aria-invalid]").forEach(unfoldTo);
  return [...forms.childNodes];
}

function showStep(tab) {
  remember({ tab });
  draw();
  byId(`tab-${tab}`).focus();
}

function tabs() {
  const names = Object.keys(STEPS);
  return names.map((name, at) => {
    const onkeydown = ({ key }) => key in { ArrowLeft: 0, ArrowRight: 0 } && showStep(names.at((at + (key === "ArrowLeft" ? -1 : 1)) % names.length));
    const flag = stepAtFault() === name && element("span", { class: "flag", role: "img", "aria-label": "has an error" }, "!");
    const isShown = name === state.tab;
    const attributes = { role: "tab", "aria-selected": String(isShown), "aria-controls": "panel", tabindex: isShown ? 0 : -1, onkeydown };
    return button(`tab-${name}`, [`${at + 1}. ${STEPS[name].title}`, flag], () => showStep(name), attributes);
  });
}

function bar() {
  const { folder, file, canUndo, canRedo } = state.saved;
  const names = Object.keys(scenarios());
  const options = [["", "The study itself"], ...names.map((name) => [name, `Scenario: ${name}`])];
  const standing = state.refusal || state.alert ? `${folder}/${file}` : Object.keys(base()).length ? `Saved in ${folder}/${file}` : `In the folder ${folder}`;
  return [
    element("span", { class: "brand" }, "fairpick"),
    element("span", { class: "title" }, base().title ?? "", element("span", { id: "standing" }, standing)),
    names.length > 0 && listField("scenario", "On show", state.scenario, options, (name) => showScenario(name || null), { hidesLabel: true }),
    button("undo", "Undo", () => send("undo"), { disabled: !canUndo }),
    button("redo", "Redo", () => send("redo"), { disabled: !canRedo }),
  ];
}

function draw() {
  Object.assign(byId("alert"), { textContent: state.alert, hidden: !state.alert });
  if (!state.saved) return;
  const isEmpty = !Object.keys(base()).length && !state.saved.fault && !state.hasStarted;
  const isLeaving = byId(isEmpty ? "bench" : "welcome").contains(document.activeElement);
  [byId("welcome").hidden, byId("bench").hidden] = [!isEmpty, isEmpty];
  document.title = `${base().title ?? state.saved.folder} – fairpick`;
  redraw("bar", bar);
  if (isEmpty) {
    redraw("welcome", welcomePanel);
    return isLeaving && byId("first-files")?.focus();
  }
  if (!Object.hasOwn(STEPS, state.tab)) remember({ tab: ["minimize", "maximize", "objective", "k", "require"].some((key) => key in base()) ? "question" : "data" });
  byId("panel").setAttribute("aria-labelledby", `tab-${state.tab}`);
  const note = state.scenario !== null && state.tab !== "explore" && line(`Changes go to the scenario “${state.scenario}” alone.`, "note");
  redraw("tabs", tabs);
  redraw("panel", () => (state.saved.fault ? line("Mend the study file in an editor. This page follows it.") : [note, panel()]));
  drawForcing();
  if (isLeaving) byId(`tab-${state.tab}`)?.focus();
}

Object.assign(listeners, { draw, showKey, change: () => solve() });

addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  addFiles([...event.dataTransfer.files]);
});
addEventListener("keydown", (event) => {
  const isUndo = (event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "z" && !event.target.dataset?.isTyped;
  if (!isUndo) return;
  event.preventDefault();
  send(event.shiftKey ? "redo" : "undo");
});
document.addEventListener("visibilitychange", () => document.hidden || send("state"));
addEventListener("focus", () => send("state")); // the file may have been edited elsewhere
addEventListener("beforeunload", (event) => state.saving > 0 && state.saved && event.preventDefault());
send("state");
