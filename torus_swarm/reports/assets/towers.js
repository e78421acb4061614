// Draws the robots on one node: a few one by one, and more as one disc with their count.

const MOST_SEATS = 4;
const SMALLEST_LABELLED_HOP = 20;
const SMALLEST_SHARED_HOP = 32;
const SMALLEST_HALO = 5;
const NAMED_RADIUS = 8;

/** Where each member of a tower is drawn; undefined if they are too many or too small. */
export function seatsOf([x, y], hop, { members }) {
  if (members.length === 1) return [[x, y]];
  if (members.length > MOST_SEATS || hop < SMALLEST_SHARED_HOP) return undefined;
  const spread = (0.12 + 0.027 * members.length) * hop;
  return members.map((_, seat) => {
    const angle = (2 * Math.PI * (seat + 0.5)) / members.length;
    return [x - spread * Math.sin(angle), y - spread * Math.cos(angle)];
  });
}

/** Draw the robot that the text is about with its number, if nodes are too small for numbers. */
export function drawNamed(pen, centre, hop, member) {
  if (hop < SMALLEST_LABELLED_HOP) drawRobot(pen, centre, NAMED_RADIUS, member, true);
}

export function drawTower(pen, centre, hop, tower) {
  const { members, note, label = `×${members.length}` } = tower;
  const seats = seatsOf(centre, hop, tower);
  const labelled = hop >= SMALLEST_LABELLED_HOP;
  if (members.length === 1) {
    drawRobot(pen, centre, (labelled ? 0.28 : 0.32) * hop, members[0], labelled);
  } else if (seats) {
    pen.disc(centre, 0.41 * hop, "grid");
    seats.forEach((seat, index) => drawRobot(pen, seat, 0.165 * hop, members[index], true));
  } else {
    drawPile(pen, centre, (labelled ? 0.38 : 0.52) * hop, members, labelled && label);
  }
  if (note && labelled) {
    const corner = [centre[0] + 0.3 * hop, centre[1] - 0.36 * hop];
    pen.text(corner, note, Math.max(9, 0.2 * hop), "text", "left");
  }
}

/** Draw a tag (see picture.js) on a node. Each kind of tag has its own corner. */
export function drawTag(pen, [x, y], hop, { kind, ink, text }) {
  const radius = Math.max(0.15 * hop, 3);
  const off = Math.max(0.32 * hop, 5);
  if (kind === "enabled") {
    pen.disc([x - off, y - off], 0.9 * radius, "paper");
    pen.disc([x - off, y - off], 0.7 * radius, ink);
  } else if (kind === "fault") {
    pen.diamond([x - off, y + off], 1.2 * radius, ink);
  } else {
    drawRobot(pen, [x + off, y + off], radius, { label: text, lamp: ink }, radius > 4);
  }
}

function drawRobot(pen, centre, radius, { label, lamp, halo }, labelled) {
  drawHalo(pen, centre, radius, halo);
  pen.disc(centre, Math.max(radius, 0.75), lamp ?? "robot");
  if (lamp) pen.ring(centre, radius, "robot", Math.min(1.5, radius / 4));
  if (labelled && label !== undefined) drawLabel(pen, centre, radius, label, lamp);
}

/** Draw a tower as one disc, in which each colour has a sector in proportion to its robots. */
function drawPile(pen, centre, radius, members, label) {
  const lamps = members.map(({ lamp }) => lamp).sort();
  const halo = members.find((member) => member.halo)?.halo;
  drawRobot(pen, centre, radius, { lamp: lamps[0], halo }, false);
  for (const lamp of new Set(lamps)) {
    const [from, to] = [lamps.indexOf(lamp), lamps.lastIndexOf(lamp) + 1];
    if (from > 0) pen.wedge(centre, 0.96 * radius, from / lamps.length, to / lamps.length, lamp);
  }
  if (label) drawLabel(pen, centre, 0.85 * radius, label, lamps[0]);
}

function drawHalo(pen, centre, radius, ink) {
  if (!ink) return;
  pen.disc(centre, Math.max(1.2 * radius + 2, SMALLEST_HALO), ink);
  pen.disc(centre, radius + Math.min(1.25, radius / 6), "paper");
}

function drawLabel(pen, centre, radius, label, lamp) {
  const size = radius * Math.min(1.3, 2.4 / String(label).length);
  pen.text(centre, label, size, lamp ? "text" : "paper");
}
