// The card of what is chosen.

// With nothing chosen, the worst off are a place to start.
function openingCard() {
  const [{ burden }, loads] = [state, loadsNow()];
  const sign = burden.isBenefit ? -1 : 1;
  const isWorse = (one, other) => (sign * (loads[one] - loads[other]) || peopleOf(one) - peopleOf(other)) > 0;
  const worst = [];
  for (let agent = 0; agent < loads.length; agent++) {
    if (!isCounted(agent, burden) || (worst.length === 5 && !isWorse(agent, worst[4]))) continue;
    worst.splice(worst.findLastIndex((other) => !isWorse(agent, other)) + 1, 0, agent);
    worst.splice(5);
  }
  const { agent, candidate } = data.words;
  const invitation = line(`Choose any ${agent.one} to see its load and the causes, or any ${candidate.one} to see whom it affects.`);
  if (!burden.isBenefit && !loads[worst[0]]) return [invitation];
  return [
    invitation,
    element("h4", {}, titled(burden, `the worst off${state.changes || burden.expected ? `, under ${planName()}` : ""}`)),
    element("ul", { className: "entries" }, ...worst.map((each) => agentEntry(each))),
  ];
}

function startCards() {
  function write() {
    const { chosen } = state;
    const card = !chosen ? openingCard() : isAgent(chosen) ? agentCard(chosen.agent) : siteCard(chosen.site);
    part("card").replaceChildren(...card.filter(Boolean));
    part("card").scrollTop = 0;
  }
  listeners.plan.push(write);
  listeners.burden.push(write);
  listeners.choice.push(write);
}
