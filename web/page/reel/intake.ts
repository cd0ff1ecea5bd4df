import { byId, h, onClick } from "../dom.ts";
import { baseName, count, plural } from "../format.ts";
import { background } from "../latest.ts";
import { state, update } from "../state.ts";
import { auditor, inspector } from "../worker/client.ts";
import { entryOf, listDrop } from "./listing.ts";
import { type Entry, Reel } from "./reel.ts";

const SAMPLE_FRAMES = 48;
/** A listing that takes longer than this shows what it has found so far. */
const PREVIEW_AFTER_MS = 250;

/** Counts drops, so that a slow listing gives way to a newer one. */
let drops = 0;

export function selectReel(reel: Reel, index = 0): void {
  update({ reel, index, playing: false, element: undefined, component: undefined, point: null, pinned: false });
}

function isHidden(entry: Entry): boolean {
  return baseName(entry.path).startsWith(".");
}

async function findReels(entries: Entry[]): Promise<Reel[]> {
  const names = entries.map((entry) => entry.path);
  const sequences = await inspector.call("sequences", names);
  return sequences.map((sequence) => new Reel(entries, sequence)).sort((a, b) => b.length - a.length);
}

function loneFile(entry: Entry): Reel {
  return new Reel([entry], { pattern: entry.path, indexes: Uint32Array.of(0), numbers: Float64Array.of(0) });
}

async function open(entries: Entry[], drop: number): Promise<void> {
  const wav = entries.find((entry) => /\.(wav|bwf)$/i.test(entry.path) && !isHidden(entry));
  const others = entries.filter((entry) => entry !== wav);
  const reels = await findReels(others);
  const sound = (await wav?.open()) ?? null;
  if (drop !== drops) return;
  // A file given alone is judged by its content, whatever its name.
  const [only] = others;
  if (reels.length === 0 && only && others.length === 1) reels.push(loneFile(only));

  const [longest] = reels;
  if (longest) {
    update({ reels, sound, notice: null, fitted: true, view: "header", exposure: 0 });
    selectReel(longest);
  } else if (sound && others.length === 0) {
    update(state.reel ? { sound, notice: null } : { notice: "Open the frames first, or drop them with the sound." });
  } else {
    update({ notice: `There is no DPX file among these ${plural(entries.length, "file")}.` });
  }
}

async function openDropped(transfer: DataTransfer): Promise<void> {
  const drop = ++drops;
  const entries: Entry[] = [];
  let nextReport = performance.now() + PREVIEW_AFTER_MS;
  let previewed = false;
  for (const listing of listDrop(transfer)) {
    for await (const entry of listing) {
      if (drop !== drops) return;
      entries.push(entry);
      if (performance.now() < nextReport) continue;
      nextReport = performance.now() + PREVIEW_AFTER_MS;
      if (!previewed) previewed = await preview(entries, drop);
      update({ notice: `Listing the folder: ${count(entries.length)} files so far…` });
    }
  }
  await open(entries, drop);
}

/** Shows one frame while the rest are listed. A part of the list would show gaps that are not there. */
async function preview(entries: Entry[], drop: number): Promise<boolean> {
  const [reel] = await findReels(entries);
  if (!reel || drop !== drops) return false;
  const frame = loneFile(reel.entry(0));
  update({ reels: [frame], sound: null, fitted: true });
  selectReel(frame);
  return true;
}

function openSample(): Promise<void> {
  const entries = Array.from({ length: SAMPLE_FRAMES }, (_, frame): Entry => {
    const path = `sample.${String(frame).padStart(4, "0")}.dpx`;
    let made: Promise<File> | undefined;
    return { path, open: () => (made ??= auditor.call("sampleFrame", frame, path)) };
  });
  return open(entries, ++drops);
}

export function startIntake(): void {
  const folderPicker = Object.assign(h("input"), { type: "file", id: "pick-folder", webkitdirectory: true });
  for (const input of [byId("pick-files", HTMLInputElement), folderPicker]) {
    input.addEventListener("change", () => {
      const entries = Array.from(input.files ?? [], entryOf);
      // Without this, choosing the same file again would not count as a change.
      input.value = "";
      if (entries.length > 0) background(open(entries, ++drops));
    });
    for (const opener of document.querySelectorAll(`[data-opens="${input.id}"]`)) {
      opener.addEventListener("click", () => input.click());
    }
  }
  onClick("sample", () => background(openSample()));

  const highlight = (on: boolean) => document.body.classList.toggle("dragging", on);
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    highlight(true);
  });
  addEventListener("dragleave", (event) =>
    highlight(event.relatedTarget !== null && document.body.matches(".dragging")),
  );
  addEventListener("drop", (event) => {
    highlight(false);
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    background(openDropped(event.dataTransfer));
  });
}
