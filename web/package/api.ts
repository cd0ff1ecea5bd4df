import type * as bindings from "../generated/dpxkit.js";
import { loaded, usageError } from "./module.ts";
import type {
  Changes,
  DecodeOptions,
  DpxError,
  EncodeOptions,
  Header,
  Picture,
  Pixels,
  Probe,
  ProbeOptions,
  Profile,
  ReadOptions,
  RenderOptions,
  Report,
  SampleArrays,
  Scopes,
  Sequence,
  Source,
} from "./types.ts";

const ARRAYS = { u8: Uint8Array, u16: Uint16Array, f32: Float32Array };

function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** Whether something thrown comes from this package, and so has a `kind`. */
export function isDpxError(error: unknown): error is DpxError {
  return error instanceof Error && error.name === "DpxError";
}

/** Every field, the user data and the metadata. It works on a cut or damaged file too. */
export function readHeader(source: Source): Header {
  return loaded().header(source);
}

/** What the file holds, and which deviations were tolerated. It throws where decoding would. */
export function describe(source: Source, options: ReadOptions = {}): Picture {
  return loaded().picture(source, options);
}

/** The pixels as a typed array. By default these are the file's own code values. */
export function decode<T extends keyof SampleArrays = "u16">(
  source: Source,
  options: DecodeOptions<T> = {},
): Pixels<SampleArrays[T]> {
  const { into, type = "u16" } = options;
  const Samples: { new (buffer: ArrayBuffer): unknown } | undefined = ARRAYS[type];
  if (into && !(Samples && into instanceof Samples)) throw usageError(`\`into\` must be an array of ${type}`);
  const pixels = loaded().decode(source, options, into && bytesOf(into));
  return { ...pixels, data: into ?? new Samples(pixels.data.buffer) };
}

/** An upright preview as 8-bit RGBA, in the layout of `ImageData`. Only lost lines are transparent. */
export function render(source: Source, options: RenderOptions = {}): Pixels<Uint8ClampedArray<ArrayBuffer>> {
  const pixels = loaded().render(source, options);
  return { ...pixels, data: new Uint8ClampedArray(pixels.data.buffer) };
}

/** `render` for a canvas. Node.js has no `ImageData`. */
export function toImageData(source: Source, options: RenderOptions = {}): ImageData {
  if (typeof ImageData === "undefined") throw usageError("there is no ImageData here: use render()");
  const { data, width, height } = render(source, options);
  return new ImageData(data, width, height);
}

/** Every datum as stored, exactly as `dpx dump` prints them. */
export function dump(source: Source, options: ReadOptions = {}): Uint8Array {
  return loaded().dump(source, options);
}

/** One pixel of the upright picture, down to its bits. */
export function probe(source: Source, options: ProbeOptions): Probe {
  return loaded().probe(source, options);
}

/** Histograms and waveforms of every `step`-th pixel of every `step`-th line. */
export function scopes(source: Source, options: ReadOptions & { step?: number | undefined } = {}): Scopes {
  return loaded().scopes(source, options);
}

/** Checks a reel. It reads only headers, and keeps only what it finds. */
export class ReelAudit {
  #audit: bindings.Audit | null;

  constructor(options: { profile?: Profile } = {}) {
    this.#audit = new (loaded().Audit)(options);
  }

  #unfinished(): bindings.Audit {
    if (!this.#audit) throw usageError("this audit has finished");
    return this.#audit;
  }

  /** Takes the next frame, with its file name and the number in it. A bad file becomes an issue. */
  add(source: Source, frame: { name: string; number?: number }): void {
    this.#unfinished().add(source, frame);
  }

  /** Compares the length of the frames so far with that of a WAV file. */
  compareSound(wav: Source): void {
    this.#unfinished().compareSound(wav);
  }

  finish(): Report {
    const audit = this.#unfinished();
    this.#audit = null;
    return audit.finish();
  }
}

/** Checks one frame. `name` is the file's name, which the header should repeat. */
export function audit(source: Source, options: { name: string; profile?: Profile }): Report {
  const reel = new ReelAudit(options);
  reel.add(source, options);
  return reel.finish();
}

/**
 * A copy of the file in which only these fields differ. A value that does not fit is refused, never cut.
 * So is an edit after which other readers could misread the picture, unless it is forced.
 */
export function edit(source: Source, changes: Changes, options: { force?: boolean } = {}): Uint8Array<ArrayBuffer> {
  return loaded().edit(source, changes, options) as Uint8Array<ArrayBuffer>;
}

/** A new, conforming file. */
export function encode(options: EncodeOptions): Uint8Array<ArrayBuffer> {
  const data = options?.data;
  if (![...Object.values(ARRAYS), Uint8ClampedArray].some((Samples) => data instanceof Samples)) {
    throw usageError("`data` must be a Uint8Array, Uint8ClampedArray, Uint16Array or Float32Array");
  }
  return loaded().encode(bytesOf(data), data.BYTES_PER_ELEMENT, options) as Uint8Array<ArrayBuffer>;
}

/** Sorts file names or paths into sequences. Hidden files, and those not named `.dpx`, are left out. */
export function findSequences(names: Iterable<string>): Sequence[] {
  return loaded().sequences(Array.from(names, String));
}

/** A made-up 10-bit log frame with a time code, to try things on. It moves with `frame`. */
export function testChart(width: number, height: number, frame = 0): Uint8Array<ArrayBuffer> {
  return loaded().testChart(width, height, frame) as Uint8Array<ArrayBuffer>;
}
