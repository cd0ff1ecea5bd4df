import type { Source } from "../../package/types.ts";
import type { FrameFile } from "./protocol.ts";

/** A larger file is read in strips, which is slower but takes no memory. */
const LARGEST_KEPT = 512 << 20;

let kept: { key: string; bytes: Uint8Array } | null = null;

/** A frame's bytes. The last one stays, so that a change of view does not read the disk again. */
export async function frameBytes({ key, file }: FrameFile): Promise<Source> {
  if (file.size > LARGEST_KEPT) return file;
  if (kept?.key !== key) {
    kept = null;
    kept = { key, bytes: new Uint8Array(await file.arrayBuffer()) };
  }
  return kept.bytes;
}
