// The map: its groups of marks, and what is at a pixel.

const INK = "#1c2430";
const MOST_DRAWN = 3000; // more marks than this are stamped
const ROOM_TO_NAME = { site: 1500, agent: 8000 }; // square pixels for each in view; with less, none is named
const LEADING_NAMES = 5; // these are written even where they cover marks
const FEW_PICKS = 200;
const MOST_TIES = 400;

class LoadMap {
  constructor(canvas) {
    this.pen = canvas.getContext("2d");
    this.layers = { agent: projected("agent"), site: projected("site"), outline: projected("outline"), trace: projected("trace") };
    const world = boxAround(this.layers.agent, this.layers.site, this.layers.trace) ?? { left: 0, right: 0, top: 0, bottom: 0 };
    this.areas = new Areas();
    const range = boxAround({ x: [world.left, world.right], y: [world.top, world.bottom] }, this.areas.northWest, this.areas.southEast);
    this.view = new View(world, range, this.homeIn(world), () => this.redraw());
    this.background = new Background(this.view);
    this.hidden = new Set();
    this.ties = [];
    listeners.plan.push(() => this.regroup());
    listeners.burden.push(() => this.regroup());
    listeners.choice.push((reveal) => {
      this.areas.sought = null;
      this.follow(reveal);
    });
    listeners.area.push((area) => {
      this.areas.sought = area;
      this.view.show(this.areas.boxOf(area), range);
    });
    new ResizeObserver(() => canvas.clientWidth && this.view.resize(canvas.clientWidth, canvas.clientHeight)).observe(canvas);
    for (const kind of ["focus", "blur", "keydown"]) canvas.addEventListener(kind, () => this.redraw());
  }

  // Far points would shrink the rest. So the map opens without them, and says so: a few stray sites, or,
  // where most agents are within reach of a site, the far agents and sites that are in no pair.
  homeIn(world) {
    const { agent, site, trace } = this.layers;
    const only = ({ x, y }, isKept) => ({ x: x.filter((_, at) => isKept(at)), y: y.filter((_, at) => isKept(at)) });
    const span = (box) => Math.max(box.right - box.left, box.bottom - box.top);
    const outside = (box, { x, y }, slack = 0) =>
      x.filter((_, at) => Math.max(box.left - x[at], x[at] - box.right, box.top - y[at], y[at] - box.bottom) > slack).length;
    const reached = only(agent, (at) => !data.listed[at] || data.burdens.some((each) => each.lengths[at] || each.loads[at] || each.isBenefit));
    const reaching = new Uint8Array(site.x.length);
    for (const { pairs } of data.burdens) for (const at of pairs.columns) reaching[at] = 1;
    let home = boxAround(reached, only(site, (at) => reaching[at]), trace) ?? world;
    if (2 * reached.x.length <= agent.x.length || !span(home) || 1.25 * span(home) > span(world)) {
      home = boxAround(agent) ?? world;
      const strays = outside(home, site, span(home) / 25);
      if (!strays || strays > site.x.length / 200) return world;
    }
    const far = [[outside(home, agent), data.words.agent], [outside(home, site), data.words.candidate]];
    const listed = far.filter(([count]) => count).map((each) => counted(...each));
    part("strays").textContent = `Press All to see ${listed.join(" and ")} far from the rest.`;
    return home;
  }

  // Sorts the agents and the sites into groups, each with one mark. Later groups are painted on top.
  regroup() {
    const [{ colours }, { burden }] = [data, state];
    const group = (kind, name, mark) => ({ kind, name, mark, layer: this.layers[kind], members: [] });
    const dot = (name, fill) => group("agent", name, { shape: "circle", fill, stroke: "#fff", weight: 0.6 });
    const [idle, exempt] = [dot(burden.isLevel ? "silence" : `no ${burden.name}`, colours.idle), dot("exempt", colours.exempt)];
    const empty = dot("nobody lives here", colours.empty);
    const beyond = dot(`over the report’s max ${burden.name}`, colours.beyond);
    const loaded = burden.shades.map((shade) => dot(null, shade));
    loadsNow().forEach((load, agent) => {
      const shade = loaded[shadeOf(burden, load)] ?? beyond;
      (data.exempt[agent] ? exempt : data.empty[agent] ? empty : load ? shade : idle).members.push(agent);
    });
    const picked = group("site", "picked", { shape: "triangle", fill: colours.picked, stroke: "#fff" });
    const rejected = group("site", "not picked", { shape: "triangle", size: 0.8, fill: "#fff", stroke: colours.rejected });
    const existing = group("site", "existing", { shape: "square", size: 0.7, fill: colours.existing, stroke: "#fff" });
    const compared = group("site", "compared plan", { shape: "circle", size: 1.45, stroke: colours.compared, weight: 1.8 });
    state.plan.forEach((isPicked, site) => {
      (isExisting(site) ? existing : isPicked ? picked : rejected).members.push(site);
      if (data.compared?.[site]) compared.members.push(site);
    });
    for (const [key, each] of Object.entries({ compared, rejected, existing, picked })) {
      each.shapes = { sites: each.members.filter(pathsOf), style: { colour: colours[key], ...data.shapeStyles[key] } };
    }
    const agents = burden.isBenefit ? [empty, exempt, beyond, ...loaded.reverse(), idle] : [empty, idle, exempt, ...loaded, beyond];
    const isPlaced = ({ layer, members }) => members.some((at) => !Number.isNaN(layer.x[at]));
    this.groups = [...agents, compared, rejected, existing, picked].filter(isPlaced);
    writeLegend(this);
    this.follow(false);
  }

