// The Find box: agents, sites and areas by id or name, and what is nearest to a pair of coordinates.

const NEAREST = { agent: 5, site: 3 }; // in this order, since most readers look for a home

let everything; // an index of the sites, then the areas, and then the agents

function thingOfRow(row) {
  const [sites, areas] = [data.siteIds.length, data.areaNames.length];
  return row < sites ? { site: row } : row < sites + areas ? { area: row - sites } : { agent: row - sites - areas };
}

// Each is a { thing }, with its distance in `metres` if it was found by coordinates.
function lookUp(sought) {
  const { siteIds, siteLabels, areaNames, agentIds, agentLabels } = data;
  everything ??= new TextIndex([siteIds.concat(areaNames, agentIds), siteLabels.concat(areaNames, agentLabels)]);
  const point = pointIn(sought);
  const near = point ? Object.entries(NEAREST).flatMap(([kind, most]) => nearestTo(point, kind).slice(0, most)) : [];
  const named = everything.find(sought).filter(({ rank }) => !near.length || rank <= RANKS.exact);
  return { found: named.map(({ row }) => ({ thing: thingOfRow(row) })).concat(near), point: near.length ? point : null };
}

function foundEntry({ thing, metres }) {
  if ("area" in thing) return entry(linkTo(thing, data.areaNames[thing.area]), "area on the map", "");
  return thingEntry(thing, metres >= 0 && `${lengthText(metres)} away`);
}

// What to say of a point that no agent is near, or nothing.
function farText(point, [first]) {
  if (!point || !(first.metres >= 0 && isAgent(first.thing) && isFarFrom(first))) return "";
  const { agent } = data.words;
  const where = isOutside(point) ? `outside the area that this page’s ${agent.many} cover` : `not near any ${agent.one} on this page`;
  return `${pointText(point)} is ${where}. The nearest is ${lengthText(first.metres)} away.`;
}

function startSearch() {
  const input = part("find");
  let best;
  function list() {
    const isEmpty = !input.value.trim();
    const { found, point } = isEmpty ? { found: [] } : lookUp(input.value);
    const total = found.length ? counted(found.length, { one: "match", many: "matches" }) : "Nothing on this page matches";
    const far = farText(point, found);
    part("found-count").textContent = isEmpty ? "" : far || (point ? `On this page, the nearest to ${pointText(point)}.` : `${total}.`);
    part("found").replaceChildren();
    appendSome(part("found"), found, foundEntry, 20);
    best = far ? null : found[0]?.thing;
  }
  input.addEventListener("input", () => {
    list();
    if (input.value.trim() && !best && state.chosen) choose(null); // or its card would pass for the answer
  });
  input.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !best) return;
    goTo(best);
    if (isStacked()) focusOn(best); // which puts a phone's keyboard away
    keepInSight();
  });
  listeners.plan.push(list);
  listeners.burden.push(list);
}
