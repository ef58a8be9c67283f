// What a plan does, worked out as `fairpick check` does. A plan has a 1 for each pick, and a 0 for every other site.

const NAMED = 3;

function times({ starts, columns, values }, plan) {
  const sums = new Float64Array(starts.length - 1);
  for (let row = 0; row < sums.length; row++) {
    let sum = 0;
    for (let at = starts[row]; at < starts[row + 1]; at++) sum += values[at] * plan[columns[at]];
    sums[row] = sum;
  }
  return sums;
}

// The existing sites' part is in the base already.
function planOf(picks) {
  const plan = new Uint8Array(data.siteIds.length);
  plan.set(picks);
  return plan;
}

function loadsOf(plan) {
  return times(data.pairs, plan).map((sum, agent) => {
    const borne = data.base[agent] + sum;
    return borne > 0 ? borne / data.tolerance[agent] : 0;
  });
}

const isCounted = (agent) => !data.exempt[agent] && !data.empty[agent] && data.tolerance[agent] !== 0;

function sumOverPeople(loads, term) {
  let sum = 0;
  for (let agent = 0; agent < loads.length; agent++) {
    if (isCounted(agent) && peopleOf(agent)) sum += peopleOf(agent) * term(loads[agent], agent);
  }
  return sum;
}

// An objective that is not here has no score in the page, and no bound is spoken of.
const SCORES = {
  minmax: (rating) => rating.maxLoad,
  leximax: (rating) => rating.maxLoad,
  percentile: ({ loads }) => {
    const agents = [...loads.keys()].filter(isCounted).sort((one, other) => loads[other] - loads[one]);
    let over = 0;
    return loads[agents.find((agent) => (over += peopleOf(agent)) > data.protection.allowance)] ?? 0;
  },
  value: (rating) => rating.totalValue,
  capacity: (rating) => rating.count,
  maximin: (rating) => rating.leastLoad,
  leximin: (rating) => rating.leastLoad,
  norm: ({ loads }) => {
    const { q } = data.objective;
    const top = loads.reduce((most, load, at) => (isCounted(at) && peopleOf(at) ? Math.max(most, load) : most), 1e-300);
    return top * sumOverPeople(loads, (load) => (load / top) ** q) ** (1 / q);
  },
  nash: ({ loads }) => {
    const full = loadsOf(planOf(data.picked.map(() => 1)));
    const logs = sumOverPeople(loads, (load, agent) => Math.log1p(Math.max(full[agent] - load, 0)));
    return Math.exp(logs / (sumOverPeople(loads, () => 1) || 1));
  },
};

function rate(plan) {
  const loads = loadsOf(plan);
  const maxLoad = loads.reduce((most, load, agent) => (load > most && isCounted(agent) ? load : most), 0);
  const counting = loads.filter((_, agent) => isCounted(agent));
  const leastLoad = counting.reduce((least, load) => Math.min(least, load), counting[0] ?? 0);
  const rating = {
    leastLoad,
    peopleAtLeastLoad: sumOverPeople(loads, (load) => load <= leastLoad * (1 + data.tolerances.same)),
    loads,
    maxLoad,
    count: plan.reduce((sum, isPicked) => sum + isPicked, 0),
    peopleAtMaxLoad: sumOverPeople(loads, (load) => load >= maxLoad * (1 - data.tolerances.same)),
    totalLoad: sumOverPeople(loads, (load) => load),
    totalValue: data.value && data.value.reduce((sum, value, site) => sum + value * plan[site], 0),
    conditions: [...ruleConditions(plan), ...loadConditions(loads)],
  };
  return { ...rating, score: SCORES[data.objective.name]?.(rating) ?? null };
}

// Each condition has its `text`, whether it `isMet`, and a `detail`.
function ruleConditions(plan) {
  const system = matrixOf("rule");
  const broken = data.rules.map(() => new Map()); // from a row of the rule to its row in the system
  times(system, plan).forEach((sum, row) => {
    if (sum > data.ruleLimit[row]) broken[data.ruleOf[row]].set(data.ruleRow[row], row);
  });
  return data.rules.map(({ text, isPairwise, labels }, rule) => {
    const failing = [...broken[rule]];
    const listed = (name) => firstOf(failing.slice(0, NAMED).map(name), failing.length, "; ");
    const sitesIn = (row) => Array.from(system.columns.subarray(system.starts[row], system.starts[row + 1]), fullSiteName);
    if (isPairwise) return { text, isMet: !failing.length, detail: listed(([, row]) => sitesIn(row).join(" with ")) };
    const measures = measuresOf(rule, plan);
    function shown(row) {
      const [low, high] = [data[`low${rule}`][row], data[`high${rule}`][row]].map((end) => Number(end.toPrecision(15)));
      // A rule may be met within its tolerance.
      return numberBeside(failing.length ? measures[row] : clamp(measures[row], low, high), low, high);
    }
    const detail = labels && failing.length ? listed(([row]) => `${labels[row]} has ${shown(row)}`) : spanOf(measures, shown);
    return { text, isMet: !failing.length, detail };
  });
}

function measuresOf(rule, plan) {
  const [over, under] = [`over${rule}`, `under${rule}`].map((name) =>
    times(matrixOf(name), plan).map((sum, row) => sum + data[`${name}Offset`][row]),
  );
  return over.map((sum, row) => sum / under[row]);
}

function spanOf(measures, shown) {
  const known = [...measures.keys()].filter((row) => !Number.isNaN(measures[row]));
  known.sort((one, other) => measures[one] - measures[other]);
  if (!known.length) return "nothing to measure";
  const [least, most] = [shown(known[0]), shown(known.at(-1))];
  return `yours has ${least === most ? least : `from ${least} to ${most}`}`;
}

function loadConditions(loads) {
  function condition(text, fails) {
    const failing = [...loads.keys()].filter((agent) => fails(loads[agent], agent));
    return { text, isMet: !failing.length, detail: firstOf(failing.slice(0, NAMED).map(fullAgentName), failing.length) };
  }
  const conditions = [];
  if (data.cap !== null) {
    const cap = inUnit(data.cap.toLocaleString("en-US", { maximumSignificantDigits: 15 }));
    const limit = data.cap * (1 + data.tolerances.cap);
    const text = `No load over ${cap}${data.protection?.text ?? ""}`;
    const over = sumOverPeople(loads, (load) => load > limit);
    conditions.push(
      data.protection
        ? { text, isMet: over <= data.protection.allowance, detail: `${numberBeside(over, data.protection.allowance)} over it` }
        : condition(text, (load, agent) => load > limit && isCounted(agent)),
    );
  }
  if (loads.some((_, agent) => hasVeto(agent))) {
    const text = `No load on ${data.words.agent.many} with a veto`;
    conditions.push(condition(text, (load, agent) => load > 0 && hasVeto(agent)));
  }
  return conditions;
}
