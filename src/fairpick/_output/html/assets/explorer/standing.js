// How a plan of the reader's own stands: its figures, and its score against the proved bound.

// The burden in whose terms a goal is shown.
const scaleOf = ({ scale }) => data.burdens[scale] ?? PLAIN;
const isAtBound = (score) => Math.abs(score - data.bound) <= data.tolerances.optimal * Math.abs(score);

function scoreText(score) {
  const scale = scaleOf(data.objective);
  const [shown, ...limits] = data.objective.sense ? [score] : besideCap(scale, score);
  return amountText(scale, shown, ...limits, ...(data.bound === null || isAtBound(score) ? [] : [data.bound]));
}

// The bound is only for plans that meet every condition.
function standingOf(rating, reported) {
  const { conditions, score } = rating;
  const broken = conditions.filter(({ isMet }) => !isMet).length;
  const hasBound = data.bound !== null && score !== null;
  if (broken) {
    const many = counted(broken, { one: "condition", many: "conditions" });
    return `Your plan breaks ${many}${hasBound ? ", so the proved bound does not apply to it" : ""}.`;
  }
  const meets = conditions.length ? "Your plan meets every condition. " : "";
  if (!hasBound) return meets.trim();
  const { noun, sense } = data.objective;
  const [beyond, short, rounding] = sense < 0 ? ["over", "below", "ceil"] : ["under", "above", "floor"];
  const scale = scaleOf(data.objective);
  const gap = Math.abs(shownAs(scale, score) - shownAs(scale, data.bound));
  const bound = isSilence(scale, data.bound) ? "silence" : inUnit(scale, boundNumber(shownAs(scale, data.bound), rounding));
  const tie = !data.chances && difference(rating, reported);
  if (isAtBound(score) && tie && !tie.isScore) {
    return (
      `${meets}It is ${tie.isWorse ? "worse" : "better"} than the report’s plan in the ${tie.noun}: ${againstText(tie)}. ` +
      `Both have a ${noun} of ${scoreText(score)}, and no allowed plan is ${beyond} that.`
    );
  }
  if (isAtBound(score)) {
    return `${meets}Its ${noun}, ${scoreText(score)}, is at the proved bound: no allowed plan is ${beyond} that.`;
  }
  if (data.maxExpectedLoad !== null) {
    return (
      `${meets}As one selection, its ${noun} is ${scoreText(score)}. No allowed selection is under ` +
      `${bound}, though the best may be well above that. The lottery is judged ` +
      `by its heaviest expected load, ${amountText(scale, data.maxExpectedLoad)}, and not by any one selection.`
    );
  }
  if (gap === Infinity) return `${meets}Its ${noun} is ${scoreText(score)}, and the proved bound is ${bound}.`;
  const share = data.bound > 0 && !scale.isLevel ? ` (${number(Number(((100 * gap) / data.bound).toPrecision(2)))}%)` : "";
  return (
    `${meets}Its ${noun}, ${scoreText(score)}, is ${inUnit(scale, number(gap))}${share} ${short} the proved bound: ` +
    `no allowed plan is ${beyond} ${bound}.`
  );
}

// Each row is a name, and a function from a rating to its figure.
function burdenRows(burden) {
  const { name, isBenefit, isLevel, place } = burden;
  const people = capital(data.words.person.many);
  const load = (key) => (rating) => loadText(burden, rating.burdens[place][key]);
  const plain = (key) => (rating) => number(rating.burdens[place][key]);
  const isScore = place === 0 && raisesLeast();
  return [
    isBenefit && !isScore && [`Least ${name}`, load("leastLoad")],
    isBenefit && place === 0 && [`${people} at the least ${name}`, plain("peopleAtLeastLoad")],
    (!isBenefit || burden.cap !== null) && [`Max ${name}`, load("maxLoad")],
    !isBenefit && place === 0 && [`${people} at that ${name}`, plain("peopleAtMaxLoad")],
    place === 0 && !isLevel ? [`Total ${name}`, plain("totalLoad")] : [`Mean ${name}`, load("meanLoad")],
  ];
}

function figureRows(...ratings) {
  const { objective, secondGoal, words } = data;
  const hasOwnScore = objective.sense && ratings[0].score !== null && !["value", "capacity"].includes(objective.name);
  const rows = [
    [`${capital(words.candidate.many)} picked`, ({ count }) => number(count)],
    hasOwnScore && [data.goal ? `Goal: ${objective.noun}` : capital(objective.noun), ({ score }) => scoreText(score)],
    secondGoal && [`Second goal: ${secondGoal.noun}`, (rating) => amountText(scaleOf(secondGoal), rating.secondGoal)],
    data.value && ["Total value", ({ totalValue }) => number(totalValue)],
    ...data.burdens.flatMap(burdenRows),
  ];
  return rows.filter(Boolean).map(([name, text]) => {
    const cells = ratings.map((rating) => element("td", { className: "number" }, text(rating)));
    return element("tr", {}, element("th", { scope: "row" }, name), ...cells);
  });
}

// The one figure that sums a plan up: its goal, or else its worst load.
function gistOf(rating) {
  const main = mainBurden();
  if (data.goal) return `${data.objective.noun} is ${scoreText(rating.score)}`;
  return main.isBenefit ? `least ${main.name} is ${leastText(main, rating)}` : `max ${main.name} is ${loadText(main, rating.maxLoad)}`;
}
