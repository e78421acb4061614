// Maps events to positions on the timeline's horizontal axis, and tracks the part that is in view.

import { countWhile } from "story";
import { duration, number, ticks } from "words";

const FEWEST_EVENTS_IN_VIEW = 16;

/**
 * The axis, which spaces events evenly or by the clock. A "value" is a position on it: an event's
 * number, or the seconds since the first event shown.
 */
export class Axis {
  byClock = false;
  #zoom = 1;
  /** Where the view begins, as a share of the whole run. */
  #offset = 0;

  constructor(story) {
    this.story = story;
  }

  valueOf(event) {
    const { times, first, last } = this.story;
    if (!this.byClock) return event - first;
    return times[Math.max(first, Math.min(event, last - 1))] - times[first] || 0;
  }

  /** The value some seconds after an event. */
  valueAfter(event, seconds) {
    const { times } = this.story;
    if (this.byClock) return this.valueOf(event) + seconds;
    return this.valueOf(countWhile(times, (time) => time <= times[event] + seconds));
  }

  /** The value at so many seconds after the first look. */
  valueAtTime(seconds) {
    const { times, first, firstLookAt } = this.story;
    return this.valueAfter(first, firstLookAt + seconds - times[first]);
  }

  /** How many events lie at or before a value. */
  cursorAt(value) {
    const { times, first } = this.story;
    if (!this.byClock) return first + Math.floor(value) + 1;
    return countWhile(times, (time) => time - times[first] <= value);
  }

  /** The value of the last event that a cursor includes. */
  valueAt = (cursor) => Math.max(0, this.valueOf(cursor - 1));

  get whole() {
    return this.valueAt(this.story.last) || 1;
  }

  /** Where a value lies in the view, from 0 at its left to 1 at its right. */
  share = (value) => (value / this.whole - this.#offset) * this.#zoom;
  value = (share) => (share / this.#zoom + this.#offset) * this.whole;

  /** Zoom about a value, which stays in its place. */
  zoom(factor, value) {
    const share = this.share(value);
    const most = Math.max(1, (this.story.last - this.story.first) / FEWEST_EVENTS_IN_VIEW);
    this.#zoom = Math.max(1, Math.min(most, this.#zoom * factor));
    this.#put(value, share);
  }

  /** Scroll a value into view if it is outside, and return whether it was. */
  reveal(value) {
    const share = this.share(value);
    const outside = share < 0 || share > 1;
    if (outside) this.#put(value, share < 0 ? 0.8 : 0.2);
    return outside;
  }

  ticks(wanted) {
    if (this.story.rounds && !this.byClock) return this.#roundTicks(wanted);
    const label = this.byClock ? duration : number;
    return ticks(this.value(0), this.value(1), wanted, this.byClock ? 1e-6 : 1).map((value) => ({
      value,
      label: this.byClock && value >= 1 ? `${value} s` : label(value),
    }));
  }

  #roundTicks(wanted) {
    const { story } = this;
    const [low, high] = [0, 1].map((share) => story.roundsAt(this.cursorAt(this.value(share))));
    return ticks(Math.max(story.skipped.rounds + 1, low), high, wanted, 1).map((round) => ({
      value: this.valueOf(story.roundNumbered(round).event),
      label: `round ${number(round)}`,
    }));
  }

  #put(value, share) {
    const offset = value / this.whole - share / this.#zoom;
    this.#offset = Math.max(0, Math.min(1 - 1 / this.#zoom, offset));
  }
}
