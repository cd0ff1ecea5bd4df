import { byId, onClick, setPressed } from "../dom.ts";
import { state, update, watch } from "../state.ts";

/** Sound that is further than this from the picture jumps back into step. */
const TOLERANCE_SECONDS = 0.1;
/** A jump takes a moment to settle; another one before then would only stutter. */
const SETTLING_MS = 500;

// A media element streams the file, so a feature-length WAV takes no memory.
const audio = byId("sound", HTMLAudioElement);
let jumpedAt = Number.NEGATIVE_INFINITY;

/** Keeps the sound playing at the picture's time. */
export function followWithSound(seconds: number): void {
  if (!state.sound || audio.error) return;
  if (!(seconds < audio.duration)) {
    audio.pause();
    return;
  }
  const settled = performance.now() - jumpedAt > SETTLING_MS;
  if (audio.paused || (settled && Math.abs(audio.currentTime - seconds) > TOLERANCE_SECONDS)) {
    audio.currentTime = seconds;
    jumpedAt = performance.now();
  }
  // Playing is refused when a pause overtakes it; a bad file is reported by the error event.
  if (audio.paused) audio.play().catch(() => undefined);
}

export function stopSound(): void {
  audio.pause();
}

export function startSound(): void {
  const mute = byId("mute", HTMLButtonElement);
  onClick("mute", () => {
    audio.muted = !audio.muted;
    setPressed(mute, audio.muted);
  });
  audio.addEventListener("error", () => {
    if (state.sound) update({ notice: `This browser cannot play ${state.sound.name}.` });
  });
  watch(["sound"], () => {
    audio.pause();
    URL.revokeObjectURL(audio.src);
    mute.hidden = !state.sound;
    if (!state.sound) return;
    audio.src = URL.createObjectURL(state.sound);
    mute.title = `Mute ${state.sound.name} (M)`;
  });
}
