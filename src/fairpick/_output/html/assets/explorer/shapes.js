// Sites that are lines or polygons, and how far an agent is from a site.

let paths; // for each site that has a shape: the { start, end, isRing } of each run of its vertices

function pathsOf(site) {
  if (!paths) {
    paths = new Map();
    const starts = startsOf(data.traceLengths);
    data.traceSites.forEach((own, at) => {
      if (!paths.has(own)) paths.set(own, []);
      paths.get(own).push({ start: starts[at], end: starts[at + 1], isRing: data.traceIsRing[at] });
    });
  }
  return paths.get(site);
}

// `offset(vertex)` gives a vertex in a plane about some point. Returns the `nearest` offset on the shape's
// paths, its `distance`, and whether that point `isInside`, by the even-odd rule.
function nearestOnShape(site, offset) {
  const found = { nearest: null, distance: Infinity, isInside: false };
  for (const { start, end, isRing } of pathsOf(site)) {
    let [x, y] = offset(start);
    for (let at = start; at < end; at++) {
      const [toX, toY] = offset(at);
      const [across, down] = [toX - x, toY - y];
      const share = clamp(-(x * across + y * down) / (across ** 2 + down ** 2) || 0, 0, 1);
      const nearest = [x + share * across, y + share * down];
      const distance = Math.hypot(...nearest);
      if (distance < found.distance) Object.assign(found, { nearest, distance });
      if (isRing && y > 0 !== toY > 0 && x - (y * across) / down > 0) found.isInside = !found.isInside;
      [x, y] = [toX, toY];
    }
  }
  return found;
}

// The latitude and longitude of the part of a site that is nearest to a point.
function partNearest(site, [latitude, longitude]) {
  if (!pathsOf(site) || Number.isNaN(latitude + longitude)) return pointOf("site", site);
  longitude += 360 * Math.round((data.traceLongitudes[pathsOf(site)[0].start] - longitude) / 360);
  const narrowing = Math.cos((latitude * Math.PI) / 180);
  const offset = (at) => [(data.traceLongitudes[at] - longitude) * narrowing, data.traceLatitudes[at] - latitude];
  const { nearest, isInside } = nearestOnShape(site, offset);
  return isInside ? [latitude, longitude] : [latitude + nearest[1], longitude + nearest[0] / narrowing];
}

const nearestPart = ({ agent, site }) => partNearest(site, pointOf("agent", agent));
const metresBetween = (pair) => metresApart(pointOf("agent", pair.agent), nearestPart(pair));

// `pixel(vertex)` says where to paint. Polygons are tinted, so that the agents on them stay in sight.
function paintShape(pen, site, pixel, { colour, width, tint }) {
  const [all, rings] = [new Path2D(), new Path2D()];
  for (const { start, end, isRing } of pathsOf(site)) {
    const path = new Path2D();
    path.moveTo(...pixel(start));
    for (let at = start; at < end; at++) path.lineTo(...pixel(at));
    all.addPath(path);
    if (isRing) rings.addPath(path);
  }
  pen.save();
  Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth: width, lineCap: "round", lineJoin: "round" });
  pen.stroke(all);
  Object.assign(pen, { globalAlpha: tint }).fill(rings, "evenodd");
  pen.restore();
}
