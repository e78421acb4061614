// The live page's panel: the hosts, the active faults, and the buttons that give orders.

import { badge, byId, choice, html, keepingFocus, prose, show } from "dom";
import { inkOfHost, stateBadge, swatch, tableRow } from "hosts";
import { askServer } from "server";
import { duration, number } from "words";

const DELAYS_MS = [0, 1, 5, 20, 100, 500];
const FAULT_OF_BUTTON = {
  slow: "latency",
  cut: "partition",
  pause: "pause",
  restart: "restart",
  crash: "crash",
};

export class OrderPanel {
  /** The chosen target of the next fault: a robot's number, or a host's name. */
  victim;
  #shown = new Map();
  #latencyCells = new Map();

  constructor(run, onChoice) {
    Object.assign(this, { run, onChoice });
    for (const [id, fault] of Object.entries(FAULT_OF_BUTTON)) {
      byId(id).onclick = () => this.#inject(fault);
    }
    byId("victim").onchange = ({ target }) => this.choose(JSON.parse(target.value));
    byId("stop-run").onclick = () => this.#give({ type: "switch", action: "stop" });
    byId("pause-run").onclick = () =>
      this.#give({ type: "switch", action: run.state === "paused" ? "resume" : "pause" });
    byId("delay").onchange = ({ target }) => {
      this.#give({ type: "delay", milliseconds: Number(target.value) });
      target.selectedIndex = 0;
    };
  }

  choose(victim) {
    this.victim = victim;
    byId("victim").value = JSON.stringify(victim);
    this.onChoice();
  }

  /** Choose one of the robots that were clicked. Repeated clicks on a tower take each in turn. */
  chooseAmong(robots) {
    if (robots.length) this.choose(robots[(robots.indexOf(this.victim) + 1) % robots.length]);
  }

  update() {
    const { run } = this;
    this.victim ??= run.hostNames[0];
    byId("orders").disabled = run.isOver || this.victim === undefined;
    this.#ifChanged("pause", run.state === "paused", (isPaused) =>
      show("pause-run", isPaused ? "Resume the run" : "Pause the run"),
    );
    this.#ifChanged("delay", run.delay, (delay) => this.#offerDelays(delay));
    this.#ifChanged("victims", run.hostNames, (hosts) => this.#offerVictims(hosts));
    this.#ifChanged("hosts", [run.hosts, this.victim], () => this.#showHosts());
    this.#ifChanged("faults", run.isOver ? [] : run.faults, (faults) => this.#showFaults(faults));
    for (const [host, [whole, network]] of this.#latencyCells) {
      const latency = run.latencyOf(host);
      const share = latency !== undefined && run.network[host];
      whole.textContent = latency === undefined ? "–" : duration(latency / 1000);
      network.textContent = share ? duration(share) : "–";
    }
  }

  /**
   * Rebuild a part of the panel only if its value has changed. Replacing a button between press and
   * release would swallow the click.
   */
  #ifChanged(part, value, rebuild) {
    const text = JSON.stringify(value);
    if (this.#shown.get(part) === text) return;
    this.#shown.set(part, text);
    keepingFocus(() => rebuild(value));
  }

  #offerDelays(current) {
    const options = DELAYS_MS.map((value) => html("option", { value }, `${value} ms`));
    show("delay", html("option", { disabled: "", selected: "" }, current || "none"), ...options);
  }

  #offerVictims(hosts) {
    const option = (victim, text) => html("option", { value: JSON.stringify(victim) }, text);
    show(
      "victim",
      ...hosts.map((host) => option(host, `host ${host}`)),
      ...this.run.robots.map((_, robot) => option(robot, `robot ${robot}`)),
    );
    byId("victim").value = JSON.stringify(this.victim);
  }

  #showHosts() {
    const cells = () => [html("span", {}), html("span", {})];
    this.#latencyCells = new Map(this.run.hostNames.map((name) => [name, cells()]));
    const rows = this.run.hosts.map(({ name, state, robots }, index) =>
      tableRow("td", [
        [
          swatch(inkOfHost(index)),
          choice(`host-${index}`, name, name === this.victim, () => this.choose(name)),
        ],
        number(robots),
        ...this.#latencyCells.get(name),
        stateBadge(state),
      ]),
    );
    show("hosts", tableRow("th", ["host", "robots", "look latency", "network", "state"]), ...rows);
  }

  #showFaults(faults) {
    const items = faults.map(({ id, spec, isActive }) => {
      const heal = html("button", { id: `heal-${id}` }, isActive ? "Heal" : "Cancel");
      heal.onclick = () => this.#give({ type: "heal", id });
      return html("li", {}, html("code", {}, spec), isActive ? "" : badge("waiting", "wall"), heal);
    });
    show("faults", ...(items.length ? items : [html("li", { class: "muted" }, "None.")]));
  }

  #inject(fault) {
    this.#give({
      type: "inject",
      fault,
      victim: this.victim,
      milliseconds: Number(byId("milliseconds").value),
      direction: byId("direction").value || null,
      seconds: Number(byId("seconds").value) || null,
    });
  }

  async #give(order) {
    try {
      const command = await askServer("/order", order, "The page's server does not answer.");
      show("message", "Done. The same as a command:", html("br", {}), html("code", {}, command));
      byId("message").className = "notice held";
    } catch ({ message }) {
      show("message", ...prose(message));
      byId("message").className = "notice bad";
    }
  }
}
