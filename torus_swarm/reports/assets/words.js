// Formats numbers, nodes and names for people to read.

const english = new Intl.NumberFormat("en");

export const number = (value) => english.format(value);
export const plural = (value, noun) => (value === 1 ? noun : `${noun}s`);
export const count = (value, noun) => `${number(value)} ${plural(value, noun)}`;
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const place = (node, { nodeNames }) => nodeNames[node];
export const way = ({ origin, to }, story) => `${place(origin, story)} → ${place(to, story)}`;

/** Describe what a robot did after a look: its change of colour and its move. */
export const deedsOf = ({ light, move }, story) =>
  [light && `turns ${light.colour}`, move && way(move, story)].filter(Boolean).join(", ");

/** Split a name into [text, isSubscript] parts. A subscript follows one letter, as in ℓ_max. */
export const runsOf = (name) =>
  name.split(/(?<=(?<![\p{L}\d])\p{L})_([\w-]+)/u).map((run, index) => [run, index % 2 === 1]);

export function duration(seconds) {
  const [value, unit] = seconds < 1 ? [seconds * 1000, "ms"] : [seconds, "s"];
  return `${number(Number(value.toPrecision(3)))} ${unit}`;
}

/** Choose about `wanted` round values from `low` to `high`, at least `finest` apart. */
export function ticks(low, high, wanted, finest) {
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
