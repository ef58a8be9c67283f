// The background map, which lies under the canvas. Nothing is asked of the network until the reader turns it on.

const TILE_PIXELS = 256;
const DEEPEST_ZOOM = 19;
const TILE_PAUSE = 150; // milliseconds that the view must rest before tiles are asked for

class Background {
  constructor(view) {
    Object.assign(this, { view, tiles: new Map(), box: part("background") });
    this.box.checked = false; // whatever the browser remembers
    this.box.addEventListener("change", () => {
      const credit = element("a", { href: "https://www.openstreetmap.org/copyright", target: "_blank", rel: "noopener" }, "OpenStreetMap");
      part("map-credit").replaceChildren(...(this.box.checked ? ["© ", credit, " contributors"] : []));
      this.load();
    });
  }

  follow() {
    if (!this.box.checked) return;
    this.place();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.load(), TILE_PAUSE);
  }

  // The zoom, column and row of each tile in view. Columns run on past the date line.
  inView() {
    const { x, y, scale, width, height } = this.view;
    const zoom = clamp(Math.round(Math.log2((2 * Math.PI * scale) / TILE_PIXELS)), 0, DEEPEST_ZOOM);
    const ends = (middle, pixels) => [-1, 1].map((side) => Math.floor(((middle + (side * pixels) / 2 / scale) / (2 * Math.PI) + 0.5) * 2 ** zoom));
    const [[left, right], [top, bottom]] = [ends(x, width), ends(y, height)];
    const found = [];
    for (let row = Math.max(top, 0); row <= Math.min(bottom, 2 ** zoom - 1); row++) {
      for (let column = left; column <= right; column++) found.push([zoom, column, row]);
    }
    return found;
  }

  load() {
    const wanted = this.box.checked ? this.inView() : [];
    this.tiles = new Map(wanted.map((tile) => [`${tile}`, this.tiles.get(`${tile}`) ?? { tile, image: this.imageOf(tile) }]));
    part("tiles").replaceChildren(...[...this.tiles.values()].map(({ image }) => image));
    this.place();
    this.report();
  }

  imageOf([zoom, column, row]) {
    const around = 2 ** zoom;
    const onerror = ({ target }) => {
      target.hidden = true;
      this.report();
    };
    return element("img", { alt: "", onerror, src: `${this.box.dataset.host}/${zoom}/${((column % around) + around) % around}/${row}.png` });
  }

  report() {
    part("background-fault").textContent = part("tiles").querySelector("[hidden]") ? "Some of its tiles could not be loaded." : "";
  }

  place() {
    for (const { tile: [zoom, column, row], image } of this.tiles.values()) {
      const edges = (at) => [at, at + 1].map((each) => (each / 2 ** zoom - 0.5) * 2 * Math.PI);
      const corners = { x: edges(column), y: edges(row) };
      const [[left, top], [right, bottom]] = [0, 1].map((at) => this.view.pixel(corners, at).map(Math.round));
      Object.assign(image.style, { left: `${left}px`, top: `${top}px`, width: `${right - left}px`, height: `${bottom - top}px` });
    }
  }
}
