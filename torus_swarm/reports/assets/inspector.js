// The panel that explains the latest beat (see story.js). It shows the rule that a robot followed,
// and what the robot saw beside the world in which it acted.

import { drawBoard } from "board";
import { badge, byId, choice, html, keepingFocus, notation, prose, show } from "dom";
import { inkOf } from "picture";
import { differences, pictureOfView, pictureOfWorld, standingOf } from "sights";
import { count, deedsOf, duration, number, place, sentence, way } from "words";
import { World } from "world";

const MOST_ROBOTS_OFFERED = 24;
const MOST_CHANGES_TOLD = 3;

/**
 * Describe the time from a look to its move or change of colour, split into the parts that the
 * trace records. See `TimeSpent`.
 */
function whereTheTimeWent([total, held, compute]) {
  if (total === undefined) return "The run was paused after its look.";
  const time = (microseconds) => duration(microseconds / 1e6);
  if (held === undefined) return `${time(total)} after its look.`;
  const rest = time(Math.max(0, total - held - (compute ?? 0)));
  const others = compute
    ? `${time(compute)} computing, ${rest} on the network`
    : `${rest} computing or on the network`;
  return `${time(total)} after its look: ${time(held)} held by the scheduler, ${others}.`;
}

export class Inspector {
  #beat = null;
  #act;
  #fault;
  #ahead = false;

  constructor(story, timed, onFocus) {
    Object.assign(this, { story, timed, onFocus });
    this.atLook = new World(story);
    this.atLanding = new World(story);
    const [left, top, right, bottom] = story.layout.inner;
    byId("views").classList.toggle("stacked", right - left > 2.5 * (bottom - top));
    byId("own-frame").parentElement.hidden = !story.view.layout;
    byId("own-frame").onchange = () => this.draw();
  }

  get focus() {
    return this.#fault?.robot ?? this.#act?.robot ?? 0;
  }

