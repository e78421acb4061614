// The page of a campaign.

import { badge, byId, html, pageData, show, toneOf, totals } from "dom";
import { plot, seriesStyle } from "plot";
import { count, number } from "words";

const data = pageData();
const tone = (verdict) => toneOf(data.exitStatus[verdict]);
const distinct = (field) => [...new Set(data.cells.map((cell) => cell[field]))].sort();
const headings = (...names) => html("tr", {}, ...names.map((name) => html("th", {}, name)));
const tallies = (verdicts) =>
  Object.entries(verdicts).map(([name, runs]) => ({
    runs,
    text: `${number(runs)} ${name}`,
    tone: tone(name),
  }));

function showHead() {
  document.title = `Campaign ${data.name}`;
  show("title", document.title);
  show("verdicts", ...tallies(data.verdicts).map(({ text, tone }) => badge(text, tone)));
  const figures = [
    ["runs", data.runs],
    ["moves", data.moves],
    ["stale moves", data.staleMoves],
    ["failed audits", data.failedAudits],
  ];
  show("totals", ...totals(figures.map(([name, value]) => [name, number(value)])));
}

function showMatrix() {
  const adversaries = distinct("adversary");
  const faults = distinct("faults").sort((one, other) => (other === "none") - (one === "none"));
  const cell = (adversary, faults) => {
    const found = data.cells.find((cell) => cell.adversary === adversary && cell.faults === faults);
    const parts = tallies(found?.verdicts ?? {});
    const shares = parts.map(({ runs, tone }) =>
      html("i", { class: tone, style: `flex: ${runs}` }),
    );
    const lines = parts.map(({ text, tone }) => html("p", { class: tone }, text));
    return html("td", {}, html("div", { class: "shares" }, ...shares), ...lines);
  };
  const row = (fault) =>
    html(
      "tr",
      {},
      html("th", {}, fault),
      ...adversaries.map((adversary) => cell(adversary, fault)),
    );
  show("matrix", headings("faults", ...adversaries), ...faults.map(row));
}

function showPlots() {
  const { series } = data.plots[0];
  byId("cost").hidden = series.length === 0;
  if (series.length === 0) return;
  const entry = ({ name }, index) => html("li", {}, html("i", { style: seriesStyle(index) }), name);
  show("series", ...series.map(entry));
  show("plots", ...data.plots.map(plot));
}

function failureRow({ run, link, verdict, audit, torus, robots, adversary, faults, ...notes }) {
  const cells = [
    [link ? html("a", { href: link }, `run\u00a0${run}`) : `run\u00a0${run}`],
    [badge(verdict, tone(verdict)), audit === "passed" ? "" : badge("audit failed", "bad")],
    [`${robots}\u00a0on\u00a0${torus}`],
    [adversary],
    [faults],
    [
      html("p", {}, notes.cause === verdict ? "" : notes.cause),
      html("p", { class: "muted" }, notes.problem ?? ""),
      notes.replay ? html("code", {}, notes.replay) : "",
    ],
  ];
  return html("tr", {}, ...cells.map((content) => html("td", {}, ...content)));
}

function showFailures() {
  const { failures, failureCount, maxFailurePages } = data;
  if (failureCount === 0) return show("failure-note", "None.");
  show(
    "failure-note",
    `${count(failureCount, "run")} did not gather or failed the audit.`,
    failureCount > failures.length &&
      ` The first ${number(failures.length)} are listed here, and results.csv has all.`,
    failureCount > maxFailurePages &&
      ` The first ${maxFailurePages} have a page. For another, run torus-swarm report on its folder.`,
  );
  const names = headings("run", "verdict", "robots", "adversary", "faults", "cause and replay");
  show("failures", names, ...failures.map(failureRow));
}

showHead();
showMatrix();
showPlots();
showFailures();
