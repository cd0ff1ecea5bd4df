import type { Issue } from "../../package/types.ts";
import { byId, fitCanvas, theme } from "../dom.ts";
import { state, watch } from "../state.ts";
import { seek } from "./playback.ts";
import { firstAtLeast, type Reel } from "./reel.ts";

/** Heights in CSS pixels. */
const RULER = 16;
const TRACK = 16;
const NARROWEST_MARK = 2;
const LABEL_SPACING = 90;

/** Where each frame lies along the timeline, in frame widths. */
class Axis {
  readonly starts: Float64Array;
  readonly length: number;

  constructor(reel: Reel) {
    // A stray frame far from the rest must not squeeze them into a corner.
    const widestGap = Math.max(4, Math.ceil(reel.length / 10));
    this.starts = new Float64Array(reel.length);
    let position = 0;
    for (let index = 0; index < reel.length; index++) {
      position += Math.min(reel.gapBefore(index), widestGap);
      this.starts[index] = position++;
    }
    this.length = position;
  }

  /** The left edge of a frame, from 0 to 1. */
  left(index: number): number {
    return (this.starts[index] ?? 0) / this.length;
  }

  right(index: number): number {
    return this.left(index) + 1 / this.length;
  }

  indexAt(fraction: number): number {
    return firstAtLeast(this.starts, Math.floor(fraction * this.length));
  }
}

/** The runs of frames that have an issue of this severity which the whole reel does not share. */
function faultyRuns(reel: Reel, severity: Issue["severity"]): [number, number][] {
  const runs: [number, number][] = [];
  for (const issue of state.report?.issues ?? []) {
    if (issue.severity !== severity) continue;
    const present = issue.frames
      .map(([first, last]): [number, number] => {
        const end = reel.indexOf(last);
        return [reel.indexOf(first), reel.number(end) > last ? end - 1 : end];
      })
      .filter(([first, last]) => first <= last);
    const frames = present.reduce((sum, [first, last]) => sum + last - first + 1, 0);
    // A warning of a break from one frame to the next can be on all of them but the first.
    const exempt = severity === "warning" && reel.length > 2 && present[0]?.[0] === 1 ? 1 : 0;
    if (frames + exempt < reel.length) for (const run of present) runs.push(run);
  }
  return runs;
}

/** A round number of frames, at least `least`. */
function roundInterval(least: number): number {
  const decade = 10 ** Math.floor(Math.log10(Math.max(1, least)));
  return decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
}

function draw(canvas: HTMLCanvasElement, reel: Reel, axis: Axis): void {
  const context = fitCanvas(canvas);
  const width = canvas.clientWidth;
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, width, canvas.clientHeight);
  const bar = (left: number, right: number, top: number, height: number) =>
    context.fillRect(
      Math.floor(left * width),
      top,
      Math.max(NARROWEST_MARK, Math.ceil((right - left) * width)),
      height,
    );

  context.fillStyle = theme("track");
  bar(0, 1, RULER, TRACK);
  for (const severity of ["warning", "error"] as const) {
    context.fillStyle = theme(severity);
    for (const [first, last] of faultyRuns(reel, severity)) bar(axis.left(first), axis.right(last), RULER, TRACK);
  }
  const colours = { empty: theme("well"), gap: theme("gap") };
  for (let index = 1; index < reel.length; index++) {
    if (reel.gapBefore(index) === 0) continue;
    context.fillStyle = colours.empty;
    bar(axis.right(index - 1), axis.left(index), RULER, TRACK);
    context.fillStyle = colours.gap;
    bar(axis.right(index - 1), axis.left(index), RULER + TRACK / 2 - 2, 4);
  }

  context.fillStyle = theme("muted");
  context.font = `10px ${theme("mono")}`;
  const interval = roundInterval((axis.length * LABEL_SPACING) / Math.max(1, width));
  let free = 0;
  for (let index = 0; index < reel.length; index++) {
    if (index > 0 && reel.number(index) % interval !== 0) continue;
    const x = Math.floor(axis.left(index) * width);
    const label = String(reel.number(index));
    const end = x + context.measureText(label).width + 4;
    if (x < free || end > width) continue;
    context.fillRect(x, 4, 1, RULER - 6);
    context.fillText(label, x + 4, 11);
    free = end + 12;
  }
}

export function startTimeline(): void {
  const timeline = byId("timeline", HTMLElement);
  const canvas = byId("timeline-canvas", HTMLCanvasElement);
  const playhead = byId("playhead", HTMLElement);
  let axis: Axis | null = null;

  const redraw = () => {
    if (state.reel && axis) draw(canvas, state.reel, axis);
  };
  watch(["reel"], () => {
    axis = state.reel && new Axis(state.reel);
  });
  watch(["reel", "report"], redraw);
  new ResizeObserver(redraw).observe(canvas);

  watch(["reel", "index"], () => {
    const { reel, index } = state;
    if (!reel || !axis) return;
    playhead.style.translate = `${(axis.left(index) + axis.right(index)) * 50}%`;
    timeline.ariaValueMin = String(reel.number(0));
    timeline.ariaValueMax = String(reel.number(reel.length - 1));
    timeline.ariaValueNow = String(reel.number(index));
  });

  const scrub = (event: PointerEvent) => {
    const box = canvas.getBoundingClientRect();
    if (axis) seek(axis.indexAt((event.clientX - box.left) / box.width));
  };
  timeline.addEventListener("pointerdown", (event) => {
    timeline.setPointerCapture(event.pointerId);
    scrub(event);
  });
  timeline.addEventListener("pointermove", (event) => {
    if (timeline.hasPointerCapture(event.pointerId)) scrub(event);
  });
}
