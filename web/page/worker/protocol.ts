import type {
  Changes,
  Header,
  Picture,
  Probe,
  Profile,
  Region,
  RenderOptions,
  Report,
  Scopes,
  Sequence,
} from "../../package/types.ts";

/** A frame on its way to a worker. A `File` loses its identity in a message; `key` stands in. */
export interface FrameFile {
  key: string;
  file: File;
}

/** A decoded part of the upright picture, with one pixel for every `step` across and down. */
export interface Tile {
  bitmap: ImageBitmap;
  region: Region;
  step: number;
}

export interface Rendering {
  picture: Picture;
  tile: Tile;
  scopes: Scopes | null;
}

export interface RenderRequest extends RenderOptions {
  /** Also measure rough scopes, cheap enough for playback. */
  withScopes?: boolean;
}

export interface Details {
  file: File;
  /** `null` when the file is not DPX. */
  header: Header | null;
  /** The start of the file, for the hex view. */
  bytes: Uint8Array;
  report: Report;
}

/** A frame for the reel's audit, or the reason why it could not be opened. */
export interface AuditedFrame {
  name: string;
  number: number;
  file: File | string;
}

/** What a worker does. All decoding happens there, so that the page never freezes. */
export interface Jobs {
  start(module: Uint8Array<ArrayBuffer>): void;
  render(frame: FrameFile, request: RenderRequest): Promise<Rendering>;
  scopes(frame: FrameFile, element: number | undefined): Promise<Scopes>;
  png(frame: FrameFile, options: RenderOptions): Promise<Blob>;
  details(file: File, profile: Profile): Promise<Details>;
  probe(file: File, point: { x: number; y: number }, options: RenderOptions): Probe | null;
  edit(file: File, changes: Changes): Blob;
  sequences(names: string[]): Sequence[];
  sampleFrame(frame: number, name: string): File;
  beginAudit(profile: Profile): void;
  auditFrames(frames: AuditedFrame[]): void;
  auditSound(wav: File): void;
  finishAudit(): Report | null;
}

export interface Call {
  id: number;
  job: keyof Jobs;
  parameters: unknown[];
}

/** `crashed` says that the module stopped half-way, and must not be used again. */
export type Reply = { id: number; result: unknown } | { id: number; error: string; crashed: boolean };
