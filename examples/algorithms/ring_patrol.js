// Two robots with lights patrol a ring: the green one leads, and the white one follows.
// These are the rules of the bundled `ring-patrol`, after Ooshita and Tixeuil.
//
//   torus-swarm verify --algorithm "exec:node examples/algorithms/ring_patrol.js"

const readline = require("node:readline");

const declaration = {
  ring: 8,
  synchrony: "fsync",
  sight: 1,
  multiplicity: "none",
  colours: "GW",
  goal: "patrol",
  starts: { pictures: ["GW"] },
};

function decide(view) {
  // The robot is on the first node of its row. The row wraps, so its last node is to the left.
  const [, right, left] = view.colours[0];
  const partner = view.colour === "G" ? "W" : "G";
  const towardsPartner = right === partner && !left ? 1 : left === partner && !right ? -1 : 0;
  if (towardsPartner === 0) return { step: [0, 0] };
  if (view.colour === "G") return { step: [0, -towardsPartner], rule: "lead" };
  return { step: [0, towardsPartner], rule: "follow" };
}

console.log(JSON.stringify(declaration));
readline.createInterface({ input: process.stdin }).on("line", (line) => {
  console.log(JSON.stringify(decide(JSON.parse(line))));
});
