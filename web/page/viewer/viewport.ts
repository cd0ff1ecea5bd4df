import type { Picture, Region } from "../../package/types.ts";
import { clamp } from "../format.ts";
import type { Point } from "../state.ts";

const MARGIN = 12;
export const ZOOM_RANGE = [1 / 128, 128] as const;

/** Maps the upright picture onto a canvas, in device pixels. */
export class Viewport {
  /** Device pixels per pixel of the picture, across and down. */
  readonly scaleX: number;
  readonly scaleY: number;
  readonly #left: number;
  readonly #top: number;
  readonly #picture: Picture;
  readonly #canvas: HTMLCanvasElement;

  /** `centre` is the point of the picture at the canvas's centre, from 0 to 1 each way. */
  constructor(canvas: HTMLCanvasElement, picture: Picture, zoom: number, centre: Point) {
    this.#canvas = canvas;
    this.#picture = picture;
    this.scaleX = zoom * picture.pixelAspect;
    this.scaleY = zoom;
    // Whole pixels, so that 1:1 is not resampled.
    this.#left = Math.round(canvas.width / 2 - centre.x * picture.uprightWidth * this.scaleX);
    this.#top = Math.round(canvas.height / 2 - centre.y * picture.uprightHeight * this.scaleY);
  }

  static fittingZoom(canvas: HTMLCanvasElement, picture: Picture): number {
    const margins = 2 * MARGIN * devicePixelRatio;
    const across = (canvas.width - margins) / (picture.uprightWidth * picture.pixelAspect);
    return clamp(Math.min(across, (canvas.height - margins) / picture.uprightHeight), 1e-6, ZOOM_RANGE[1]);
  }

  toCanvas({ x, y, width, height }: Region): [number, number, number, number] {
    return [this.#left + x * this.scaleX, this.#top + y * this.scaleY, width * this.scaleX, height * this.scaleY];
  }

  toPicture({ x, y }: Point): Point {
    return { x: (x - this.#left) / this.scaleX, y: (y - this.#top) / this.scaleY };
  }

  /** The pixel under a point of the canvas. */
  pixelAt(point: Point): Point | null {
    const { x, y } = this.toPicture(point);
    const inside = x >= 0 && y >= 0 && x < this.#picture.uprightWidth && y < this.#picture.uprightHeight;
    return inside ? { x: Math.floor(x), y: Math.floor(y) } : null;
  }

  /** The part of the picture that is on the canvas. */
  visible(): Region {
    const { uprightWidth, uprightHeight } = this.#picture;
    const start = this.toPicture({ x: 0, y: 0 });
    const end = this.toPicture({ x: this.#canvas.width, y: this.#canvas.height });
    const x = clamp(Math.floor(start.x), 0, uprightWidth - 1);
    const y = clamp(Math.floor(start.y), 0, uprightHeight - 1);
    return {
      x,
      y,
      width: clamp(Math.ceil(end.x), x + 1, uprightWidth) - x,
      height: clamp(Math.ceil(end.y), y + 1, uprightHeight) - y,
    };
  }
}
