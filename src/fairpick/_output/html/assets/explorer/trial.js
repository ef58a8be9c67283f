// A plan of the reader's own: its switches, its figures and its buttons.

function conditionEntry({ text, isMet, detail }) {
  const mark = element("b", {}, isMet ? "Met" : "Broken");
  return element("li", { className: isMet ? "" : "broken" }, mark, ` ${text}`, detail && `: ${detail}`);
}

function startTrial() {
  const switches = part("switches");
  const candidates = new TextIndex([data.siteIds, data.siteLabels].map((texts) => texts.slice(0, data.picked.length)));
  let reported; // the rating of the report's plan, which is the first on show

  function switchFor(site) {
    const box = element("input", { type: "checkbox", value: site, onchange: () => switchSite(site) });
    const cells = joinedNotes(...cellTexts(site));
    return marked(element("label", {}, box, element("span", {}, fullSiteName(site)), cells && element("small", {}, cells)));
  }

  function marked(label) {
    const box = label.firstChild;
    box.checked = state.plan[box.value];
    label.classList.toggle("changed", state.plan[box.value] !== data.picked[box.value]);
    return label;
  }

  function list() {
    const found = candidates.find(part("switch-filter").value);
    found.sort((one, other) => one.rank - other.rank || data.picked[other.row] - data.picked[one.row]);
    switches.replaceChildren(...(found.length ? [] : [line("Nothing matches.", "small")]));
    appendSome(switches, found.map(({ row }) => row), switchFor, 100, "p");
  }

  function write() {
    const { rating, changes } = state;
    if (!reported) list();
    reported ??= rating;
    const isBroken = brokenIn(rating).length > 0;
    const standing = standingOf(rating, reported);
    Object.assign(part("standing"), { textContent: standing, className: isBroken ? "broken" : "", hidden: !standing });
    part("own-figures").tBodies[0].replaceChildren(...figureRows(reported, rating));
    part("own-rules").replaceChildren(...rating.conditions.map(conditionEntry));
    switches.querySelectorAll("label").forEach(marked);
    part("trial").classList.toggle("changed", changes > 0);
    const picks = [...data.picked.keys()].filter((site) => state.plan[site]).map(fullSiteName);
    part("own-picks").textContent = `It picks ${picks.join(", ") || "nothing"}. The rest of this report is not about it.`;
    part("opened").textContent = "";
    part("save-plan").disabled = !rating.count;
    part("own-banner").hidden = !changes;
    part("own-banner").firstChild.textContent =
      `Showing your own plan, with ${counted(changes, { one: "change", many: "changes" })}. ` +
      `Its ${gistOf(rating)}${isBroken ? ", and it breaks a condition" : ""}.`;
  }

  part("switch-filter").addEventListener("input", list);
  part("save-plan").addEventListener("click", savePlan);
  part("open-plan").addEventListener("click", () => part("plan-file").click());
  part("plan-file").addEventListener("change", async ({ target }) => {
    if (target.files.length) part("opened").textContent = await openPlan(target.files[0]);
    target.value = ""; // so that the same file can be opened again
  });
  for (const reset of [part("reset-plan"), part("own-banner").lastChild]) reset.addEventListener("click", () => setPlan(data.picked));
  part("take-compared").hidden = !data.compared;
  part("take-compared").addEventListener("click", () => setPlan(data.compared));
  listeners.plan.push(write);
  queueMicrotask(keepPlanInBrowser); // once the report's own plan has been shown
}
