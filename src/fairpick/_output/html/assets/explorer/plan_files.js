// Keeping a plan of the reader's own: in a file, and in the browser from one visit to the next.

// A JSON list keeps every id exactly as it is.
function savePlan() {
  const ids = data.siteIds.filter((_, site) => state.plan[site]);
  const file = new Blob([`${JSON.stringify(ids, null, 1)}\n`], { type: "application/json" });
  element("a", { href: URL.createObjectURL(file), download: "mine.json" }).click();
}

// Shows the plan of a saved list of ids, or of a saved result, if all of it fits. Returns what to tell the reader.
async function openPlan(file) {
  const saved = await file.text().then(JSON.parse).catch(() => null);
  const ids = saved?.selected ?? saved;
  if (!Array.isArray(ids) || !ids.every((id) => ["string", "number"].includes(typeof id))) {
    return `${file.name} was not opened: it is not a saved plan, which is a JSON list of ids.`;
  }
  const [wanted, known] = [new Set(ids.map(String)), new Set(data.siteIds.slice(0, data.picked.length))];
  const unknown = [...wanted].filter((id) => !known.has(id));
  const { candidate } = data.words;
  if (unknown.length) return `${file.name} was not opened: this report has no ${candidate.one} ${firstOf(unknown.slice(0, NAMED), unknown.length)}.`;
  setPlan(data.picked.map((_, site) => wanted.has(data.siteIds[site])));
  return `Opened ${file.name}, with ${counted(wanted.size, candidate)}.`;
}

// Local files may all share one store. So a plan is kept under its report's key, and as the places that differ, with no id.
function keepPlanInBrowser() {
  const key = `fairpick plan ${part("trial").dataset.key}`;
  function unlessRefused(useStore) {
    try {
      return useStore();
    } catch {
      part("kept").textContent = "This browser does not keep your plan, so save it before you leave.";
    }
  }
  const switched = new Set(unlessRefused(() => [...JSON.parse(localStorage.getItem(key) ?? "[]")]));
  if (switched.size) setPlan(data.picked.map((isPicked, site) => isPicked ^ switched.has(site)));
  listeners.plan.push(() => {
    const places = [...data.picked.keys()].filter((site) => data.picked[site] !== state.plan[site]);
    unlessRefused(() => (places.length ? localStorage.setItem(key, JSON.stringify(places)) : localStorage.removeItem(key)));
  });
}
