import { byId, fitCanvas, theme } from "../dom.ts";
import { clamp } from "../format.ts";
import { latest } from "../latest.ts";
import { decodeFrame } from "../reel/still.ts";
import { look, type Point, type Shown, state, update, watch } from "../state.ts";
import { decoder } from "../worker/client.ts";
import type { Tile } from "../worker/protocol.ts";
import { Viewport, ZOOM_RANGE } from "./viewport.ts";

const canvas = byId("picture", HTMLCanvasElement);
const marker = byId("marker", HTMLElement);
let centre: Point = { x: 0.5, y: 0.5 };
/** The visible part in finer detail, where the whole picture is too large to keep at full size. */
let closeUp: { of: Shown; asked: string; tile: Tile } | null = null;
let surround = "";

export function viewport(): Viewport | null {
  const picture = state.shown?.picture;
  return picture ? new Viewport(canvas, picture, state.zoom, centre) : null;
}

/** Moves the picture by a distance in device pixels. */
export function panBy(right: number, down: number): void {
  const view = viewport();
  const picture = state.shown?.picture;
  if (!view || !picture) return;
  centre = {
    x: clamp(centre.x - right / view.scaleX / picture.uprightWidth, 0, 1),
    y: clamp(centre.y - down / view.scaleY / picture.uprightHeight, 0, 1),
  };
  update({ fitted: false });
  draw();
}

/** Zooms, keeping the picture under `anchor` (a point of the canvas) where it is. */
export function zoomTo(zoom: number, anchor?: Point): void {
  const before = state.zoom;
  update({ zoom: clamp(zoom, ...ZOOM_RANGE), fitted: false });
  const growth = state.zoom / before - 1;
  if (anchor) panBy((canvas.width / 2 - anchor.x) * growth, (canvas.height / 2 - anchor.y) * growth);
}

/** Zooms to the next power of two, in (1) or out (-1). */
export function zoomStep(direction: 1 | -1): void {
  const round = direction > 0 ? Math.floor : Math.ceil;
  zoomTo(2 ** (round(Math.log2(state.zoom)) + direction));
}

function paint(context: CanvasRenderingContext2D, view: Viewport, { bitmap, region, step }: Tile): void {
  // Magnified pixels stay square, so that what is seen is what is probed.
  context.imageSmoothingEnabled = Math.min(view.scaleX, view.scaleY) < 1;
  context.imageSmoothingQuality = state.playing ? "low" : "high";
  context.drawImage(bitmap, 0, 0, region.width / step, region.height / step, ...view.toCanvas(region));
}

/** What shows through the lines that a cut file has lost. */
function stripes(context: CanvasRenderingContext2D): CanvasPattern | string {
  const side = 16;
  const tile = new OffscreenCanvas(side, side);
  const pen = tile.getContext("2d");
  if (!pen) return surround;
  pen.fillStyle = theme("track");
  for (let y = 0; y < side; y++) for (const x of [-y, side - y]) pen.fillRect(x, y, side / 4, 1);
  return context.createPattern(tile, "repeat") ?? surround;
}

function draw(): void {
  const context = fitCanvas(canvas, true);
  const { shown } = state;
  if (state.fitted && shown?.picture) {
    centre = { x: 0.5, y: 0.5 };
    const zoom = Viewport.fittingZoom(canvas, shown.picture);
    if (zoom !== state.zoom) {
      update({ zoom });
      return;
    }
  }
  context.fillStyle = surround;
  context.fillRect(0, 0, canvas.width, canvas.height);
  const view = viewport();
  if (view && shown?.tile) {
    if (shown.picture && shown.picture.linesPresent < shown.picture.height) {
      context.fillStyle = stripes(context);
      context.fillRect(...view.toCanvas(shown.tile.region));
    }
    paint(context, view, shown.tile);
    if (closeUp?.of === shown) paint(context, view, closeUp.tile);
  }
  placeMarker();
  refreshCloseUp();
}

const refreshCloseUp = latest(async () => {
  const { shown, playing, zoom } = state;
  const region = viewport()?.visible();
  const step = Math.max(1, Math.floor(1 / zoom));
  if (playing || !region || !shown?.tile || step >= shown.tile.step) return;
  // The tile may come with a coarser step than this, where the region is large.
  const asked = JSON.stringify([region, step]);
  if (closeUp?.of === shown && closeUp.asked === asked) return;
  const { tile } = await decodeFrame(decoder, shown.reel, shown.index, { ...look(), region, step });
  if (!tile) return;
  closeUp?.tile.bitmap.close();
  closeUp = { of: shown, asked, tile };
  draw();
});

function placeMarker(): void {
  const view = viewport();
  const { point, pinned } = state;
  marker.hidden = !view || !point || !pinned;
  if (!view || !point) return;
  const [x, y, width, height] = view.toCanvas({ ...point, width: 1, height: 1 });
  marker.style.left = `${(x + width / 2) / devicePixelRatio}px`;
  marker.style.top = `${(y + height / 2) / devicePixelRatio}px`;
  marker.style.width = `${Math.max(9, width / devicePixelRatio)}px`;
  marker.style.height = `${Math.max(9, height / devicePixelRatio)}px`;
}

export function startViewer(): void {
  surround = theme("surround");
  watch(["shown", "zoom", "fitted"], draw);
  watch(["point", "pinned"], placeMarker);
  new ResizeObserver(draw).observe(canvas);
}
