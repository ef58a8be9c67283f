// The measures that `measure_fields.py` packed, under any plan. A plan has a 1 for each pick, and a 0 for every other site.

function times({ starts, columns, values }, plan) {
  const sums = new Float64Array(starts.length - 1);
  for (let row = 0; row < sums.length; row++) {
    let sum = 0;
    for (let at = starts[row]; at < starts[row + 1]; at++) sum += values[at] * plan[columns[at]];
    sums[row] = sum;
  }
  return sums;
}

function loadsOf({ pairs, base, tolerance }, plan) {
  return times(pairs, plan).map((sum, row) => {
    const borne = base[row] + sum;
    return borne > 0 ? borne / tolerance[row] : 0;
  });
}

const sumOf = (numbers) => numbers.reduce((sum, each) => sum + each, 0);
const greatestOf = (numbers) => numbers.reduce((most, each) => Math.max(most, each), numbers[0] ?? 0);
const leastOf = (numbers) => numbers.reduce((least, each) => Math.min(least, each), numbers[0] ?? 0);

// How many people a headcount finds in each of its sets.
function headcounts(name, plan) {
  const [room, slack] = [data[`${name}Room`], data[`${name}Slack`]];
  const isPast = (sum, agent) => sum - slack[agent] * Math.abs(sum) > room[agent];
  const areCounted = times(matrixOf(name), plan).map((sum, agent) => isPast(sum, agent) !== data[name].countsKept);
  return times(matrixOf(`${name}People`), areCounted);
}

const MEASURES = {
  total: (name, plan) => data[name].offset + times(matrixOf(name), plan)[0],
  extreme: (name, plan) => {
    const loads = loadsOf({ pairs: matrixOf(name), base: data[`${name}Base`], tolerance: data[`${name}Tolerance`] }, plan);
    return (data[name].isMax ? greatestOf : leastOf)(loads);
  },
  headcount: (name, plan) => sumOf(headcounts(name, plan)),
};

// It is null if the question has no such measure.
const measured = (name, plan) => (data[name] ? MEASURES[data[name].kind](name, plan) : null);
