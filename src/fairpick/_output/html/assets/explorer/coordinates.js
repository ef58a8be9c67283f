// Points on the globe, each a latitude and a longitude: reading one, and what is near it.

const ANGLE = String.raw`([-+]?)(\d+(?:\.\d+)?)\s*(?:°\s*(?:(\d+(?:\.\d+)?)\s*'\s*(?:(\d+(?:\.\d+)?)\s*"\s*)?)?)?([NSEW]?)`;
const POINT = new RegExp(String.raw`^\(?${ANGLE}(?:\s*[,;]\s*|\s+|(?<=[NSEW]))${ANGLE}\)?$`);

// As in 34.05, -118.24 or 34°3'N 118°14'W. The latitude is first, unless it can only be second.
function pointIn(text) {
  const plain = text.trim().toUpperCase().replace(/[−–]/g, "-").replace(/[′’]/g, "'").replace(/[″”]/g, '"').replaceAll("º", "°");
  const parts = /[.,°NS]/.test(plain) && POINT.exec(plain); // two whole numbers alone may be a code
  if (!parts) return null;
  const [first, second] = [parts.slice(1, 6), parts.slice(6)].map(([sign, degrees, minutes = 0, seconds = 0, side]) => ({
    angle: (sign === "-" || /[SW]/.test(side) ? -1 : 1) * (Number(degrees) + minutes / 60 + seconds / 3600),
    side,
  }));
  const isSwapped = /[EW]/.test(first.side) || /[NS]/.test(second.side) || Math.abs(first.angle) > 90;
  const [latitude, longitude] = isSwapped ? [second, first] : [first, second];
  const isSound = Math.abs(latitude.angle) <= 90 && Math.abs(longitude.angle) <= 360 && !/[EW]/.test(latitude.side) && !/[NS]/.test(longitude.side);
  return isSound ? [latitude.angle, longitude.angle] : null;
}

function pointText([latitude, longitude]) {
  const angle = (degrees, sides) => `${Number(Math.abs(degrees).toFixed(5))}° ${sides[Number(degrees < 0)]}`;
  return `${angle(latitude, "NS")}, ${angle(longitude, "EW")}`;
}

const pointOf = (kind, at) => [data[`${kind}Latitudes`][at], data[`${kind}Longitudes`][at]];

// Along the great circle. It is NaN if either is unknown.
function metresApart([latitude, longitude], [toLatitude, toLongitude]) {
  const radians = Math.PI / 180;
  const [from, to, across] = [latitude * radians, toLatitude * radians, (longitude - toLongitude) * radians];
  const half = Math.sin((to - from) / 2) ** 2 + Math.cos(from) * Math.cos(to) * Math.sin(across / 2) ** 2;
  return 2 * EARTH_METRES * Math.asin(Math.min(Math.sqrt(half), 1));
}

// The { thing, metres } of the agents or of the sites, the nearest first.
function nearestTo(point, kind) {
  const found = data[`${kind}Ids`].map((_, at) => ({
    thing: { [kind]: at },
    metres: metresApart(point, kind === "site" ? partNearest(at, point) : pointOf(kind, at)),
  }));
  return found.filter(({ metres }) => metres >= 0).sort((one, other) => one.metres - other.metres);
}

const SAME_SPOT = 10; // metres, within which marks cover each other at any zoom

// The other sites and agents whose marks are where this one's is.
function sharingSpot(thing) {
  const [[ownKind, own]] = Object.entries(thing);
  const point = pointOf(ownKind, own);
  const found = [];
  for (const kind of ["site", "agent"]) {
    data[`${kind}Latitudes`].forEach((latitude, at) => {
      const isNear = Math.abs(latitude - point[0]) < 0.001 && metresApart(point, pointOf(kind, at)) <= SAME_SPOT;
      if (isNear && (kind !== ownKind || at !== own)) found.push({ [kind]: at });
    });
  }
  return found;
}

const ALWAYS_NEAR = 1000; // metres
const AGENTS_AROUND = 5;

// Whether a point is farther from its nearest agent than that one is from its own neighbours.
function isFarFrom({ thing, metres }) {
  return metres > ALWAYS_NEAR && metres > nearestTo(pointOf("agent", thing.agent), "agent").slice(0, AGENTS_AROUND + 1).at(-1).metres;
}

// Whether all the agents lie to one side of a point: north, south, east or west.
function isOutside([latitude, longitude]) {
  const north = data.agentLatitudes.map((each) => each - latitude);
  const east = data.agentLongitudes.map((each) => Math.sin(((each - longitude) * Math.PI) / 180));
  return [north, east].some((offsets) => !offsets.some((each) => each >= 0) || !offsets.some((each) => each <= 0));
}
