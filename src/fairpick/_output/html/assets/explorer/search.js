// Finds agents and sites by id or label, whatever the case, the accents and the spaces.

const PLAIN_LETTERS = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ı: "i", ς: "σ", "’": "'" };

function folded(text) {
  const lower = text.toLowerCase();
  if (!/[^!-~]/.test(lower)) return lower;
  return lower
    .normalize("NFKD")
    .replace(/\p{Mn}/gu, "")
    .replace(/[ßæœøłđıς’]/g, (letter) => PLAIN_LETTERS[letter])
    .replace(/\s+/g, " ")
    .trim();
}

const foldedTexts = {};

// The places whose texts, in any of these lists, hold every word that is sought: { exact, partial }.
function matches(sought, ...names) {
  const whole = folded(sought);
  const words = whole.split(" ");
  const lists = names.map((name) => (foldedTexts[name] ??= data[name].map((text) => folded(text ?? ""))));
  const found = { exact: [], partial: [] };
  for (let at = 0; at < lists[0].length; at++) {
    if (!words.every((word) => lists.some((texts) => texts[at].includes(word)))) continue;
    if (data[names[0]][at] === sought) found.exact.unshift(at);
    else found[whole && lists.some((texts) => texts[at] === whole) ? "exact" : "partial"].push(at);
  }
  return found;
}

const matchingSites = (sought) => matches(sought, "siteIds", "siteLabels");

function startSearch() {
  const input = part("find");
  let found = [];
  function list() {
    const isEmpty = !input.value.trim();
    const [sites, agents] = isEmpty ? [] : [matchingSites(input.value), matches(input.value, "agentIds", "agentLabels")];
    const things = (how) => sites[how].map((site) => ({ site })).concat(agents[how].map((agent) => ({ agent })));
    found = isEmpty ? [] : things("exact").concat(things("partial"));
    const total = found.length ? counted(found.length, { one: "match", many: "matches" }) : "Nothing on this page matches";
    part("found-count").textContent = isEmpty ? "" : `${total}.`;
    part("found").replaceChildren();
    appendSome(part("found"), found, (thing) => (isAgent(thing) ? agentEntry(thing.agent) : siteEntry(thing.site)), 20);
  }
  input.addEventListener("input", list);
  input.addEventListener("keydown", (event) => event.key === "Enter" && found.length && choose(found[0], true));
  listeners.plan.push(list);
  listeners.burden.push(list);
}
