// The card of what is chosen: an agent's load and its causes, or whom a site burdens.

const BATCH = 8;
const line = (text, className = "") => text && element("p", { className }, text);
const joinedNotes = (...notes) => notes.filter(Boolean).join(" · ");

function entry(name, notes, figure) {
  return element("li", {}, element("span", {}, name, element("small", {}, notes)), element("b", {}, figure));
}

function linkTo(thing, text) {
  const open = () => {
    choose(thing, true);
    part("card").focus();
  };
  return button(text, open, "link");
}

function agentEntry(agent, figure = "", note = "") {
  const standing = data.exempt[agent] ? "exempt" : data.empty[agent] ? "nobody lives here" : hasVeto(agent) && "has a veto";
  const notes = joinedNotes(data.agentLabels[agent] && data.agentIds[agent], `load ${loadText(state.loads[agent])}`, peopleText(agent), standing, note);
  return entry(linkTo({ agent }, agentName(agent)), notes, figure);
}

function siteEntry(site, figure = "", note = "") {
  const notes = joinedNotes(data.siteLabels[site] && data.siteIds[site], siteStatus(site), note);
  return entry(linkTo({ site }, siteName(site)), notes, figure);
}

const planName = () => (state.changes ? "your plan" : "the drawn selection");
const peopleText = (agent) => data.population && counted(data.population[agent], data.words.person);
const amountText = ({ amount }) => (amount === null ? "" : number(amount));

// The largest amounts first, and among equals the nearest. Each entry is for the pair's other end.
function pairList(title, pairs, end) {
  if (!pairs.length) return [];
  for (const pair of pairs) pair.metres = metresBetween(pair);
  pairs.sort((one, other) => other.amount - one.amount || one.metres - other.metres || 0);
  const entryOf = end === "site" ? siteEntry : agentEntry;
  const make = (pair) => entryOf(pair[end], amountText(pair), pair.metres >= 0 && `${lengthText(pair.metres)} away`);
  return [element("h4", {}, title), appendSome(element("ul", { className: "entries" }), pairs, make, BATCH)];
}

function agentCard(agent) {
  const [load, base, tolerance] = [state.loads[agent], data.base[agent], data.tolerance[agent]];
  const pairs = pairsOfAgent(agent);
  const causes = pairs.filter(({ site }) => isStanding(site));
  const otherBase = causes.reduce((rest, { site, amount }) => rest - (isExisting(site) ? amount : 0), base);
  const baseName = data.weighed[agent] ? "Other base load" : "Base load, with that of existing sites";
  const isMoved = Math.abs(load - data.loads[agent]) > 1e-9 * Math.min(load, data.loads[agent]);
  return [
    element("h3", {}, agentName(agent)),
    line(joinedNotes(capital(data.words.agent.one), data.agentLabels[agent] && data.agentIds[agent], peopleText(agent)), "small"),
    line(data.expected && `Expected load: ${inUnit(number(data.expected[agent]))}`, "big"),
    line(`Load${data.expected ? ` under ${planName()}` : ""}: ${loadText(load)}`, "big"),
    line(isMoved && `That is under your plan. Under ${data.expected ? "the drawn selection" : "the report’s"}, it is ${loadText(data.loads[agent])}.`),
    line(data.areBenefits && `The least load is ${leastText(state.rating)}.`, "small"),
    line(!state.changes && !data.areBenefits && `The max load${data.expected ? " of the drawn selection" : ""} is ${loadText(data.maxLoad)}.`, "small"),
    line(data.exempt[agent] && "It is exempt, so its load counts in no figure of this report."),
    line(data.empty[agent] && "Nobody lives here, so its load counts in no figure of this report. A limit of its own still holds."),
    line(hasVeto(agent) && "It has a veto: no plan may put any load on it."),
    line(!data.listed[agent] && "Its causes are left out, to keep this page small."),
    ...pairList("Where it comes from", causes, "site"),
    line(otherBase > 1e-9 * base && `${baseName}: ${number(otherBase)}.`),
    line(tolerance && tolerance !== 1 && `The sum is divided by its tolerance of ${number(tolerance)}.`),
    line(causes.length && !data.weighed[agent] && "The amounts are left out, to keep this page small.", "small"),
    ...pairList("Not picked, but would add", pairs.filter(({ site }) => !isStanding(site)), "site"),
  ];
}

