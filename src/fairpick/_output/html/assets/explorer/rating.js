// What a plan does, worked out as `fairpick check` does.

// The existing sites' part is in the base already.
function planOf(picks) {
  const plan = new Uint8Array(data.siteIds.length);
  plan.set(picks);
  return plan;
}

const isCounted = (agent, burden = mainBurden()) => !data.exempt[agent] && !data.empty[agent] && burden.tolerance[agent] !== 0;

function sumOverPeople(loads, term, burden = mainBurden()) {
  let sum = 0;
  for (let agent = 0; agent < loads.length; agent++) {
    if (isCounted(agent, burden) && peopleOf(agent)) sum += peopleOf(agent) * term(loads[agent], agent);
  }
  return sum;
}

// An objective that is not here has no score in the page, and no bound is spoken of.
const SCORES = {
  minmax: (rating) => rating.maxLoad,
  leximax: (rating) => rating.maxLoad,
  percentile: ({ loads }) => {
    const agents = [...loads.keys()].filter((agent) => isCounted(agent)).sort((one, other) => loads[other] - loads[one]);
    let over = 0;
    return loads[agents.find((agent) => (over += peopleOf(agent)) > data.protection.allowance)] ?? 0;
  },
  value: (rating) => rating.totalValue,
  minimize: (rating) => rating.goal,
  maximize: (rating) => rating.goal,
  capacity: (rating) => rating.count,
  maximin: (rating) => rating.leastLoad,
  leximin: (rating) => rating.leastLoad,
  norm: ({ loads }) => {
    const { q } = data.objective;
    const top = loads.reduce((most, load, at) => (isCounted(at) && peopleOf(at) ? Math.max(most, load) : most), 1e-300);
    return top * sumOverPeople(loads, (load) => (load / top) ** q) ** (1 / q);
  },
  nash: ({ loads }) => {
    const full = loadsOf(mainBurden(), planOf(data.picked.map(() => 1)));
    const logs = sumOverPeople(loads, (load, agent) => Math.log1p(Math.max(full[agent] - load, 0)));
    return Math.exp(logs / (sumOverPeople(loads, () => 1) || 1));
  },
};

function figuresOf(burden, plan) {
  const loads = loadsOf(burden, plan);
  const counting = loads.filter((_, agent) => isCounted(agent, burden));
  const [maxLoad, leastLoad] = [greatestOf(counting), leastOf(counting)];
  const totalLoad = sumOverPeople(loads, (load) => load, burden);
  const people = loads.reduce((sum, _, agent) => (data.exempt[agent] ? sum : sum + peopleOf(agent)), 0);
  return {
    loads,
    maxLoad,
    leastLoad,
    totalLoad,
    meanLoad: people && totalLoad / people,
    peopleAtMaxLoad: sumOverPeople(loads, (load) => load >= maxLoad * (1 - data.tolerances.same), burden),
    peopleAtLeastLoad: sumOverPeople(loads, (load) => load <= leastLoad * (1 + data.tolerances.same), burden),
  };
}

// A rating has the figures of each of the `burdens`, and those of the main one as its own too.
function rate(plan) {
  const burdens = data.burdens.map((burden) => figuresOf(burden, plan));
  const rating = {
    ...burdens[0],
    burdens,
    count: sumOf(plan),
    totalValue: data.value && data.value.reduce((sum, value, site) => sum + value * plan[site], 0),
    goal: measured("goal", plan),
    secondGoal: measured("then", plan),
    conditions: [...ruleConditions(plan), ...loadConditions(burdens[0].loads)],
  };
  return { ...rating, score: SCORES[data.objective.name]?.(rating) ?? null };
}
