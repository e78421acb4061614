// The form in which the player chooses a fault to inject: its kind, its node and its colour.

import { byId, html, prose, show } from "dom";
import { isNode, spelling } from "layout";

const CONSEQUENCE = "After that nobody can win, since the algorithm is no longer to blame.";
const SPARED = "The claim does not cover this robot, for this fault.";

export class FaultChoice {
  #listed = "";

  constructor() {
    byId("fault").onchange = () => this.#describe();
  }

  /** The fields of an order to inject the chosen fault. Those left out are drawn at random. */
  get chosen() {
    const valueOf = (id) => (!byId(id).hidden && byId(id).value) || null;
    return {
      fault: byId("fault").value,
      node: valueOf("fault-node"),
      colour: valueOf("fault-colour"),
    };
  }

  /** List the faults on offer. reports/play/faults.py describes `offers`. */
  show(offers, layout, robot) {
    Object.assign(this, { offers, layout, robot });
    const labels = Object.entries(offers).map(([name, { isClaimed }]) => [
      name,
      isClaimed ? `${name} (claimed)` : name,
    ]);
    // Rebuild the list only if it has changed, so that the player's choice stays.
    if (String(labels) !== this.#listed) {
      this.#listed = String(labels);
      show("fault", ...labels.map(([value, label]) => html("option", { value }, label)));
      const [first] = labels[0];
      byId("fault").value = offers[first].isClaimed ? first : "restart";
    }
    this.#describe();
  }

  /** Aim the fault at a node of the board, if the fault needs one. */
  aimAt(node) {
    if (node && isNode(this.layout, node) && !byId("fault-node").hidden) {
      byId("fault-node").value = spelling(this.layout, node);
    }
  }

  #describe() {
    const name = byId("fault").value;
    const { gloss, takesNode, colours, beyond, spared } = this.offers[name];
    show("fault-gloss", ...prose(`\`${name}\`: ${gloss}`));
    const why = beyond || (spared.includes(this.robot) && SPARED);
    show("fault-warning", ...prose(why && `${why} ${CONSEQUENCE}`));
    const label = why ? "Inject beyond the claim" : "Inject";
    // Replacing the text between press and release would swallow the click.
    if (byId("inject").textContent !== label) byId("inject").textContent = label;
    byId("fault-node").hidden = !takesNode;
    const list = byId("fault-colour");
    if ([...list.options].map(({ value }) => value).join("") !== colours) {
      const option = (value) => html("option", { value }, value || "any colour");
      list.replaceChildren(...["", ...colours].map(option));
    }
    list.hidden = !colours;
  }
}
