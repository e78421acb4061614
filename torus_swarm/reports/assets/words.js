// Numbers and nodes as people read them.

const english = new Intl.NumberFormat("en");

export const number = (value) => english.format(value);
export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
export const place = ([row, col]) => `(${row}, ${col})`;

export function duration(seconds) {
  const [value, unit] = seconds < 1 ? [seconds * 1000, "ms"] : [seconds, "s"];
  return `${number(Number(value.toPrecision(3)))} ${unit}`;
}

/** Round values from `low` to `high`: about `wanted` of them, at least `finest` apart. */
export function ticks(low, high, wanted, finest = 1e-6) {
  const rough = Math.max((high - low) / wanted, finest);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].find((factor) => factor * decade >= rough) * decade;
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from(
    { length },
    (_, index) => Number(((first + index) * step).toPrecision(12)) || 0,
  );
}
