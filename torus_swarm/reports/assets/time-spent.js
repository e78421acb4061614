// Fills in "Where the time went" on a run's page: the plot of latency, the hosts, and the periods.

import { byId, html, show } from "dom";
import { inkOfHost, stateBadge, swatch, tableRow } from "hosts";
import { PERIOD_INKS, describeMoment, plotLatency } from "plot";
import { countWhile } from "story";
import { count, duration, number } from "words";

const milliseconds = (value) => (value === null ? "–" : duration(Number(value.toFixed(value < 1 ? 2 : 1)) / 1000));
const moment = (seconds) => `${seconds.toFixed(2)} s`;

export class TimeSpent {
  #frame;

  /** Show the section. A click on the plot calls `seek` with the cursor of that moment. */
  constructor({ timing, times, firstLookAt }, seek) {
    this.timing = timing;
    byId("time-spent").hidden = false;
    show("warning", timing.warning);
    this.#showHosts();
    this.#showPeriods();
    const canvas = byId("latency");
    canvas.onpointermove = ({ offsetX }) => {
      const text = describeMoment(timing.activity, this.#frame.timeAt(offsetX));
      byId("plot-pointed").textContent = text;
    };
    canvas.onpointerleave = () => (byId("plot-pointed").textContent = "");
    canvas.onclick = ({ offsetX }) => {
      const time = firstLookAt + this.#frame.timeAt(offsetX);
      seek(countWhile(times, (each) => each <= time));
    };
  }

  draw() {
    const { activity, hosts, seconds } = this.timing;
    const view = { hosts: hosts.map(({ name }) => name), seconds: seconds || 1, now: seconds };
    this.#frame = plotLatency(byId("latency"), activity, view);
  }

  #showHosts() {
    const heading = ["host", "robots", "looks", "moves", "look", "p99", "held", "network"];
    const rows = this.timing.hosts.map((host, index) => {
      const waits = [host.look_p50_ms, host.look_p99_ms, host.held_p50_ms, host.network_p50_ms];
      const outages = host.outages ? count(host.outages, "outage") : "";
      return tableRow("td", [
        [swatch(inkOfHost(index)), host.name],
        ...[host.robots, host.looks, host.moves].map(number),
        ...[...waits, host.compute_p50_ms].map(milliseconds),
        host.state === "present" ? outages : stateBadge(host.state),
      ]);
    });
    show("hosts", tableRow("th", [...heading, "compute", ""]), ...rows);
  }

  #showPeriods() {
    const { periods, periodsLeftOut } = this.timing.activity;
    const rows = [...periods]
      .sort((one, other) => one.start - other.start)
      .map(({ kind, label, start, end, strikes, note }) =>
        tableRow("td", [
          [swatch(PERIOD_INKS[kind]), label],
          moment(start),
          end === null ? "the end" : moment(end),
          [strikes > 0 && count(strikes, "strike"), note].filter(Boolean).join(", "),
        ]),
      );
    show(
      "periods",
      periodsLeftOut && html("caption", {}, `${number(periodsLeftOut)} earlier ones are left out.`),
      rows.length && tableRow("th", ["what happened", "from", "until", ""]),
      ...rows,
    );
  }
}
