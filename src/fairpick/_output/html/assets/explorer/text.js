// Numbers, words and elements. The user's text is only ever set as text.

const root = document.getElementById("explorer");
const part = (id) => document.getElementById(id);

// A property such as `onclick` is added as a listener: as a handler, it would cancel the event by returning false.
function element(tag, properties, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.startsWith("on")) made.addEventListener(name.slice(2), value);
    else made[name] = value;
  }
  made.append(...children.filter(Boolean));
  return made;
}

const button = (text, onclick, className = "") => element("button", { type: "button", className, onclick }, text);

// As `vocabulary.number` shows it.
function number(value, digits = data.words.digits) {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "none" : "infinite";
  // Rounding from many digits judges the binary number, as Python does, and not its shortest decimal.
  return formatted(value, (value || 0).toExponential(60), "halfEven", digits);
}

// With as many more digits as it takes to be on the same side of each limit as the value is.
function numberBeside(value, ...limits) {
  for (let digits = data.words.digits; ; digits++) {
    const text = number(value, digits);
    const shown = Number(text.replaceAll(",", ""));
    const isOnSide = (limit) => Math.sign(shown - limit) === Math.sign(value - limit);
    if (digits >= 17 || !Number.isFinite(value) || limits.every(isOnSide)) return text;
  }
}

// As `Vocabulary.bound` shows it: rounded towards its safe side, "floor" or "ceil", unless it is a short decimal.
function boundNumber(bound, side) {
  const short = Number(bound.toPrecision(5));
  return formatted(bound, Math.abs(short - bound) <= 1e-9 * Math.abs(bound) ? short : bound, side);
}

const formats = new Map();

function formatted(value, decimal, roundingMode, digits = data.words.digits) {
  const size = Math.abs(value);
  const beforePoint = size < 1e15 ? Math.floor(Math.log10(size + 0.5)) + 1 : 0;
  const options = {
    maximumSignificantDigits: Math.max(digits, beforePoint),
    notation: size && (size < 1e-4 || size >= 1e15) ? "scientific" : "standard",
    roundingMode,
  };
  const key = JSON.stringify(options);
  if (!formats.has(key)) formats.set(key, new Intl.NumberFormat("en-US", options));
  const text = formats.get(key).format(decimal);
  return text.replace(/E(-?)(\d+)/, (_, sign, power) => `e${sign || "+"}${power.padStart(2, "0")}`);
}

const counted = (count, noun) => `${number(count)} ${count === 1 ? noun.one : noun.many}`;
const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const firstOf = (texts, total, separator = ", ") =>
  texts.join(separator) + (total > texts.length ? `${separator}and ${number(total - texts.length)} more` : "");

function lengthText(metres) {
  const rounded = Number(metres.toPrecision(2));
  return rounded < 1000 ? `${number(rounded)} m` : `${number(rounded / 1000)} km`;
}

const siteName = (site) => data.siteLabels[site] ?? data.siteIds[site];
const agentName = (agent) => data.agentLabels[agent] ?? data.agentIds[agent];
const withLabel = (id, label) => (label ? `${id} (${label})` : id);
const fullSiteName = (site) => withLabel(data.siteIds[site], data.siteLabels[site]);
const fullAgentName = (agent) => withLabel(data.agentIds[agent], data.agentLabels[agent]);

// Appends an element for each item to a list, a batch at a time, with a button for the next batch.
function appendSome(list, items, make, batch, tag = "li") {
  list.append(...items.slice(0, batch).map(make));
  if (items.length <= batch) return list;
  const more = element(tag, {}, button(`Show more (${number(items.length - batch)} left)`, showMore, "link"));
  function showMore() {
    const shown = list.children.length - 1;
    more.remove();
    appendSome(list, items.slice(batch), make, batch * 4, tag);
    list.children[shown].querySelector("button, input")?.focus();
  }
  list.append(more);
  return list;
}
