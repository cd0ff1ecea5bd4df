import { baseName, clamp, messageOf } from "../format.ts";
import { background, latest } from "../latest.ts";
import { state, update, watch } from "../state.ts";
import { auditor } from "../worker/client.ts";
import type { AuditedFrame } from "../worker/protocol.ts";
import type { Reel } from "./reel.ts";

/** How many frames are open at once: few enough that a short reel shows progress too. */
const BATCH_RANGE = [4, 128] as const;

async function openFrame(reel: Reel, index: number): Promise<AuditedFrame> {
  const entry = reel.entry(index);
  return { name: baseName(entry.path), number: reel.number(index), file: await entry.open().catch(messageOf) };
}

function pause(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, 200));
}

/** Audits each reel as it is opened, in the background, so that the timeline can mark its faults. */
export function startReelAudit(): void {
  const audit = latest(async (outdated) => {
    const { reel, profile, sound } = state;
    if (!reel) return;
    await auditor.call("beginAudit", profile);
    const batch = clamp(Math.floor(reel.length / 20), ...BATCH_RANGE);
    for (let first = 0; first < reel.length; first += batch) {
      // Playback needs all of the disk and the processor.
      while (state.playing && !outdated()) await pause();
      const length = Math.min(batch, reel.length - first);
      const frames = await Promise.all(Array.from({ length }, (_, place) => openFrame(reel, first + place)));
      await auditor.call("auditFrames", frames);
      if (outdated()) return;
      update({ audited: first + length });
    }
    if (sound) background(auditor.call("auditSound", sound));
    const report = await auditor.call("finishAudit");
    if (!outdated()) update({ report });
  });
  watch(["reel", "profile", "sound"], () => {
    update({ report: null, audited: 0 });
    audit();
  });
}
