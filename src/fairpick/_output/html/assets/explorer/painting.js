// Marks and names on a canvas. A mark has a `shape`, a `size` against others, and a `fill` or a `stroke` or both.

const SHAPES = {
  circle: (pen, x, y, radius) => pen.arc(x, y, radius, 0, 2 * Math.PI),
  square: (pen, x, y, radius) => pen.rect(x - radius, y - radius, 2 * radius, 2 * radius),
  triangle: (pen, x, y, radius) => {
    pen.moveTo(x, y - 1.15 * radius);
    pen.lineTo(x + radius, y + 0.7 * radius);
    pen.lineTo(x - radius, y + 0.7 * radius);
    pen.closePath();
  },
};

function paintMark(pen, { shape, size = 1, fill, stroke, weight = 1 }, [x, y], radius) {
  pen.beginPath();
  SHAPES[shape](pen, x, y, size * radius);
  Object.assign(pen, { fillStyle: fill, strokeStyle: stroke, lineWidth: weight * Math.min(radius / 4, 1.1) });
  if (fill) pen.fill();
  if (stroke && (radius > 3 || stroke !== "#fff")) pen.stroke();
}

// Paints groups of { layer, shown, mark, radius } over a blank canvas, by copying each mark's pixels.
// For very many marks, that is far quicker than to have the canvas draw each.
function stampGroups(pen, view, groups) {
  const { width, height } = pen.canvas;
  const ratio = width / view.width;
  const edge = Math.ceil(24 * ratio); // so that no mark in view runs off the image
  const pitch = width + 2 * edge;
  const image = new ImageData(pitch, height + 2 * edge);
  const pixels = new Int32Array(image.data.buffer);
  const scale = view.scale * ratio;
  const [left, top] = [edge + width / 2 - view.x * scale, edge + height / 2 - view.y * scale];
  for (const { layer: { x, y }, shown, mark, radius } of groups) {
    const form = [mark, Math.round(radius * 4) / 4, ratio, pitch];
    const key = JSON.stringify(form);
    if (!stamps.has(key)) stamps.set(key, stampOf(...form));
    const { offsets, colours } = stamps.get(key);
    for (let next = 0; next < shown.length; next++) {
      const middle = ((y[shown[next]] * scale + top) | 0) * pitch + ((x[shown[next]] * scale + left) | 0);
      for (let at = 0; at < offsets.length; at++) pixels[middle + offsets[at]] = colours[at];
    }
  }
  pen.putImageData(image, -edge, -edge);
}

const stamps = new Map();
const stampPen = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });

// The pixels that a mark mostly covers, as offsets from its middle, and their colours.
function stampOf(mark, radius, ratio, pitch) {
  const reach = Math.ceil((radius * (mark.size ?? 1) * 1.2 + 1) * ratio);
  const side = 2 * reach + 1;
  Object.assign(stampPen.canvas, { width: side, height: side });
  stampPen.setTransform(ratio, 0, 0, ratio, side / 2, side / 2);
  paintMark(stampPen, mark, [0, 0], radius);
  const [offsets, colours] = [[], []];
  new Int32Array(stampPen.getImageData(0, 0, side, side).data.buffer).forEach((colour, at) => {
    if (colour >>> 24 < 96) return;
    offsets.push((Math.floor(at / side) - reach) * pitch + (at % side) - reach);
    colours.push(colour | 0xff000000);
  });
  return { offsets: Int32Array.from(offsets), colours: Int32Array.from(colours) };
}

// Writes each { text, pixel, gap, font, colour } beside its mark, in order, if there is still room for it.
// `obstacles` are the { pixel, gap } of marks that no name may cover.
function paintNames(pen, view, names, obstacles) {
  const taken = obstacles.map(({ pixel: [x, y], gap }) => [x - gap, y - gap, 2 * gap, 2 * gap]);
  taken.push([view.width - 48, 0, 48, 124], [0, view.height - 32, 130, 32]); // the buttons and the scale bar
  const isClearOf = (boxes) => ([x, y, width, height]) =>
    x >= 0 && y >= 0 && x + width <= view.width && y + height <= view.height &&
    boxes.every(([left, top, across, down]) => x >= left + across || left >= x + width || y >= top + down || top >= y + height);
  Object.assign(pen, { textBaseline: "middle", lineJoin: "round", lineWidth: 3.5, strokeStyle: "#fff" });
  for (const { text, pixel: [x, y], gap, font, colour, isLeading } of names) {
    const short = text.length > 30 ? `${text.slice(0, 29)}…` : text;
    Object.assign(pen, { font: `${font} system-ui, sans-serif`, fillStyle: colour });
    const [width, height, away] = [pen.measureText(short).width + 6, 16, gap + 0.5];
    const corners = [
      [x - width / 2, y - away - height],
      [x - width / 2, y + away],
      [x + away, y - height / 2],
      [x - away - width, y - height / 2],
    ];
    const boxes = corners.map((corner) => [...corner, width, height]);
    const box = boxes.find(isClearOf(taken)) ?? (isLeading && boxes.find(isClearOf(taken.slice(obstacles.length))));
    if (!box) continue;
    taken.push(box);
    pen.strokeText(short, box[0] + 3, box[1] + height / 2);
    pen.fillText(short, box[0] + 3, box[1] + height / 2);
  }
}
