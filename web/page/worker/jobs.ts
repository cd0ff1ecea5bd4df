import * as dpx from "../../package/api.ts";
import { loadNow } from "../../package/module.ts";
import type { Header, Picture, RenderOptions, Source } from "../../package/types.ts";
import { messageOf } from "../format.ts";
import { frameBytes } from "./frame-bytes.ts";
import type { AuditedFrame, Jobs } from "./protocol.ts";

/** What every browser can hold in one bitmap. The viewer asks for finer parts of a larger picture. */
const MOST_PIXELS = 1 << 24;
const LONGEST_SIDE = 8192;
/** The lines that playback's scopes sample. */
const ROUGH_LINES = 160;
const HEX_BYTES = 2048;
const SAMPLE_SIZE = [1280, 720] as const;

let reelAudit: dpx.ReelAudit | null = null;

/** Options that suit this frame, which may lack the element or component chosen on another. */
function adapt(source: Source, wanted: RenderOptions): { picture: Picture; options: RenderOptions } {
  const merged = dpx.describe(source, { recover: true });
  const element = merged.elements.find(({ number }) => number === wanted.element)?.number;
  const picture = element ? dpx.describe(source, { recover: true, element }) : merged;
  const component = picture.components.find((name) => name === wanted.component);
  return { picture, options: { ...wanted, element, component, recover: true } };
}

function headerOf(file: File): Header | null {
  try {
    return dpx.readHeader(file);
  } catch (error) {
    if (dpx.isDpxError(error)) return null;
    throw error;
  }
}

/** Lets the audit report a file that could not be opened, as it does any other. */
function sourceOf({ file }: AuditedFrame): Source {
  if (typeof file !== "string") return file;
  const read = () => {
    throw new Error(file);
  };
  return { size: HEX_BYTES, read };
}

export const jobs: Jobs = {
  start: loadNow,

  async render(frame, request) {
    const source = await frameBytes(frame);
    const { picture, options } = adapt(source, request);
    const region = request.region ?? { x: 0, y: 0, width: picture.uprightWidth, height: picture.uprightHeight };
    const { width, height } = region;
    const least = Math.max(Math.sqrt((width * height) / MOST_PIXELS), width / LONGEST_SIDE, height / LONGEST_SIDE);
    const step = Math.max(request.step ?? 1, Math.ceil(least));
    const bitmap = await createImageBitmap(dpx.toImageData(source, { ...options, region, step }));
    const rough = { ...options, step: Math.ceil(picture.height / ROUGH_LINES) };
    return { picture, tile: { bitmap, region, step }, scopes: request.withScopes ? dpx.scopes(source, rough) : null };
  },

  async scopes(frame, element) {
    const source = await frameBytes(frame);
    return dpx.scopes(source, adapt(source, { element }).options);
  },

  async png(frame, wanted) {
    const source = await frameBytes(frame);
    const { picture, options } = adapt(source, wanted);
    const image = dpx.toImageData(source, options);
    // PNG viewers take pixels to be square. Stretching, rather than squeezing, loses no detail.
    const width = Math.round(image.width * Math.max(1, picture.pixelAspect));
    const height = Math.round(image.height / Math.min(1, picture.pixelAspect));
    try {
      const canvas = new OffscreenCanvas(width, height);
      const bitmap = await createImageBitmap(image, {
        resizeWidth: width,
        resizeHeight: height,
        resizeQuality: "high",
      });
      canvas.getContext("2d", { alpha: picture.linesPresent < picture.height })?.drawImage(bitmap, 0, 0);
      bitmap.close();
      return await canvas.convertToBlob();
    } catch (error) {
      throw new DOMException(`This browser cannot make a PNG of ${width} × ${height}: ${messageOf(error)}`);
    }
  },

  async details(file, profile) {
    const bytes = new Uint8Array(await file.slice(0, HEX_BYTES).arrayBuffer());
    return { file, bytes, header: headerOf(file), report: dpx.audit(file, { name: file.name, profile }) };
  },

  probe(file, point, wanted) {
    const { picture, options } = adapt(file, wanted);
    const inside = point.x < picture.uprightWidth && point.y < picture.uprightHeight;
    return inside ? dpx.probe(file, { ...options, ...point }) : null;
  },

  edit: (file, changes) => new Blob([dpx.edit(file, changes)]),
  sequences: dpx.findSequences,
  sampleFrame: (frame, name) => new File([dpx.edit(dpx.testChart(...SAMPLE_SIZE, frame), { "file-name": name })], name),

  beginAudit(profile) {
    reelAudit?.finish();
    reelAudit = new dpx.ReelAudit({ profile });
  },

  auditFrames(frames) {
    for (const frame of frames) reelAudit?.add(sourceOf(frame), frame);
  },

  auditSound: (wav) => reelAudit?.compareSound(wav),

  finishAudit() {
    const report = reelAudit?.finish() ?? null;
    reelAudit = null;
    return report;
  },
};
