// A site's card: whom it reaches with each burden, and what adding it would do.

// How the worst load of a burden would change, from one rating to another.
function changeText(burden, ...ratings) {
  const [now, then] = ratings.map((rating) => rating.burdens[burden.place]);
  if (burden.isBenefit) return `the least ${burden.name} would be ${leastText(burden, then)}`;
  const isSame = Math.abs(then.maxLoad - now.maxLoad) <= data.tolerances.same * now.maxLoad;
  const limits = [(now.maxLoad + then.maxLoad) / 2, ...(burden.cap === null ? [] : [burden.cap])];
  const [from, to] = [now, then].map(({ maxLoad }) => amountText(burden, maxLoad, ...limits));
  return `the max ${burden.name} would ${isSame ? `stay at ${loadText(burden, now.maxLoad)}` : `rise from ${from} to ${to}`}`;
}

function breachList(broken) {
  const item = ({ text, detail }) => element("li", {}, text, detail && `: ${detail.replace(/^yours has/, "it would have")}`);
  return element("ul", {}, ...broken.map(item));
}

// What picking one more site would do to the plan on show.
function ifAdded(site) {
  const then = rate(state.plan.with(site, 1));
  const effects = burdensInTurn().map((burden) => changeText(burden, state.rating, then));
  if (data.goal) effects.unshift(`${data.objective.noun} would be ${scoreText(then.score)}`);
  const broken = brokenIn(then);
  const outcome = broken.length ? " The plan would break:" : then.conditions.length ? " The plan would meet every condition." : "";
  return [
    element("h4", {}, "If it were added"),
    line(`With it added and nothing else changed, ${effects.join("; ")}.${outcome}`),
    broken.length && breachList(broken),
  ];
}

function reachText(burden, site, pairs) {
  const verb = burden.isBenefit ? "benefit" : "burden";
  const does = isStanding(site) ? `it ${verb}s` : `if picked, it would ${verb}`;
  const people = sumOf(pairs.map(({ agent }) => peopleOf(agent)));
  const whom = counted(pairs.length, data.words.agent) + (data.population ? `, with ${counted(people, data.words.person)}` : "");
  return titled(burden, `${does} ${pairs.length ? whom : "nobody"}${part("omissions") ? ", of those whose causes this page holds" : ""}.`);
}

function siteCard(site) {
  const { candidate } = data.words;
  const reaches = burdensInTurn().map((burden) => [burden, pairsOfSite(burden, site)]);
  const isChanged = !isExisting(site) && state.plan[site] !== data.picked[site];
  const toggle = () => {
    switchSite(site);
    part("card").querySelector(":scope > button").focus();
  };
  return [
    element("h3", {}, siteName(site)),
    line(joinedNotes(capital(candidate.one), data.siteLabels[site] && data.siteIds[site]), "small"),
    line(capital(siteStatus(site)) + (isChanged ? " in your plan" : data.chances && !isExisting(site) ? " in the drawn selection" : ""), "big"),
    line(data.chances && !isExisting(site) && `Its chance in the lottery is ${number(100 * data.chances[site])}%.`),
    line(data.compared && !isExisting(site) && `The compared plan ${data.compared[site] ? "picks" : "does not pick"} it.`),
    line(data.value && !isExisting(site) && `Its value is ${number(data.value[site])}.`),
    line(joinedNotes(...cellTexts(site)), "cells"),
    ...reaches.map(([burden, pairs]) => line(reachText(burden, site, pairs))),
    part("trial") && !isExisting(site) && button(state.plan[site] ? "Try without it" : "Try with it", toggle),
    ...spotList({ site }),
    ...(isStanding(site) || data.picked[site] ? [] : whyNot(site)),
    ...(data.rules && !isStanding(site) ? ifAdded(site) : []),
    ...reaches.flatMap(([burden, pairs]) => pairList(burden, `what it ${isStanding(site) ? "puts" : "would put"} on each`, pairs, "agent")),
  ];
}