  // The layer and the place of what is chosen.
  get chosen() {
    const [kind, at] = Object.entries(state.chosen ?? {})[0] ?? [];
    return kind && !Number.isNaN(this.layers[kind].x[at]) ? { kind, layer: this.layers[kind], at } : null;
  }

  follow(reveal) {
    const { chosen, view } = this;
    this.ties = chosen ? chosenPairs() : [];
    const ends = this.ties.map(nearestPart);
    this.tieEnds = projection(ends.map(([latitude]) => latitude), ends.map(([, longitude]) => longitude)); // on the sites
    if (reveal && chosen) {
      const vertices = (axis) => (pathsOf(chosen.at) ?? []).flatMap(({ start, end }) => [...this.layers.trace[axis].subarray(start, end)]);
      const along = (axis) =>
        chosen.kind === "agent" ? this.tieEnds[axis] : this.ties.map(({ agent }) => this.layers.agent[axis][agent]).concat(vertices(axis));
      view.show(surroundings(chosen.layer, chosen.at, [this.layers.agent, this.layers.site], { x: along("x"), y: along("y") }));
    }
    this.redraw();
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      if (this.view.width) this.paint();
    });
  }

  // The groups that are switched on, each with the members in view, and a radius that suits how many those are.
  inView() {
    const { view } = this;
    const groups = this.groups.filter(({ kind, name }) => !this.hidden.has(kind === "site" ? name : kind));
    const counts = { agent: 0, site: 0 };
    for (const group of groups) counts[group.kind] += (group.shown = view.visible(group.layer, group.members)).length;
    const spacing = (kind) => Math.sqrt((view.width * view.height) / (counts[kind] + 1));
    const radii = { agent: clamp(0.23 * spacing("agent"), 0.8, 6.5), site: clamp(0.11 * spacing("site"), 1.3, 9) };
    if (counts.site > MOST_DRAWN) groups.sort((one, other) => (one.kind === "agent") - (other.kind === "agent")); // or they would hide the loads
    // A few picks stand out, however many candidates are around them.
    const radiusOf = ({ kind, name, shown }) =>
      Math.max(radii[kind], kind === "site" && name === "picked" && shown.length <= FEW_PICKS ? 5.5 : 0);
    return { groups: groups.map((group) => ({ ...group, radius: radiusOf(group) })), counts, radii };
  }

  paint() {
    const { pen, view } = this;
    const ratio = Math.min(devicePixelRatio, 2);
    const [width, height] = [Math.round(view.width * ratio), Math.round(view.height * ratio)];
    if (pen.canvas.width !== width || pen.canvas.height !== height) Object.assign(pen.canvas, { width, height });
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    pen.clearRect(0, 0, view.width, view.height);
    const { groups, counts, radii } = this.inView();
    const isStamped = ({ kind }) => counts[kind] > MOST_DRAWN;
    const stamped = groups.slice(0, groups.findLastIndex(isStamped) + 1);
    const draw = (kind) => {
      for (const { layer, shown, mark, radius } of groups.slice(stamped.length).filter((group) => group.kind === kind)) {
        for (const at of shown) paintMark(pen, mark, view.pixel(layer, at), radius);
      }
    };
    if (stamped.length) stampGroups(pen, view, stamped);
    this.paintShapes(groups);
    draw("agent");
    this.paintLines();
    draw("site");
    const { chosen } = this;
    const ring = { shape: "circle", stroke: INK, weight: 2 };
    if (chosen) paintMark(pen, ring, view.pixel(chosen.layer, chosen.at), radii[chosen.kind] + 5);
    if (pen.canvas.matches(":focus-visible")) paintMark(pen, { ...ring, shape: "square" }, [view.width / 2, view.height / 2], 4);
    this.paintNames(groups, counts, radii);
    writeScale(view);
    this.background.follow();
  }

  paintShapes(groups) {
    const pixel = (at) => this.view.pixel(this.layers.trace, at);
    for (const { shapes } of groups) shapes?.sites.forEach((site) => paintShape(this.pen, site, pixel, shapes.style));
    const { kind, at } = this.chosen ?? {};
    if (kind === "site" && pathsOf(at)) paintShape(this.pen, at, pixel, { colour: `${INK}50`, width: 8, tint: 0 });
  }

  // The outline, and the ties of what is chosen.
  paintLines() {
    const { pen, view, layers } = this;
    pen.beginPath();
    let next = 0;
    for (const length of data.outlineLengths) {
      for (let at = 0; at < length; at++) pen[at ? "lineTo" : "moveTo"](...view.pixel(layers.outline, next++));
    }
    Object.assign(pen, { strokeStyle: data.colours.outline, lineWidth: 1 }).stroke();
    pen.beginPath();
    for (const [tie, { agent }] of this.ties.entries()) {
      const [from, to] = [view.pixel(this.tieEnds, tie), view.pixel(layers.agent, agent)];
      if (Number.isNaN(from[0] + to[0])) continue;
      pen.moveTo(...(this.ties.length > MOST_TIES ? [to[0] - 1.5, to[1]] : from)); // too many lines would hide all
      pen.lineTo(...to);
    }
    Object.assign(pen, { strokeStyle: this.ties.length > 30 && this.ties.length <= MOST_TIES ? `${INK}40` : `${INK}b0` }).stroke();
  }

  paintNames(groups, counts, radii) {
    const { chosen, view } = this;
    const name = (kind, at, isStrong) => ({
      text: kind === "site" ? siteName(at) : agentName(at),
      pixel: view.pixel(this.layers[kind], at),
      gap: kind === "site" && data.compared?.[at] ? 1.4 * radii.site : radii[kind],
      turn: kind === "site" && data.prominence[at] + (isStrong ? 0 : 1e9),
      font: isStrong ? "600 12px" : "11px",
      colour: isStrong ? INK : "#39424e",
    });
    const names = { site: [], agent: [] };
    for (const { kind, shown, name: title } of groups.toReversed()) {
      if (counts[kind] * ROOM_TO_NAME[kind] > view.width * view.height || title === "compared plan") continue;
      for (const at of shown) {
        if (chosen?.kind !== kind || chosen.at !== at) names[kind].push(name(kind, at, kind === "site" && isStanding(at)));
      }
    }
    names.site.sort((one, other) => one.turn - other.turn);
    for (const each of names.site.slice(0, LEADING_NAMES)) each.isLeading = true;
    const first = chosen ? [{ ...name(chosen.kind, chosen.at, true), gap: radii[chosen.kind] + 6 }] : [];
    if (chosen?.kind === "agent") first[0].text += `: ${figureOf(state.burden, ...besideCap(state.burden, loadsNow()[chosen.at]))}`;
    const some = names.site.slice(0, Math.round(9000 / counts.site ** 1.3)); // fewer, the more crowded it is
    const { sought, others } = this.areas.names(view);
    paintNames(this.pen, view, [...first, ...sought, ...some, ...others, ...names.agent], [...first, ...names.site, ...names.agent]);
  }

  // What is nearest to a pixel, within so many of it. A site wins over the agents under its mark,
  // and an agent's mark over the shape that it lies on.
  thingAt([x, y], reach) {
    const { groups, radii } = this.inView();
    let found = null;
    for (const { kind, layer, shown } of groups) {
      for (const at of shown) {
        const [across, down] = this.view.pixel(layer, at);
        const distance = Math.hypot(across - x, down - y) - (kind === "site" ? radii.site : 0);
        if (distance <= reach) [found, reach] = [{ [kind]: at }, distance];
      }
    }
    const offset = (at) => {
      const [across, down] = this.view.pixel(this.layers.trace, at);
      return [across - x, down - y];
    };
    for (const site of groups.flatMap(({ shapes }) => shapes?.sites ?? [])) {
      const { distance: toEdge, isInside } = nearestOnShape(site, offset);
      const distance = radii.agent + (isInside ? toEdge / (1 + toEdge) : toEdge); // of nested polygons, the inner one
      if (distance < reach) [found, reach] = [{ site }, distance];
    }
    return found;
  }
}
