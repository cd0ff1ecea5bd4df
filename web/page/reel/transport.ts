import { byId, fill, h, onClick } from "../dom.ts";
import { count, plural, value } from "../format.ts";
import { state, watch } from "../state.ts";
import { frameRate, seek, togglePlayback } from "./playback.ts";

function showReelSummary(): void {
  const { reel, report, audited } = state;
  byId("transport", HTMLElement).hidden = !reel || reel.length === 1;
  if (!reel) return;
  let missing = 0;
  for (let index = 1; index < reel.length; index++) missing += reel.gapBefore(index);
  fill(
    byId("reel-summary", HTMLElement),
    h("span", "", plural(reel.length, "frame")),
    missing > 0 && h("span", "key gap", `${count(missing)} missing`),
    !report && h("span", "", `checking ${Math.floor((100 * audited) / reel.length)}%`),
  );
}

function showPosition(): void {
  const { shown, achievedRate } = state;
  if (!shown) return;
  byId("timecode", HTMLElement).textContent = shown.picture?.timecode ?? "--:--:--:--";
  const number = byId("frame-number", HTMLInputElement);
  if (document.activeElement !== number) number.value = String(shown.reel.number(shown.index));

  const rate = byId("rate", HTMLElement);
  const nominal = `${value(frameRate())} fps${shown.picture?.frameRate ? "" : " assumed"}`;
  const late = achievedRate !== null && achievedRate < frameRate() * 0.96;
  const text = late ? `${Math.round(achievedRate)} of ${nominal}` : nominal;
  if (rate.textContent !== text) rate.textContent = text;
  rate.classList.toggle("late", late);
}

export function startTransport(): void {
  onClick("first", () => seek(0));
  onClick("previous", () => seek(state.index - 1));
  onClick("play", togglePlayback);
  onClick("next", () => seek(state.index + 1));
  onClick("last", () => seek(Number.POSITIVE_INFINITY));

  const number = byId("frame-number", HTMLInputElement);
  number.addEventListener("change", () => {
    if (state.reel && /^\d+$/.test(number.value.trim())) seek(state.reel.indexOf(Number(number.value)));
    number.blur();
    showPosition();
  });

  watch(["playing"], () => {
    const play = byId("play", HTMLButtonElement);
    play.ariaLabel = state.playing ? "Pause" : "Play";
    document.body.classList.toggle("playing", state.playing);
  });
  watch(["reel", "report", "audited"], showReelSummary);
  watch(["shown", "achievedRate"], showPosition);
}
