// The lines and lists that cards and search results are made of.

const BATCH = 8;
const line = (text, className = "") => text && element("p", { className }, text);
const joinedNotes = (...notes) => notes.filter(Boolean).join(" · ");

function entry(name, notes, figure) {
  return element("li", {}, element("span", {}, name, element("small", {}, notes)), element("b", {}, figure));
}

function linkTo(thing, text) {
  const open = () => {
    goTo(thing);
    focusOn(thing);
    keepInSight();
  };
  return button(text, open, "link");
}

function agentEntry(agent, figure = "", note = "", burden = state.burden) {
  const standing = data.exempt[agent] ? "exempt" : data.empty[agent] ? "nobody lives here" : hasVeto(agent) && "has a veto";
  const notes = joinedNotes(data.agentLabels[agent] && data.agentIds[agent], `${burden.name} ${loadText(burden, loadsNow(burden)[agent])}`, peopleText(agent), standing, note);
  return entry(linkTo({ agent }, agentName(agent)), notes, figure);
}

function siteEntry(site, figure = "", note = "") {
  const notes = joinedNotes(data.siteLabels[site] && data.siteIds[site], siteStatus(site), note);
  return entry(linkTo({ site }, siteName(site)), notes, figure);
}

const thingEntry = (thing, note) => (isAgent(thing) ? agentEntry(thing.agent, "", note) : siteEntry(thing.site, "", note));

// A click on the map reaches only one of the marks at a spot.
function spotList(thing) {
  const others = sharingSpot(thing);
  if (!others.length) return [];
  const list = appendSome(element("ul", { className: "entries spot" }), others, (other) => thingEntry(other), BATCH);
  return [element("h4", {}, "Also at this spot"), list];
}

// A candidate's cells in the columns that the goal and the rules use.
function cellTexts(site) {
  const shown = (cell) => (cell === null ? "blank" : typeof cell === "number" ? number(cell, 7) : cell);
  return isExisting(site) ? [] : data.columns.map(([name, cells]) => `${name}: ${shown(cells[site])}`);
}

const planName = () => (state.changes ? "your plan" : "the drawn selection");
const peopleText = (agent) => data.population && counted(data.population[agent], data.words.person);

// The burden on show comes first. Where there are several, each list says which it is about.
const burdensInTurn = () => [state.burden, ...data.burdens.filter((burden) => burden !== state.burden)];
const titled = (burden, title) => (data.burdens.length > 1 ? `${capital(burden.name)}: ${title}` : capital(title));
const leastText = (burden, { leastLoad, peopleAtLeastLoad }) =>
  `${loadText(burden, leastLoad)}, for ${counted(peopleAtLeastLoad, data.words.person)}`;

// The largest amounts first, and among equals the nearest. Each entry is for the pair's other end.
function pairList(burden, title, pairs, end) {
  if (!pairs.length) return [];
  for (const pair of pairs) pair.metres = metresBetween(pair);
  pairs.sort((one, other) => other.amount - one.amount || one.metres - other.metres || 0);
  const entryOf = end === "site" ? siteEntry : agentEntry;
  const figure = ({ amount }) => (amount === null ? "" : (burden.isLevel ? amountText : figureOf)(burden, amount));
  const make = (pair) => entryOf(pair[end], figure(pair), pair.metres >= 0 && `${lengthText(pair.metres)} away`, burden);
  return [element("h4", {}, titled(burden, title)), appendSome(element("ul", { className: "entries" }), pairs, make, BATCH)];
}

