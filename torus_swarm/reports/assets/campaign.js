// The page of a campaign.

import { showCauses } from "causes";
import { badge, byId, html, pageData, prose, show, totals } from "dom";
import { plot, seriesStyle } from "plot";
import { shares, tallies } from "tallies";
import { count, number } from "words";

const data = pageData();
const isComparison = data.algorithms.length > 1;
const heading = (name) => html("th", {}, name);
const row = (name, cells) => html("tr", {}, heading(name), ...cells);

function showHead() {
  document.title = `Campaign ${data.name}`;
  show("title", document.title);
  show("verdicts", ...tallies(data.verdicts).map(({ text, tone }) => badge(text, tone)));
  show("facts", data.facts.join(" · "));
  const figures = [
    ["runs", data.runs],
    ["moves", data.moves],
    ["stale moves", data.staleMoves],
    ["failed audits", data.failedAudits],
  ];
  show("totals", ...totals(figures.map(([name, value]) => [name, number(value)])));
}

function showComparison() {
  const { algorithms } = data;
  byId("compared").hidden = !isComparison;
  if (!isComparison) return;
  const runs = count(algorithms[0].comparedRuns, "run");
  show(
    "compared-note",
    "They ran on the same starts and seeds. Moves and rounds are medians over the ",
    `${runs} in which all of them met their goal.`,
  );
  const cells = (content) => algorithms.map((each) => html("td", {}, ...content(each)));
  const spread = (measure) => (algorithm) => {
    const { median, max } = algorithm[measure];
    return [median === undefined ? "–" : `${number(median)} (at most ${number(max)})`];
  };
  show(
    "comparison",
    row(
      "",
      algorithms.map(({ name }) => heading(name)),
    ),
    row(
      "verdicts",
      cells(({ verdicts }) => shares(verdicts)),
    ),
    row("moves", cells(spread("moves"))),
    row("rounds", cells(spread("rounds"))),
  );
}

function showCoverage() {
  const entry = ([name, lines]) => [
    html("dt", {}, name),
    html("dd", {}, ...lines.map((line) => html("p", {}, ...prose(line)))),
  ];
  show("coverage", ...Object.entries(data.coverage).flatMap(entry));
}

/** Rows and columns come in the order of the cells, which is failures first. */
function matrixOf({ name, cells }) {
  const distinct = (field) => [...new Set(cells.map((cell) => cell[field]))];
  const adversaries = distinct("adversary");
  const cell = (adversary, faults) => {
    const found = cells.find((cell) => cell.adversary === adversary && cell.faults === faults);
    return html("td", { "data-column": adversary }, ...(found ? shares(found.verdicts) : []));
  };
  const rows = distinct("faults").map((faults) =>
    row(
      faults,
      adversaries.map((adversary) => cell(adversary, faults)),
    ),
  );
  const table = html("table", {}, row("faults", adversaries.map(heading)), ...rows);
  return [isComparison && html("h3", {}, name), table];
}

function showPlots() {
  byId("cost").hidden = data.plots.length === 0;
  if (data.plots.length === 0) return;
  const entry = ({ name }, index) => html("li", {}, html("i", { style: seriesStyle(index) }), name);
  show("series", ...data.plots[0].series.map(entry));
  show("plots", ...data.plots.map(plot));
}

showHead();
showCauses(data);
showComparison();
showCoverage();
byId("by-adversary").hidden = data.runs === 0;
show("matrix", ...data.algorithms.flatMap(matrixOf));
showPlots();
