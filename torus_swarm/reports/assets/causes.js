// A campaign's failures by cause, each with its smallest example first.

import { badge, html, prose, show } from "dom";
import { tone } from "tallies";
import { count, number } from "words";

const CAPTIONS = ["The start", "The end"];

const linked = (text, link) => (link ? html("a", { href: link }, text) : text);

const notes = ({ problem, replay }) => [
  problem ? html("p", { class: "muted" }, problem) : "",
  replay ? html("code", {}, replay) : "",
];

function runItem(failure) {
  const { run, link, robots, space, adversary, faults } = failure;
  const struck = faults === "none" ? "" : `, faults ${faults}`;
  const setting = `: ${count(robots, "robot")} on a ${space}, adversary ${adversary}${struck}`;
  return html("li", {}, html("p", {}, linked(`Run ${run}`, link), setting), ...notes(failure));
}

function exampleItem(example) {
  const { link, robots, space, moves, run, before, reason } = example;
  const size = `: ${count(robots, "robot")} on a ${space}, ${count(moves, "move")}`;
  const had = `Run ${run} had ${count(before.robots, "robot")} and ${count(before.moves, "move")}.`;
  const isSame = before.robots === robots && before.moves === moves;
  const origin = isSame ? `Run ${run} had as many.` : had;
  const name = html("b", {}, linked("Shrunk example", link));
  return html(
    "li",
    { class: "example" },
    html("p", {}, name, size, ". ", html("span", { class: "muted" }, origin)),
    reason ? html("p", { class: "reason" }, ...prose(reason)) : "",
    ...notes(example),
  );
}

const figure = (src, index) =>
  html("figure", {}, html("img", { src, alt: "" }), html("figcaption", {}, CAPTIONS[index]));

function causeBlock({ verdict, audited, cause, algorithm, runs, example, pictures, listed }) {
  const items = [...(example ? [exampleItem(example)] : []), ...listed.map(runItem)];
  const [first, ...others] = items;
  const heading = html(
    "p",
    {},
    badge(verdict, tone(verdict)),
    audited ? "" : badge("audit failed", "bad"),
    html("h3", {}, cause === verdict ? "" : cause),
  );
  const more = html(
    "details",
    {},
    html("summary", {}, count(others.length, example ? "run" : "more run")),
    html("ul", {}, ...others),
  );
  const account = html(
    "div",
    {},
    heading,
    html("p", { class: "muted" }, count(runs, "run"), algorithm ? ` of ${algorithm}` : ""),
    html("ul", {}, first ?? ""),
    others.length ? more : "",
  );
  const figures = html("aside", {}, ...pictures.map(figure));
  return html("article", { class: "cause" }, account, pictures.length ? figures : "");
}

export function showCauses({ causes, failureCount, maxFailuresListed, maxFailurePages }) {
  if (failureCount === 0) return show("failure-note", "None.");
  show(
    "failure-note",
    `${count(failureCount, "run")} missed the goal or failed the audit.`,
    " Run the commands in the campaign's folder.",
    failureCount > maxFailuresListed &&
      ` The first ${number(maxFailuresListed)} are listed here, and results.csv has all.`,
    failureCount > maxFailurePages &&
      ` The first ${maxFailurePages} have a page. For another, run torus-swarm report on its folder.`,
  );
  show("failures", ...causes.map(causeBlock));
}
