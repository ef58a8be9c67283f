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
  const sign = data.objective.sense < 0 ? -1 : 1;
  ways.sort((one, other) => brokenIn(one.rating).length - brokenIn(other.rating).length || sign * (one.rating.score - other.rating.score) || 0);
  const [best] = ways;
  const limit = line("Larger changes are not tried here.", "small");
  if (brokenIn(best.rating).length) {
    const text = `It cannot be added, or replace any one pick, without breaking a condition. For example, ${wayText(best)} it breaks:`;
    return [heading, line(text), breachList(brokenIn(best.rating)), limit];
  }
  const { noun } = data.objective;
  const then = best.rating.score;
  const [from, to] = [now, then].map((score) => amountText(scaleOf(data.objective), score, (now + then) / 2));
  const isSame = then === now || Math.abs(then - now) <= data.tolerances.same * Math.min(Math.abs(now), Math.abs(then));
  const effect = isSame
    ? `leave the ${noun} at ${scoreText(now)}, so that figure alone does not rule it out`
    : `make the ${noun} ${sign * (then - now) > 0 ? "worse" : "better"}: ${to} against ${from}`;
  return [heading, line(`The best way to bring it in by one change, within every condition, is to have it ${wayText(best)}. That would ${effect}.`), limit];
}
