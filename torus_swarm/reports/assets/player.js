// Plays a run back: holds the cursor (see story.js), and advances it frame by frame.

const LONGEST_FRAME_MS = 100;

export class Player {
  playing = false;
  /** Whether playback only animates a game's newest moves, and so counts as the present. */
  catchingUp = false;
  /** The speed of playback, in beats a second. */
  speed = 1;
  /** How far the latest move has come, from 0 to 1. */
  progress = 1;
  #frame = null;

  constructor(story, onChange) {
    this.story = story;
    this.onChange = onChange;
    this.cursor = story.first;
  }

  /** Pause at a cursor. If a search found nothing and gives undefined, the cursor stays. */
  seek(cursor = this.cursor) {
    this.stop();
    this.cursor = Math.max(this.story.first, Math.min(this.story.last, cursor));
    this.progress = 1;
    this.onChange();
  }

  stop() {
    cancelAnimationFrame(this.#frame);
    this.playing = this.catchingUp = false;
  }

  get isAtPresent() {
    return this.catchingUp || this.cursor === this.story.last;
  }

  forward() {
    this.seek(this.story.after(this.story.beats, this.cursor) ?? this.story.last);
  }

  back() {
    this.seek(this.story.before(this.story.beats, this.cursor) ?? this.story.first);
  }

  toggle() {
    if (this.playing) return this.seek();
    this.playFrom(this.story.after(this.story.beats, this.cursor) ? this.cursor : this.story.first);
  }

  playFrom(cursor, progress = 1, catchingUp = false) {
    if (progress >= 1 && !this.story.after(this.story.beats, cursor)) return this.seek(Infinity);
    Object.assign(this, { cursor: Math.max(cursor, this.story.first), progress, playing: true });
    this.catchingUp = catchingUp;
    this.#play(performance.now());
  }

  #play(before) {
    this.onChange();
    this.#frame = requestAnimationFrame((now) => {
      const elapsed = Math.max(0, Math.min(now - before, LONGEST_FRAME_MS));
      for (this.progress += (this.speed * elapsed) / 1000; this.progress > 1; this.progress--) {
        const next = this.story.after(this.story.beats, this.cursor);
        if (!next) return this.seek(this.story.last);
        this.cursor = next;
      }
      this.#play(now);
    });
  }
}
