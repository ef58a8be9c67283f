// Why a candidate is not in the report's plan, as far as one change to that plan can show.

const MOST_SWAP_WORK = 3e7; // numbers to go through, for all the swaps together

// The { out, rating } of each plan that has the site added, or in place of one pick. Null if that would take too long.
function waysIn(site) {
  const picks = [...data.picked.keys()].filter((at) => data.picked[at]);
  const size = sumOf(data.burdens.map(({ pairs, loads }) => pairs.columns.length + 20 * loads.length)) + 20 * data.ruleColumns.length;
  if (picks.length * size > MOST_SWAP_WORK) return null;
  const added = state.plan.with(site, 1);
  return [null, ...picks].map((out) => ({ out, rating: rate(out === null ? added : added.with(out, 0)) }));
}

const wayText = ({ out }) => (out === null ? "added to the plan" : `in place of ${siteName(out)}`);

function whyNot(site) {
  const heading = element("h4", {}, "Why it is not picked");
  if (data.excluded[site]) return [heading, line("It was ruled out from the start.")];
  const now = state.rating?.score ?? null;
  const ways = now !== null && !state.changes && !data.chances && waysIn(site);
  if (!ways) return [];
  ways.sort((one, other) => brokenIn(one.rating).length - brokenIn(other.rating).length || byMerit(one.rating, other.rating));
  const [best] = ways;
  const limit = line("Larger changes are not tried here.", "small");
  if (brokenIn(best.rating).length) {
    const text = `It cannot be added, or replace any one pick, without breaking a condition. For example, ${wayText(best)} it breaks:`;
    return [heading, line(text), breachList(brokenIn(best.rating)), limit];
  }
  const found = difference(best.rating, state.rating);
  const same = `leave the ${data.objective.noun} at ${scoreText(now)}`;
  const change = found && `make the ${found.noun} ${found.isWorse ? "worse" : "better"}: ${againstText(found)}`;
  const effect = !found ? `${same}, so that figure alone does not rule it out` : found.isScore ? change : `${same}, but ${change}`;
  return [heading, line(`The best way to bring it in by one change, within every condition, is to have it ${wayText(best)}. That would ${effect}.`), limit];
}
