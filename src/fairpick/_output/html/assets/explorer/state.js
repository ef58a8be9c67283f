// The plan on show and what the reader has chosen. Each part of the explorer redraws itself on a change.

const state = {
  plan: null,
  burden: null, // the one that colours the map
  rating: null, // only where plans can be tried
  changes: 0, // how many sites differ from the report's plan
  chosen: null, // { agent } or { site }
};
const listeners = { plan: [], burden: [], choice: [], area: [] };

function setPlan(picks) {
  state.plan = planOf(picks);
  state.changes = data.picked.reduce((sum, isPicked, site) => sum + (isPicked !== state.plan[site]), 0);
  state.rating = data.rules ? rate(state.plan) : null;
  listeners.plan.forEach((listener) => listener());
}

function showBurden(burden) {
  state.burden = burden;
  listeners.burden.forEach((listener) => listener());
}

// Every agent's load under the plan on show.
const loadsNow = (burden = state.burden) => (state.rating?.burdens[burden.place] ?? burden).loads;

const switchSite = (site) => setPlan(state.plan.with(site, 1 - state.plan[site]));

// `reveal` asks the map to go there.
function choose(chosen, reveal = false) {
  state.chosen = chosen;
  listeners.choice.forEach((listener) => listener(reveal));
}

const isAgent = (thing) => "agent" in thing;
const isStanding = (site) => isExisting(site) || state.plan[site] === 1;
const siteStatus = (site) => (isExisting(site) ? "existing" : state.plan[site] ? "picked" : "not picked");

// The pairs that join what is chosen to the sites that burden it, or to the agents that it reaches.
function chosenPairs() {
  const { chosen, burden } = state;
  if (!chosen) return [];
  return isAgent(chosen) ? pairsOfAgent(burden, chosen.agent).filter(({ site }) => isStanding(site)) : pairsOfSite(burden, chosen.site);
}
