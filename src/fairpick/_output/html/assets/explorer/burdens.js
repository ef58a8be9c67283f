// The burdens: their pairs, and their loads in words. Sound is held as energy, and only ever shown as a level.

const mainBurden = () => data.burdens[0];
const PLAIN = { unit: "", isLevel: false, cap: null }; // shows a figure that is no load, in place of a burden

// Gives a burden the arrays that `burden_fields.py` packed for it.
function gatherBurden(burden, place) {
  for (const name of ["loads", "expected", "base", "tolerance", "floor", "ceiling"]) burden[name] = data[`${name}${place}`];
  const lengths = data[`pair${place}Lengths`];
  // Some agents may have their pairs without the amounts.
  const amountStarts = startsOf(lengths.map((length, agent) => length * data.weighed[agent]));
  Object.assign(burden, { place, lengths, amountStarts, pairs: matrixOf(`pair${place}`) });
}

function pairAt({ pairs, amountStarts }, agent, at) {
  const place = amountStarts[agent] + at - pairs.starts[agent];
  return { agent, site: pairs.columns[at], amount: data.weighed[agent] ? pairs.values[place] : null };
}

function pairsOfAgent(burden, agent) {
  return Array.from({ length: burden.lengths[agent] }, (_, at) => pairAt(burden, agent, burden.pairs.starts[agent] + at));
}

function pairsOfSite(burden, site) {
  const { starts, columns } = burden.pairs;
  const found = [];
  for (let at = columns.indexOf(site), agent = 0; at >= 0; at = columns.indexOf(site, at + 1)) {
    while (starts[agent + 1] <= at) agent++;
    found.push(pairAt(burden, agent, at));
  }
  return found;
}

// A load in the user's terms. Silence is minus infinity.
const shownAs = ({ isLevel }, load) => (isLevel ? Number((10 * Math.log10(Math.max(load, 0))).toFixed(10)) : load);
const isSilence = ({ isLevel }, load) => isLevel && load <= 0;
const inUnit = ({ unit }, text) => (unit ? `${text} ${unit}` : text);

// A load without its unit, with the digits that put it on the right side of each limit.
function figureOf(burden, load, ...limits) {
  return isSilence(burden, load) ? "silence" : numberBeside(...[load, ...limits].map((each) => shownAs(burden, each)));
}

function amountText(burden, load, ...limits) {
  const figure = figureOf(burden, load, ...limits);
  return Number.isFinite(load) && !isSilence(burden, load) ? inUnit(burden, figure) : figure;
}

// A load that is over the cap only by rounding counts as at it.
function besideCap({ cap }, load) {
  return cap === null ? [load] : [load > cap * (1 + data.tolerances.cap) ? load : Math.min(load, cap), cap];
}

const loadText = (burden, load) => amountText(burden, ...besideCap(burden, load));

// A limit is shown in full, since a rounded one could make a claim false.
function limitText(burden, limit, digits = 15) {
  return inUnit(burden, shownAs(burden, limit).toLocaleString("en-US", { maximumSignificantDigits: digits }));
}

// The colours of levels run over at most this share of the greatest energy, which is 30 dB.
const LEAST_SHADED = 1e-3;
const scaleStart = ({ isLevel, faintest, maxLoad }) => (isLevel ? Math.max(faintest, LEAST_SHADED * maxLoad) : 0);

// The place of a load among its burden's shades. It is past their end if the load is over the report's greatest.
function shadeOf(burden, load) {
  const { isLevel, maxLoad, shades } = burden;
  if (load > maxLoad * (1 + 1e-9)) return shades.length;
  const start = scaleStart(burden);
  const share = !isLevel ? load / maxLoad : start < maxLoad ? Math.log(load / start) / Math.log(maxLoad / start) : 1;
  return clamp(Math.ceil(share * (1 - 1e-9) * shades.length) - 1, 0, shades.length - 1);
}
