// The connection to the game's server. It sends one request at a time, once the swarm is quiet.

import { askServer, sleep } from "server";

const [BUSY_POLL_MS, QUIET_POLL_MS] = [50, 1000];
const LONGEST_WAIT_MS = 3000;
const GONE = "The game's server does not answer. Run torus-swarm play again.";

const ask = (path, request) => askServer(path, request, GONE);

export const judgeStart = async (start) => JSON.parse(await ask("/start", start));
export const layoutOf = async (size) => JSON.parse(await ask("/layout", size));

export class Link {
  #queue = Promise.resolve();
  #jobs = 0;
  #text = "";
  #timer;
  /**
   * The time between polls while the swarm is busy. The state of a long game is slow to build, so
   * polling less often leaves the cores to the swarm.
   */
  #busyPollMs = BUSY_POLL_MS;

  constructor({ onState, onAnswer, onRefusal }) {
    Object.assign(this, { onState, onAnswer, onRefusal });
    this.#enqueue(() => this.#refresh());
  }

  /**
   * Queue a request, and resolve to the reason for its refusal, if there is one. `request` may be a
   * function, which is called when its turn comes.
   */
  send(request) {
    this.#jobs++;
    this.#showBusy();
    return this.#enqueue(async () => {
      try {
        const due = typeof request === "function" ? request() : request;
        const answer = due && (await ask("/game", due));
        await this.#settle();
        if (due) this.onAnswer(answer);
      } finally {
        this.#jobs--;
      }
    });
  }

  #enqueue(job) {
    clearTimeout(this.#timer);
    this.#queue = this.#queue
      .then(job)
      .catch(({ message }) => {
        this.onRefusal(message);
        return message;
      })
      .finally(() => this.#pollLater());
    return this.#queue;
  }

  #pollLater() {
    this.#showBusy();
    clearTimeout(this.#timer);
    const isChanging = this.state && (this.#isBusy || this.state.enabled === null);
    const wait = isChanging ? this.#busyPollMs * (this.state.search ? 4 : 1) : QUIET_POLL_MS;
    this.#timer = setTimeout(() => this.#enqueue(() => this.#refresh()), wait);
  }

  /**
   * Poll until the swarm is quiet. This waits for a whole replay, but only a limited time for an
   * adversary or a slow robot.
   */
  async #settle() {
    let deadline = performance.now() + LONGEST_WAIT_MS;
    for (await this.#refresh(); !this.state.status.is_quiet; await this.#refresh()) {
      const { driver } = this.state.status;
      if (driver === "record") deadline = performance.now() + LONGEST_WAIT_MS;
      else if (driver !== "player" || performance.now() > deadline) return;
      await sleep(this.#busyPollMs);
    }
  }

  async #refresh() {
    const asked = performance.now();
    const text = await ask("/game");
    this.#busyPollMs = Math.min(
      Math.max(BUSY_POLL_MS, 2 * (performance.now() - asked)),
      QUIET_POLL_MS,
    );
    if (text === this.#text) return;
    [this.#text, this.state] = [text, JSON.parse(text)];
    this.onState(this.state);
  }

  get #isBusy() {
    return !this.state?.status.is_quiet || Boolean(this.state.search);
  }

  #showBusy() {
    document.body.setAttribute("aria-busy", this.#jobs > 0 || this.#isBusy);
  }
}
