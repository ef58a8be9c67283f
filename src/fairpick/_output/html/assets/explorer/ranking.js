// Which of two plans is better: by the score, and then by what breaks its ties, as in `Objective.tie_keys`.

const areSame = (one, other) => one === other || Math.abs(one - other) <= data.tolerances.same * Math.min(Math.abs(one), Math.abs(other));
const raisesLeast = () => ["maximin", "leximin"].includes(data.objective.name);

// The { load, people } of each level, from the worst.
function levelsOf(rating) {
  const { loads } = rating;
  const sign = raisesLeast() ? 1 : -1;
  const agents = [...loads.keys()].filter((agent) => isCounted(agent) && peopleOf(agent));
  const levels = [];
  for (const agent of agents.sort((one, other) => sign * (loads[one] - loads[other]))) {
    if (!levels.length || !areSame(levels.at(-1).load, loads[agent])) levels.push({ load: loads[agent], people: 0 });
    levels.at(-1).people += peopleOf(agent);
  }
  return levels;
}

// What decides between two ratings, weightiest first. Each has both `figures`, and a `sense` of 1 if less is better.
function* criteria(...ratings) {
  const { objective, secondGoal, words } = data;
  const main = mainBurden();
  const criterion = (noun, sense, key, scale = PLAIN, among = ratings) => ({ noun, sense, scale, figures: among.map((each) => each[key]) });
  const peopleAt = (load) => `number of ${words.person.many} ${raisesLeast() && !load ? "who get nothing" : `at a ${main.name} of ${loadText(main, load)}`}`;
  const sense = raisesLeast() ? -1 : 1;
  yield { ...criterion(objective.noun, objective.sense || 1, "score", scaleOf(objective)), isScore: true };
  if (secondGoal) yield criterion(secondGoal.noun, objective.thenSense, "secondGoal", scaleOf(secondGoal));
  else if (objective.thenSense) yield criterion("total value", objective.thenSense, "totalValue");
  else if (objective.ranksEveryLevel) {
    const [own, others] = ratings.map((rating) => (rating.levels ??= levelsOf(rating)));
    for (let at = 0; at < Math.min(own.length, others.length); at++) {
      yield criterion(`next ${raisesLeast() ? "lowest" : "highest"} ${main.name}`, sense, "load", main, [own[at], others[at]]);
      yield criterion(peopleAt(own[at].load), 1, "people", PLAIN, [own[at], others[at]]);
    }
  } else if (objective.hasTies) {
    const [worst, people] = raisesLeast() ? ["leastLoad", "peopleAtLeastLoad"] : ["maxLoad", "peopleAtMaxLoad"];
    yield criterion(peopleAt(ratings[0][worst]), 1, people);
    yield main.isLevel ? criterion(`mean ${main.name}`, sense, "meanLoad", main) : criterion(`total ${main.name}`, sense, "totalLoad");
  }
}

// The first of the criteria in which one rating differs from another, with whether it `isWorse`. Null if there is none.
function difference(one, other) {
  for (const each of criteria(one, other)) {
    const [own, theirs] = each.figures;
    if (!areSame(own, theirs)) return { ...each, isWorse: each.sense * (own - theirs) > 0 };
  }
  return null;
}

function byMerit(one, other) {
  const found = difference(one, other);
  return found ? (found.isWorse ? 1 : -1) : 0;
}

// As in "15 against 13", with enough digits to tell them apart.
const againstText = ({ scale, figures }) => figures.map((figure) => amountText(scale, figure, sumOf(figures) / 2)).join(" against ");