// What picking one more site would do to the plan on show.
function ifAdded(site) {
  const [now, then] = [state.rating, rate(state.plan.with(site, 1))];
  const isSame = Math.abs(then.maxLoad - now.maxLoad) <= data.tolerances.same * now.maxLoad;
  const [from, to] = [[now, then], [then, now]].map(([one, other]) =>
    inUnit(numberBeside(one.maxLoad, (one.maxLoad + other.maxLoad) / 2, ...(data.cap === null ? [] : [data.cap]))),
  );
  const change = isSame ? `stay at ${loadText(now.maxLoad)}` : `rise from ${from} to ${to}`;
  const effect = data.areBenefits ? `least load would be ${leastText(then)}` : `max load would ${change}`;
  const broken = then.conditions.filter(({ isMet }) => !isMet);
  const outcome = broken.length ? " The plan would break:" : then.conditions.length ? " The plan would meet every condition." : "";
  const item = ({ text, detail }) => element("li", {}, text, detail && `: ${detail.replace(/^yours has/, "it would have")}`);
  return [
    line(`With it added and nothing else changed, the ${effect}.${outcome}`),
    broken.length && element("ul", {}, ...broken.map(item)),
  ];
}

function siteCard(site) {
  const { agent: noun, candidate, person } = data.words;
  const pairs = pairsOfSite(site);
  const verb = data.areBenefits ? "benefit" : "burden";
  const does = isStanding(site) ? `It ${verb}s` : `If picked, it would ${verb}`;
  const people = pairs.reduce((sum, { agent }) => sum + peopleOf(agent), 0);
  const whom = counted(pairs.length, noun) + (data.population ? `, with ${counted(people, person)}` : "");
  const isChanged = !isExisting(site) && state.plan[site] !== data.picked[site];
  const toggle = () => {
    switchSite(site);
    part("card").querySelector("button").focus();
  };
  return [
    element("h3", {}, siteName(site)),
    line(joinedNotes(capital(candidate.one), data.siteLabels[site] && data.siteIds[site]), "small"),
    line(capital(siteStatus(site)) + (isChanged ? " in your plan" : data.chances && !isExisting(site) ? " in the drawn selection" : ""), "big"),
    line(data.chances && !isExisting(site) && `Its chance in the lottery is ${number(100 * data.chances[site])}%.`),
    line(data.compared && !isExisting(site) && `The compared plan ${data.compared[site] ? "picks" : "does not pick"} it.`),
    line(data.value && !isExisting(site) && `Its value is ${number(data.value[site])}.`),
    line(`${does} ${pairs.length ? whom : "nobody"}${part("omissions") ? ", of those whose causes this page holds" : ""}.`),
    ...(data.rules && !isStanding(site) ? ifAdded(site) : []),
    data.rules && !isExisting(site) && button(state.plan[site] ? "Try without it" : "Try with it", toggle),
    ...pairList(`What it ${isStanding(site) ? "puts" : "would put"} on each`, pairs, "agent"),
  ];
}

// With nothing chosen, the worst off are a place to start.
function openingCard() {
  const sign = data.areBenefits ? -1 : 1;
  const isWorse = (one, other) => (sign * (state.loads[one] - state.loads[other]) || peopleOf(one) - peopleOf(other)) > 0;
  const worst = [];
  for (let agent = 0; agent < state.loads.length; agent++) {
    if (!isCounted(agent) || (worst.length === 5 && !isWorse(agent, worst[4]))) continue;
    worst.splice(worst.findLastIndex((other) => !isWorse(agent, other)) + 1, 0, agent);
    worst.splice(5);
  }
  const { agent, candidate } = data.words;
  return [
    line(`Choose any ${agent.one} to see its load and the causes, or any ${candidate.one} to see whom it affects.`),
    element("h4", {}, `The worst off${state.changes || data.expected ? `, under ${planName()}` : ""}`),
    element("ul", { className: "entries" }, ...worst.map((each) => agentEntry(each))),
  ];
}

function startCards() {
  function write() {
    const { chosen } = state;
    const card = !chosen ? openingCard() : isAgent(chosen) ? agentCard(chosen.agent) : siteCard(chosen.site);
    part("card").replaceChildren(...card.filter(Boolean));
    part("card").scrollTop = 0;
  }
  listeners.plan.push(write);
  listeners.choice.push(write);
}
