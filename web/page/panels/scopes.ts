import type { Scope, Scopes } from "../../package/types.ts";
import { byId, fill, fitCanvas, h, onClick, setPressed, theme, tint } from "../dom.ts";
import { value } from "../format.ts";
import { state, watchInTab } from "../state.ts";

/** Room for the scale's numbers, in CSS pixels. */
const GUTTER = 38;
const INSET = 7;
const DIVISIONS = 4;

const waveform = byId("waveform", HTMLCanvasElement);
const histogram = byId("histogram", HTMLCanvasElement);
let parade = true;

/** The scopes worth drawing: alpha only when it is the component on show. */
function chosen({ scopes }: Scopes): Scope[] {
  const alone = scopes.filter((scope) => scope.component === state.component);
  if (alone.length > 0) return alone;
  return scopes.length > 1 ? scopes.filter((scope) => scope.component !== "A") : scopes;
}

function scaleMark({ low, high }: Scopes, division: number): string {
  const mark = low + ((high - low) * division) / DIVISIONS;
  return value(high - low > 100 ? Math.ceil(mark) : Number(mark.toFixed(2)));
}

function begin(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  const context = fitCanvas(canvas);
  context.reset();
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = `10px ${theme("mono")}`;
  return context;
}

/** One component's waveform as a glowing trace. */
function trace(scope: Scope, { columns, levels }: Scopes): OffscreenCanvas {
  const colour = Number.parseInt(theme(tint(scope.component)).slice(1), 16);
  const image = new ImageData(columns, levels);
  const evenShare = scope.waveform.reduce((sum, hits) => sum + hits, 0) / scope.waveform.length;
  for (let level = 0; level < levels; level++) {
    for (let column = 0; column < columns; column++) {
      const hits = scope.waveform[level * columns + column] ?? 0;
      if (hits === 0) continue;
      const at = ((levels - 1 - level) * columns + column) * 4;
      image.data[at] = colour >> 16;
      image.data[at + 1] = (colour >> 8) & 255;
      image.data[at + 2] = colour & 255;
      // Even a single stray value stays visible.
      image.data[at + 3] = 50 + 205 * (1 - Math.exp(-hits / (3 * evenShare)));
    }
  }
  const canvas = new OffscreenCanvas(columns, levels);
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return canvas;
}

function drawWaveform(scopes: Scopes | null): void {
  const context = begin(waveform);
  if (!scopes) return;
  const width = waveform.clientWidth - GUTTER - INSET;
  const height = waveform.clientHeight - 2 * INSET;
  context.textAlign = "right";
  context.textBaseline = "middle";
  for (let division = 0; division <= DIVISIONS; division++) {
    const y = INSET + Math.round(height * (1 - division / DIVISIONS));
    context.fillStyle = theme("line");
    context.fillRect(GUTTER, y, width, 1);
    context.fillStyle = theme("muted");
    context.fillText(scaleMark(scopes, division), GUTTER - 4, y);
  }
  context.globalCompositeOperation = "lighter";
  context.imageSmoothingQuality = "high";
  const shown = chosen(scopes);
  const lane = parade ? (width + 4) / shown.length : 0;
  shown.forEach((scope, place) => {
    context.drawImage(trace(scope, scopes), GUTTER + place * lane, INSET, parade ? lane - 4 : width, height);
  });
}

function drawHistogram(scopes: Scopes | null): void {
  const context = begin(histogram);
  if (!scopes) return;
  const width = histogram.clientWidth - 2 * INSET;
  const floor = histogram.clientHeight - 16;
  for (let division = 0; division <= DIVISIONS; division++) {
    const x = INSET + Math.round((width * division) / DIVISIONS);
    context.fillStyle = theme("line");
    context.fillRect(x, INSET, 1, floor - INSET);
    context.fillStyle = theme("muted");
    context.textAlign = division === 0 ? "left" : division === DIVISIONS ? "right" : "center";
    context.fillText(scaleMark(scopes, division), x, floor + 12);
  }
  const shown = chosen(scopes);
  const peak = Math.max(1, ...shown.map((scope) => Math.max(...scope.histogram)));
  context.globalCompositeOperation = "lighter";
  for (const { component, histogram: bins } of shown) {
    context.beginPath();
    context.moveTo(INSET, floor);
    bins.forEach((hits, bin) => {
      // On a linear scale one flat area would dwarf all the rest.
      const y = floor - Math.cbrt(hits / peak) * (floor - INSET);
      context.lineTo(INSET + (width * bin) / bins.length, y);
      context.lineTo(INSET + (width * (bin + 1)) / bins.length, y);
    });
    context.lineTo(INSET + width, floor);
    context.fillStyle = `${theme(tint(component))}48`;
    context.fill();
    context.strokeStyle = `${theme(tint(component))}90`;
    context.stroke();
  }
}

function draw(): void {
  const { scopes } = state;
  drawWaveform(scopes);
  drawHistogram(scopes);
  const range = ({ component, min, max }: Scope) =>
    h(
      "span",
      "",
      h("b", `tint ${tint(component)}`, component),
      min !== null && max !== null && ` ${value(min)}${min < 0 ? " to " : "–"}${value(max)}`,
    );
  // Playback measures a sample of the pixels, whose extremes are not the frame's.
  fill(byId("ranges", HTMLElement), ...(scopes && !state.playing ? chosen(scopes).map(range) : []));
  setPressed(byId("parade", HTMLElement), parade);
  setPressed(byId("overlay", HTMLElement), !parade);
}

export function startScopes(): void {
  for (const id of ["parade", "overlay"]) {
    onClick(id, () => {
      parade = id === "parade";
      draw();
    });
  }
  watchInTab("picture", ["scopes", "component"], draw);
  new ResizeObserver(draw).observe(waveform);
}
