// Which part of the world the map shows. It is Mercator's projection, in which the equator is 2π long.

const MARGIN = 26; // pixels
const NEIGHBOURS = 25;
const MOST_SCALE = 2 * EARTH_METRES; // half a metre to a pixel

const clamp = (value, least, most) => Math.max(least, Math.min(value, most));

const projected = (name) => projection(data[`${name}Latitudes`], data[`${name}Longitudes`]);

function projection(latitudes, longitudes) {
  const radians = Math.PI / 180;
  const northing = (degrees) => Math.asinh(Math.tan(clamp(degrees, -89, 89) * radians));
  return {
    x: longitudes.map((degrees) => degrees * radians),
    y: latitudes.map((degrees) => -northing(degrees)),
  };
}

// The smallest box around the points of several layers, or null if none of them has coordinates.
function boxAround(...layers) {
  const box = { left: Infinity, right: -Infinity, top: Infinity, bottom: -Infinity };
  for (const { x, y } of layers) {
    for (let at = 0; at < x.length; at++) {
      if (Number.isNaN(x[at] + y[at])) continue;
      box.left = Math.min(box.left, x[at]);
      box.right = Math.max(box.right, x[at]);
      box.top = Math.min(box.top, y[at]);
      box.bottom = Math.max(box.bottom, y[at]);
    }
  }
  return box.left <= box.right ? box : null;
}

// A square around one point of a layer that holds its nearest neighbours in all the layers, and the `others`.
function surroundings({ x, y }, at, layers, others) {
  const distances = (points) => points.x.map((each, other) => Math.max(Math.abs(each - x[at]), Math.abs(points.y[other] - y[at])));
  const nearest = layers.flatMap((layer) => [...distances(layer).sort().subarray(0, NEIGHBOURS)]).filter(Number.isFinite);
  const near = nearest.sort((one, other) => one - other).slice(0, NEIGHBOURS).at(-1);
  const half = distances(others).reduce((most, each) => (each > most ? each : most), near);
  return { left: x[at] - half, right: x[at] + half, top: y[at] - half, bottom: y[at] + half };
}

class View {
  // `x` and `y` are in the middle, and `scale` is pixels to a unit. `world` has all the marks, and some of
  // `range`, which holds it, always stays in view. It opens on `home`.
  constructor(world, range, home, onchange) {
    Object.assign(this, { world, range, home, onchange, width: 0, height: 0 });
  }

  resize(width, height) {
    const isUnmoved = !this.width || this.isAtHome;
    Object.assign(this, { width, height });
    if (isUnmoved) this.show(this.home);
    else this.onchange();
  }

  scaleFor({ left, right, top, bottom }) {
    const fit = Math.min((this.width - 2 * MARGIN) / (right - left), (this.height - 2 * MARGIN) / (bottom - top));
    return Math.min(fit, MOST_SCALE / 4);
  }

  // It zooms out no further than would show `widest`.
  show(box, widest = this.world) {
    this.set((box.left + box.right) / 2, (box.top + box.bottom) / 2, Math.max(this.scaleFor(box), this.scaleFor(widest)));
    this.isAtHome = box === this.home;
  }

  set(x, y, scale) {
    const { left, right, top, bottom } = this.range;
    const [across, down] = [this.width, this.height].map((pixels) => (pixels / 2 - MARGIN) / scale);
    [this.x, this.y] = [clamp(x, left - across, right + across), clamp(y, top - down, bottom + down)];
    Object.assign(this, { scale, isAtHome: false });
    this.onchange();
  }

  pan(across, down) {
    this.set(this.x - across / this.scale, this.y - down / this.scale, this.scale);
  }

  // What is under the pixel stays there.
  zoom(factor, [across, down] = [this.width / 2, this.height / 2]) {
    const scale = clamp(this.scale * factor, this.scaleFor(this.range) / 2, MOST_SCALE);
    const shift = 1 / this.scale - 1 / scale;
    this.set(this.x + (across - this.width / 2) * shift, this.y + (down - this.height / 2) * shift, scale);
  }

  pixel({ x, y }, at) {
    return [(x[at] - this.x) * this.scale + this.width / 2, (y[at] - this.y) * this.scale + this.height / 2];
  }

  // Those of `members`, which are places in a layer, that are in view.
  visible({ x, y }, members) {
    const [across, down] = [this.width, this.height].map((pixels) => (pixels / 2 + 8) / this.scale);
    const [found, middleX, middleY] = [new Int32Array(members.length), this.x, this.y];
    let count = 0;
    for (let next = 0; next < members.length; next++) {
      const at = members[next];
      if (Math.abs(x[at] - middleX) < across && Math.abs(y[at] - middleY) < down) found[count++] = at;
    }
    return found.subarray(0, count);
  }

  get metresAPixel() {
    return EARTH_METRES / Math.cosh(this.y) / this.scale;
  }
}