  /** Show the latest beat at the player's cursor. At the start, show the first beat to come. */
  follow({ cursor }) {
    const fault = this.story.faultAt(cursor);
    const latest = this.story.beatAt(cursor);
    const beat = latest ?? this.story.beats[0];
    if (beat === this.#beat && this.#ahead === !latest && fault === this.#fault) return;
    [this.#beat, this.#ahead, this.#fault] = [beat, !latest, fault];
    this.#act = beat?.acts.find(({ robot }) => robot === this.focus) ?? beat?.acts[0];
    this.draw();
  }

  draw() {
    const endsARound = this.#fault?.event === this.#beat?.event && this.#act?.cycle;
    if (this.#fault && !endsARound) return this.#drawFault(this.#fault);
    const act = this.#act;
    const cycle = act ? act.cycle : this.story.cycles[0];
    const judged = act?.kind === "move" && cycle && !this.story.rounds;
    show("beat-title", this.#ahead && act && "Next. ", this.#title(act));
    show("beat-badge", judged && badge(act.stale ? "stale" : "fresh", inkOf(act)));
    keepingFocus(() => show("actors", ...this.#actors()));
    const rule = cycle?.rule && [
      html("span", { class: "muted" }, "Rule "),
      ...notation(cycle.rule),
    ];
    show("rule", ...(rule || []));
    show("beat-text", this.#account(act), this.#fault && this.#laterFaults());
    byId("views").hidden = !cycle;
    if (cycle) this.#drawViews(cycle, act);
  }

  /** A sentence on the faults that struck robots of this round after they had acted. */
  #laterFaults() {
    const faults = this.story.faultsAt(this.#fault.event + 1);
    return ` After that: ${faults.map(({ name, robot }) => `${name} of robot ${robot}`).join(", ")}.`;
  }

  #drawFault({ name, robot, duration: seconds, event }) {
    const { story } = this;
    const change = story.changes[story.changesAt(event)];
    const kind = change?.event === event && change.kind;
    show(
      "beat-title",
      `Fault: ${name}`,
      robot !== null && `, robot ${robot}`,
      seconds && `, for ${duration(seconds)}`,
      kind === "displace" && `, ${way(change, story)}`,
      kind === "recolour" && `, from ${change.was} to ${change.colour}`,
    );
    show("beat-text", ...prose(sentence(story.faultGlosses[name] ?? "")));
    for (const id of ["beat-badge", "actors", "rule", "views"]) byId(id).hidden = true;
  }

  /** Buttons with which the reader picks one of the robots that acted in the same round. */
  #actors() {
    const acts = new Map(this.#beat?.acts.map((act) => [act.robot, act]));
    if (acts.size < 2) return [];
    const pick = (act) => {
      this.#act = act;
      this.draw();
      this.onFocus();
    };
    return [...acts.values()]
      .slice(0, MOST_ROBOTS_OFFERED)
      .map((act) =>
        choice(`actor-${act.robot}`, `robot ${act.robot}`, act.robot === this.focus, () =>
          pick(act),
        ),
      );
  }

  #title(act) {
    const { story } = this;
    if (!act) return "No robot ever moves";
    const { kind, robot, event, cycle } = act;
    if (kind === "error") return `Robot ${robot} gave no move`;
    if (kind === "displace") return `A fault displaced robot ${robot}, ${way(act, story)}`;
    if (kind === "recolour") return `A fault turned robot ${robot} from ${act.was} to ${act.colour}`;
    const round = story.rounds && number(story.roundsAt(event + 1));
    if (round) return `Round ${round}: robot ${robot}, ${deedsOf(cycle, story) || "stays"}`;
    if (kind === "light") return `Robot ${robot} turns from ${act.was} to ${act.colour}`;
    return `Move ${number(story.movesAt(event + 1))}: robot ${robot}, ${way(act, story)}`;
  }

  #account(act) {
    const { story } = this;
    if (!act)
      return story.cycles[0] && `This was the first look, by robot ${story.cycles[0].robot}.`;
    const isOwn = act.kind === "move" || act.kind === "light";
    if (!act.cycle && isOwn) return "Its look lies before the events that this page shows.";
    if (!act.cycle) return "It did not choose this, and it does not know.";
    const { misread, misread_colour: misreadColour } = act.cycle;
    const phantom = misreadColour ? `, with a robot of colour ${misreadColour}` : "";
    const wrong = misread ? ` The snapshot showed ${place(misread, story)} wrongly${phantom}.` : "";
    return this.#timing(act) + wrong;
  }

  #timing({ kind, event, cycle, spent }) {
    const { story } = this;
    if (kind === "error") return "The algorithm failed on this view.";
    if (kind === "stay") return "Every robot of this round stays.";
    const held = this.timed ? `${whereTheTimeWent(spent)} ` : "";
    if (story.rounds) return `${held}The robots of a round look together, and then act together.`;
    const missed = story.changesMissedBy(cycle, event);
    if (missed.length === 0) return `${held}No change to the world since its look.`;
    const told = missed.slice(0, MOST_CHANGES_TOLD).map((change) => {
      const deed = change.colour ? `turned ${change.colour}` : `went ${way(change, story)}`;
      return `robot ${change.robot} ${deed}`;
    });
    if (missed.length > told.length) told.push("…");
    const seen = differences(this.atLook.seek(cycle.look), this.atLanding.seek(event), cycle);
    const unseen = seen.length ? "" : " Its senses show none of that.";
    return `${held}${count(missed.length, "change")} since its look: ${told.join(", ")}.${unseen}`;
  }

  #drawViews(cycle, act) {
    const { story, atLook, atLanding } = this;
    const event = act?.event ?? cycle.end;
    atLook.seek(cycle.look);
    atLanding.seek(story.rounds ? event + 1 : event);
    const options = {
      ink: act ? inkOf(act) : "held",
      inOwnFrame: byId("own-frame").checked && Boolean(story.view.layout),
      home: atLook.positions[cycle.robot],
      circled: story.rounds ? [] : differences(atLook, atLanding, cycle),
      step: cycle.move?.step,
    };
    const moment = { move: "its move landed", light: "it changed colour", error: "it failed" };
    const then = story.rounds ? "after the round" : `when ${moment[act?.kind] ?? "it stayed"}`;
    show("saw-caption", `What it saw${standingOf(atLook, cycle.robot)}`);
    show("landed-caption", `The world ${then}`);
    byId("differs-key").hidden = Boolean(story.rounds);
    const seen = pictureOfView(atLook, cycle, { ...options, step: story.rounds && options.step });
    drawBoard(byId("saw"), seen, { full: false });
    const landed = pictureOfWorld(atLanding, cycle, {
      ...options,
      step: !story.rounds && options.step,
    });
    drawBoard(byId("landed"), landed, { full: false });
  }
}
