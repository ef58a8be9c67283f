// Whether a plan meets the rules, the cap and the vetoes. Each condition has its `text`, whether it `isMet`, and a `detail`.

const NAMED = 3;

const brokenIn = ({ conditions }) => conditions.filter(({ isMet }) => !isMet);

function ruleConditions(plan) {
  const system = matrixOf("rule");
  const broken = data.rules.map(() => new Map()); // from a row of the rule to its row in the system
  times(system, plan).forEach((sum, row) => {
    if (sum > data.ruleLimit[row]) broken[data.ruleOf[row]].set(data.ruleRow[row], row);
  });
  return data.rules.map(({ text, isPairwise, isLevel, labels, existing }, rule) => {
    const measures = isPairwise ? null : measuresOf(rule, plan);
    const failing = data[`headcount${rule}`] ? brokenHeadcounts(rule, measures) : [...broken[rule]];
    const listed = (name) => firstOf(failing.slice(0, NAMED).map(name), failing.length, "; ");
    const sitesIn = (row) => Array.from(system.columns.subarray(system.starts[row], system.starts[row + 1]), fullSiteName);
    const pairText = ([own, row]) => [...sitesIn(row), ...(own in existing ? [`the existing ${existing[own]}`] : [])].join(" with ");
    if (isPairwise) return { text, isMet: !failing.length, detail: listed(pairText) };
    function shown(row) {
      if (isLevel && measures[row] === -Infinity) return "silence";
      const [low, high] = [data[`low${rule}`][row], data[`high${rule}`][row]].map((end) => Number(end.toPrecision(isLevel ? 12 : 15)));
      // A rule may be met within its tolerance.
      return numberBeside(failing.length ? measures[row] : clamp(measures[row], low, high), low, high);
    }
    const detail = labels && failing.length ? listed(([row]) => `${labels[row]} has ${shown(row)}`) : spanOf(measures, shown);
    return { text, isMet: !failing.length, detail };
  });
}

// As `HeadcountLimit.are_broken`. Each is a list with the row in it.
function brokenHeadcounts(rule, counts) {
  const isBroken = ([row, count]) => {
    const slack = count % 1 ? data.tolerances.rule * count : 0;
    return count + slack < data[`low${rule}`][row] || count - slack > data[`high${rule}`][row];
  };
  return [...counts.entries()].filter(isBroken);
}

// As `Rule.measures`: each row's figure in the user's terms.
function measuresOf(rule, plan) {
  if (data[`headcount${rule}`]) return headcounts(`headcount${rule}`, plan);
  const [over, under] = [`over${rule}`, `under${rule}`].map((name) =>
    times(matrixOf(name), plan).map((sum, row) => sum + data[`${name}Offset`][row]),
  );
  return over.map((sum, row) => (under[row] ? shownAs(data.rules[rule], sum / under[row]) : NaN));
}

function spanOf(measures, shown) {
  const known = [...measures.keys()].filter((row) => !Number.isNaN(measures[row]));
  known.sort((one, other) => measures[one] - measures[other] || 0);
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
  const main = mainBurden();
  if (main.cap !== null) {
    const limit = main.cap * (1 + data.tolerances.cap);
    const text = `No ${main.name} over ${limitText(main, main.cap)}${data.protection?.text ?? ""}`;
    const over = sumOverPeople(loads, (load) => load > limit);
    conditions.push(
      data.protection
        ? { text, isMet: over <= data.protection.allowance, detail: `${numberBeside(over, data.protection.allowance)} over it` }
        : condition(text, (load, agent) => load > limit && isCounted(agent)),
    );
  }
  if (loads.some((_, agent) => hasVeto(agent))) {
    const text = `No ${main.name} on ${data.words.agent.many} with a veto`;
    conditions.push(condition(text, (load, agent) => load > 0 && hasVeto(agent)));
  }
  return conditions;
}
