// A plan of the reader's own: its switches, how it stands, and saving it.

const inScoreUnit = (text) => (!data.objective.sense || data.areBenefits ? inUnit(text) : text);
const isAtBound = (score) => Math.abs(score - data.bound) <= data.tolerances.optimal * Math.abs(score);

const leastText = (rating) => `${loadText(rating.leastLoad)}, for ${counted(rating.peopleAtLeastLoad, data.words.person)}`;

function scoreText(score) {
  const isLoad = !data.objective.sense;
  if (data.bound === null || isAtBound(score)) return isLoad ? loadText(score) : inScoreUnit(number(score));
  return inScoreUnit(numberBeside(score, data.bound, ...(isLoad && data.cap !== null ? [data.cap] : [])));
}

// The bound is only for plans that meet every condition.
function standingOf({ conditions, score }) {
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
  const gap = Math.abs(score - data.bound);
  if (isAtBound(score)) {
    return `${meets}Its ${noun}, ${scoreText(score)}, is at the proved bound: no allowed plan is ${beyond} that.`;
  }
  if (data.maxExpectedLoad !== null) {
    return (
      `${meets}As one selection, its ${noun} is ${scoreText(score)}. No allowed selection is under ` +
      `${inUnit(boundNumber(data.bound, rounding))}, though the best may be well above that. The lottery is judged ` +
      `by its heaviest expected load, ${inUnit(number(data.maxExpectedLoad))}, and not by any one selection.`
    );
  }
  const share = data.bound > 0 ? ` (${number(Number(((100 * gap) / data.bound).toPrecision(2)))}%)` : "";
  return (
    `${meets}Its ${noun}, ${scoreText(score)}, is ${inScoreUnit(number(gap))}${share} ${short} the proved bound: ` +
    `no allowed plan is ${beyond} ${inScoreUnit(boundNumber(data.bound, rounding))}.`
  );
}

function figureRows(...ratings) {
  const { objective, words } = data;
  const hasOwnScore = objective.sense && ratings[0].score !== null && !["value", "capacity"].includes(objective.name);
  const rows = [
    [`${capital(words.candidate.many)} picked`, "count", number],
    hasOwnScore && [capital(objective.noun), "score", scoreText],
    data.value && ["Total value", "totalValue", number],
    data.areBenefits && [`${capital(words.person.many)} at the least load`, "peopleAtLeastLoad", number],
    (!data.areBenefits || data.cap !== null) && ["Max load", "maxLoad", loadText],
    !data.areBenefits && [`${capital(words.person.many)} at that load`, "peopleAtMaxLoad", number],
    ["Total load", "totalLoad", number],
  ];
  return rows.filter(Boolean).map(([name, key, text]) => {
    const cells = ratings.map((rating) => element("td", { className: "number" }, text(rating[key])));
    return element("tr", {}, element("th", { scope: "row" }, name), ...cells);
  });
}

function conditionEntry({ text, isMet, detail }) {
  const mark = element("b", {}, isMet ? "Met" : "Broken");
  return element("li", { className: isMet ? "" : "broken" }, mark, ` ${text}`, detail && `: ${detail}`);
}

// A JSON list keeps every id exactly as it is.
function savePlan() {
  const ids = data.siteIds.filter((_, site) => state.plan[site]);
  const file = new Blob([`${JSON.stringify(ids, null, 1)}\n`], { type: "application/json" });
  element("a", { href: URL.createObjectURL(file), download: "mine.json" }).click();
}

function startTrial() {
  const switches = part("switches");
  let reported; // the rating of the report's plan, which is the first on show

  function switchFor(site) {
    const box = element("input", { type: "checkbox", value: site, onchange: () => switchSite(site) });
    return marked(element("label", {}, box, fullSiteName(site)));
  }

  function marked(label) {
    const box = label.firstChild;
    box.checked = state.plan[box.value];
    label.classList.toggle("changed", state.plan[box.value] !== data.picked[box.value]);
    return label;
  }

  function list() {
    const { exact, partial } = matchingSites(part("switch-filter").value);
    const pickedFirst = (one, other) => (data.picked[other] ?? 0) - (data.picked[one] ?? 0);
    const candidates = exact.concat(partial.sort(pickedFirst)).filter((site) => !isExisting(site));
    switches.replaceChildren(...(candidates.length ? [] : [line("Nothing matches.", "small")]));
    appendSome(switches, candidates, switchFor, 100, "p");
  }

  function write() {
    const { rating, changes } = state;
    if (!reported) list();
    reported ??= rating;
    const isBroken = rating.conditions.some(({ isMet }) => !isMet);
    const standing = standingOf(rating);
    Object.assign(part("standing"), { textContent: standing, className: isBroken ? "broken" : "", hidden: !standing });
    part("own-figures").tBodies[0].replaceChildren(...figureRows(reported, rating));
    part("own-rules").replaceChildren(...rating.conditions.map(conditionEntry));
    switches.querySelectorAll("label").forEach(marked);
    part("save-plan").disabled = !rating.count;
    part("own-banner").hidden = !changes;
    part("own-banner").firstChild.textContent =
      `Showing your own plan, with ${counted(changes, { one: "change", many: "changes" })}. ` +
      `Its ${data.areBenefits ? `least load is ${leastText(rating)}` : `max load is ${loadText(rating.maxLoad)}`}${isBroken ? ", and it breaks a condition" : ""}.`;
  }

  part("switch-filter").addEventListener("input", list);
  part("save-plan").addEventListener("click", savePlan);
  for (const reset of [part("reset-plan"), part("own-banner").lastChild]) reset.addEventListener("click", () => setPlan(data.picked));
  part("take-compared").hidden = !data.compared;
  part("take-compared").addEventListener("click", () => setPlan(data.compared));
  listeners.plan.push(write);
}
