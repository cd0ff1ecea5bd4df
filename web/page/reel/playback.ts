import { clamp } from "../format.ts";
import { look, type Shown, state, update, watch } from "../state.ts";
import { type Client, decoders } from "../worker/client.ts";
import type { Reel } from "./reel.ts";
import { followWithSound, stopSound } from "./sound.ts";
import { decodeFrame, show } from "./still.ts";

/** For files that state no rate. */
const DEFAULT_RATE = 24;
/** Frames decoded before they are due. This bounds the memory that playback takes. */
const FRAMES_AHEAD = 8;
const FRAMES_PER_SCOPE = 6;

export function frameRate(): number {
  return state.shown?.picture?.frameRate ?? DEFAULT_RATE;
}

/** The coarsest power of two that still gives about one sample per screen pixel. */
function proxyStep(): number {
  return 2 ** clamp(Math.floor(Math.log2(1.3 / state.zoom)), 0, 5);
}

/**
 * One run of playback. A tick counts frames since the start and goes on rising when the reel
 * loops. The clock leads: a frame that cannot be ready in time is left out, so sound stays in step.
 */
class Playback {
  readonly #reel: Reel;
  readonly #first = state.index;
  #rate = frameRate();
  readonly #idle = [...decoders];
  readonly #ready = new Map<number, Shown>();
  #shownAt: number[] = [];
  #startedAt: number | null = null;
  #nextTick = 1;
  #shownTick = 0;
  #stopped = false;

  constructor(reel: Reel) {
    this.#reel = reel;
    this.#advance();
  }

  stop(): void {
    this.#stopped = true;
    for (const frame of this.#ready.values()) frame.tile?.bitmap.close();
    stopSound();
  }

  #dueTick(): number {
    return this.#startedAt === null ? 0 : Math.floor(((performance.now() - this.#startedAt) * this.#rate) / 1000);
  }

  #advance(): void {
    if (this.#stopped) return;
    if (this.#startedAt === null && this.#ready.size >= FRAMES_AHEAD) this.#startedAt = performance.now();
    this.#present();
    this.#request();
    requestAnimationFrame(() => this.#advance());
  }

  #request(): void {
    const due = this.#dueTick();
    this.#nextTick = Math.max(this.#nextTick, due + 1);
    while (this.#nextTick <= due + FRAMES_AHEAD && this.#ready.size < FRAMES_AHEAD) {
      const client = this.#idle.pop();
      if (!client) return;
      void this.#decode(client, this.#nextTick++);
    }
  }

  async #decode(client: Client, tick: number): Promise<void> {
    const index = (this.#first + tick) % this.#reel.length;
    const withScopes = state.tab === "picture" && tick % FRAMES_PER_SCOPE === 0;
    const frame = await decodeFrame(client, this.#reel, index, { ...look(), step: proxyStep(), withScopes });
    // The frame at which playback began may be too damaged to state a rate.
    if (this.#startedAt === null) this.#rate = frame.picture?.frameRate ?? this.#rate;
    if (this.#stopped || tick < this.#shownTick) frame.tile?.bitmap.close();
    else this.#ready.set(tick, frame);
    this.#idle.push(client);
    if (!this.#stopped) this.#request();
  }

  #present(): void {
    const due = this.#dueTick();
    const tick = Math.max(...[...this.#ready.keys()].filter((ready) => ready <= due));
    const frame = this.#ready.get(tick);
    if (!frame) return;
    for (const [earlier, skipped] of this.#ready) {
      if (earlier < tick) skipped.tile?.bitmap.close();
      if (earlier <= tick) this.#ready.delete(earlier);
    }
    this.#shownTick = tick;
    show(frame);
    update({ index: frame.index, scopes: frame.scopes ?? state.scopes, achievedRate: this.#measureRate() });
    followWithSound((this.#reel.number(frame.index) - this.#reel.number(0)) / this.#rate);
  }

  #measureRate(): number | null {
    const now = performance.now();
    this.#shownAt = [...this.#shownAt.filter((time) => time > now - 2000), now];
    const span = now - (this.#shownAt[0] ?? now);
    return span < 500 ? null : ((this.#shownAt.length - 1) * 1000) / span;
  }
}

export function seek(index: number): void {
  if (state.reel) update({ playing: false, index: clamp(index, 0, state.reel.length - 1) });
}

export function togglePlayback(): void {
  if (state.reel && state.reel.length > 1) update({ playing: !state.playing });
}

export function startPlayback(): void {
  let playback: Playback | null = null;
  watch(["playing"], () => {
    playback?.stop();
    playback = state.playing && state.reel ? new Playback(state.reel) : null;
    update({ achievedRate: null });
  });
  // A hidden page draws nothing, and its sound would run on alone.
  document.addEventListener("visibilitychange", () => update({ playing: false }));
}
