// What `contents.py` packed. Sites are the candidates, and then the existing sites.

const data = {};
const ARRAYS = { uint8: Uint8Array, uint16: Uint16Array, int32: Int32Array, float64: Float64Array };
const STEPS_A_DEGREE = 1e5;
const EARTH_METRES = 6371008.8;

async function unpack(text) {
  const binary = atob(text);
  const packed = new Uint8Array(binary.length);
  for (let at = 0; at < packed.length; at++) packed[at] = binary.charCodeAt(at);
  const stream = new Response(packed).body.pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  let next = bytes.indexOf(10);
  const [fields, arrays] = JSON.parse(new TextDecoder().decode(bytes.subarray(0, next++)));
  for (const [name, type, length, isDegrees] of arrays) {
    const array = new ARRAYS[type](length);
    const own = new Uint8Array(array.buffer);
    const width = array.BYTES_PER_ELEMENT;
    for (let byte = 0; byte < width; byte++) {
      for (let at = byte; at < own.length; at += width) own[at] = bytes[next++];
    }
    fields[name] = isDegrees ? degreesOf(array) : array;
  }
  return fields;
}

function degreesOf(steps) {
  const degrees = new Float64Array(steps.length);
  for (let at = 0, sum = 0; at < steps.length; at++) {
    sum += steps[at];
    degrees[at] = sum > 1000 * STEPS_A_DEGREE ? NaN : sum / STEPS_A_DEGREE;
  }
  return degrees;
}

function startsOf(lengths) {
  const starts = new Int32Array(lengths.length + 1);
  for (let row = 0; row < lengths.length; row++) starts[row + 1] = starts[row] + lengths[row];
  return starts;
}

const matrixOf = (name) => ({
  starts: startsOf(data[`${name}Lengths`]),
  columns: data[`${name}Columns`],
  values: data[`${name}Values`],
});

async function readData() {
  const parts = [...root.querySelectorAll("script")].map((script) => unpack(script.textContent));
  Object.assign(data, ...(await Promise.all(parts)));
  data.burdens.forEach(gatherBurden);
}

const isExisting = (site) => site >= data.picked.length;
const hasVeto = (agent) => mainBurden().tolerance[agent] === 0 && !data.exempt[agent];
const peopleOf = (agent) => (data.population ? data.population[agent] : 1);
