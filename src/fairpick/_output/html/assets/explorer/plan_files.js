// Keeping a plan of the reader's own: in a file, and in the browser from one visit to the next.

// A JSON list keeps every id exactly as it is.
function savePlan() {
  const ids = data.siteIds.filter((_, site) => state.plan[site]);
  const file = new Blob([`${JSON.stringify(ids, null, 1)}\n`], { type: "application/json" });
  element("a", { href: URL.createObjectURL(file), download: "mine.json" }).click();
}

const CELL = /\s*(?:"((?:[^"]|"")*)"|([^,]*?))\s*(?:,|$)/gy;
const ID_COLUMNS = ["candidate", "id"];

// The ids of a text with one on each line, with all on one line, or with a column of them. As in `read_plan`, a known id is taken whole.
function idsInText(text, known) {
  const cellsOf = (row) => [...row.matchAll(CELL)].map(([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare);
  const lines = text.split(/[\r\n]+/).map((each) => each.trim()).filter(Boolean);
  const rows = lines.map((each) => (known.has(each) ? [each] : cellsOf(each)));
  const header = (rows[0] ?? []).map((cell) => !known.has(cell) && cell.toLowerCase());
  const column = ID_COLUMNS.map((name) => header.indexOf(name)).find((at) => at >= 0);
  const cells = column === undefined ? rows.flat() : rows.slice(1).map((row) => row[column]);
  const ids = cells.filter(Boolean).map((id) => (known.has(id) ? id : id.replace(/^'/, ""))); // an apostrophe guards against formulas
  return ids.length ? ids : null;
}

async function idsIn(file, known) {
  const text = await file.text();
  if (!/\.json$/i.test(file.name)) return idsInText(text, known);
  const saved = JSON.parse(text);
  return saved.selected ?? saved;
}

// Shows the plan of a list of ids, or of a saved result, if all of it fits. Returns what to tell the reader.
async function openPlan(file) {
  const known = new Set(data.siteIds.slice(0, data.picked.length));
  const ids = await idsIn(file, known).catch(() => null);
  if (!Array.isArray(ids) || !ids.every((id) => ["string", "number"].includes(typeof id))) {
    return `${file.name} was not opened: it is not a saved plan, which is a list of ids, in JSON or one on each line.`;
  }
  const wanted = new Set(ids.map(String));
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
