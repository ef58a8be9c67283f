// An agent's card: its load of each burden, its own limits, and the causes.

function agentCard(agent) {
  const { name } = mainBurden();
  return [
    element("h3", {}, agentName(agent)),
    line(joinedNotes(capital(data.words.agent.one), data.agentLabels[agent] && data.agentIds[agent], peopleText(agent)), "small"),
    ...burdensInTurn().flatMap((burden) => loadLines(burden, agent)),
    line(data.exempt[agent] && "It is exempt, so its load counts in no figure of this report."),
    line(data.empty[agent] && "Nobody lives here, so its load counts in no figure of this report. A limit of its own still holds."),
    line(hasVeto(agent) && `It has a veto: no plan may put any ${name} on it.`),
    line(!data.listed[agent] && "Its causes are left out, to keep this page small."),
    ...burdensInTurn().flatMap((burden) => causeLines(burden, agent)),
    ...spotList({ agent }),
  ];
}

// The limits on an agent's load: those of the rules, and a cap that is for everyone.
function limitsOn(burden, agent) {
  const cap = burden.cap !== null && !data.protection && isCounted(agent, burden) ? burden.cap : Infinity;
  return [burden.floor?.[agent] ?? 0, Math.min(burden.ceiling?.[agent] ?? Infinity, cap)];
}

function loadLines(burden, agent) {
  const { name, expected, isBenefit } = burden;
  const [load, reported] = [loadsNow(burden)[agent], burden.loads[agent]];
  const [floor, ceiling] = limitsOn(burden, agent);
  const isMoved = Math.abs(load - reported) > 1e-9 * Math.min(load, reported);
  const [isUnder, isOver] = [load < floor * (1 - data.tolerances.rule), load > ceiling * (1 + data.tolerances.rule)];
  const ends = [["at least", floor], ["at most", ceiling]].filter(([, end], at) => (at ? end < Infinity : end > 0));
  const shown = isUnder || isOver ? load : clamp(load, floor, ceiling); // a limit may be met within its tolerance
  const text = ends.length ? amountText(burden, shown, ...ends.map(([, end]) => end)) : loadText(burden, load);
  const limits = ends.map(([side, end]) => `${side} ${limitText(burden, end, 7)}`).join(" and ");
  return [
    line(expected && `Expected ${name}: ${amountText(burden, expected[agent])}`, "big"),
    line(`${capital(name)}${expected ? ` under ${planName()}` : ""}: ${text}`, "big"),
    line(limits && `It must have ${limits}${isUnder ? ", and has less" : isOver ? ", and has more" : ""}.`, isUnder || isOver ? "broken" : ""),
    line(isMoved && `That is under your plan. Under ${expected ? "the drawn selection" : "the report’s"}, it is ${loadText(burden, reported)}.`),
    line(isBenefit && state.rating && `The least ${name} is ${leastText(burden, state.rating.burdens[burden.place])}.`, "small"),
    line(!isBenefit && !state.changes && `The max ${name}${expected ? " of the drawn selection" : ""} is ${loadText(burden, burden.maxLoad)}.`, "small"),
  ];
}

function causeLines(burden, agent) {
  const [base, tolerance] = [burden.base[agent], burden.tolerance[agent]];
  const pairs = pairsOfAgent(burden, agent);
  const causes = pairs.filter(({ site }) => isStanding(site));
  const otherBase = causes.reduce((rest, { site, amount }) => rest - (isExisting(site) ? amount : 0), base);
  const baseName = data.weighed[agent] ? `Other base ${burden.name}` : `Base ${burden.name}, with that of existing sites`;
  const others = burden === state.burden ? pairs.filter(({ site }) => !isStanding(site)) : [];
  return [
    ...pairList(burden, "where it comes from", causes, "site"),
    line(otherBase > 1e-9 * base && `${baseName}: ${figureOf(burden, otherBase)}.`),
    line(burden.isLevel && causes.length > 1 && "Levels add as energies: two equal ones make 3 dB more.", "small"),
    line(tolerance && tolerance !== 1 && `The sum is divided by its tolerance of ${number(tolerance)}.`),
    line(causes.length && !data.weighed[agent] && "The amounts are left out, to keep this page small.", "small"),
    ...pairList(burden, "not picked, but would add", others, "site"),
  ];
}
