// A plan of the reader's own: its switches, and saving it.

function conditionEntry({ text, isMet, detail }) {
  const mark = element("b", {}, isMet ? "Met" : "Broken");
  return element("li", { className: isMet ? "" : "broken" }, mark, ` ${text}`, detail && `: ${detail}`);
}

// A JSON list keeps every id exactly as it is.
function savePlan() {
  const ids = data.siteIds.filter((_, site) => state.plan[site]);
  const file = new Blob([`${JSON.stringify(ids, null, 1)}\n`], { type: "application/json" });
  element("a", { href: URL.createObjectURL(file), download: "mine.json" }).click();
}

function startTrial() {
  const switches = part("switches");
  let reported; // the rating of the report's plan, which is the first on show

  function switchFor(site) {
    const box = element("input", { type: "checkbox", value: site, onchange: () => switchSite(site) });
    return marked(element("label", {}, box, fullSiteName(site)));
  }

  function marked(label) {
    const box = label.firstChild;
    box.checked = state.plan[box.value];
    label.classList.toggle("changed", state.plan[box.value] !== data.picked[box.value]);
    return label;
  }

  function list() {
    const { exact, partial } = matchingSites(part("switch-filter").value);
    const pickedFirst = (one, other) => (data.picked[other] ?? 0) - (data.picked[one] ?? 0);
    const candidates = exact.concat(partial.sort(pickedFirst)).filter((site) => !isExisting(site));
    switches.replaceChildren(...(candidates.length ? [] : [line("Nothing matches.", "small")]));
    appendSome(switches, candidates, switchFor, 100, "p");
  }

  function write() {
    const { rating, changes } = state;
    if (!reported) list();
    reported ??= rating;
    const isBroken = rating.conditions.some(({ isMet }) => !isMet);
    const standing = standingOf(rating);
    Object.assign(part("standing"), { textContent: standing, className: isBroken ? "broken" : "", hidden: !standing });
    part("own-figures").tBodies[0].replaceChildren(...figureRows(reported, rating));
    part("own-rules").replaceChildren(...rating.conditions.map(conditionEntry));
    switches.querySelectorAll("label").forEach(marked);
    part("save-plan").disabled = !rating.count;
    part("own-banner").hidden = !changes;
    part("own-banner").firstChild.textContent =
      `Showing your own plan, with ${counted(changes, { one: "change", many: "changes" })}. ` +
      `Its ${gistOf(rating)}${isBroken ? ", and it breaks a condition" : ""}.`;
  }

  part("switch-filter").addEventListener("input", list);
  part("save-plan").addEventListener("click", savePlan);
  for (const reset of [part("reset-plan"), part("own-banner").lastChild]) reset.addEventListener("click", () => setPlan(data.picked));
  part("take-compared").hidden = !data.compared;
  part("take-compared").addEventListener("click", () => setPlan(data.compared));
  listeners.plan.push(write);
}
