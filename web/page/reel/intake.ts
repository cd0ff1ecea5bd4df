import { byId, onClick } from "../dom.ts";
import { baseName, plural } from "../format.ts";
import { background } from "../latest.ts";
import { state, update } from "../state.ts";
import { auditor, inspector } from "../worker/client.ts";
import { type Listing, listDrop, listInput, pickFolder } from "./listing.ts";
import { type Entry, Reel } from "./reel.ts";

const SAMPLE_FRAMES = 48;
const PROGRESS_MS = 300;

/** Counts drops, so that a slow listing gives way to a newer one. */
let drops = 0;

export function selectReel(reel: Reel, index = 0): void {
  update({ reel, index, playing: false, element: undefined, component: undefined, point: null, pinned: false });
}

function isSound({ path }: Entry): boolean {
  return /\.(wav|bwf)$/i.test(path) && !baseName(path).startsWith(".");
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
  const wavs = entries.filter(isSound);
  const [wav] = wavs;
  const others = entries.filter((entry) => !isSound(entry));
  const reels = await findReels(others);
  const sound = (await wav?.open()) ?? null;
  if (drop !== drops) return;
  // A file given alone is judged by its content, whatever its name.
  const [only] = others;
  if (reels.length === 0 && only && others.length === 1) reels.push(loneFile(only));

  const [longest] = reels;
  const notice = wavs.length > 1 ? `The sound is ${wav?.path}. Drop another WAV file to hear that instead.` : null;
  if (longest) {
    update({ reels, sound, notice, fitted: true, view: "header", exposure: 0 });
    selectReel(longest);
  } else if (sound && others.length === 0) {
    update(state.reel ? { sound, notice } : { notice: "Open the frames first, or drop them with the sound." });
  } else if (entries.length === 0) {
    update({ notice: "The folder is empty." });
  } else {
    update({ notice: `There is no DPX file among these ${plural(entries.length, "file")}.` });
  }
}

async function openListings(listings: Listing[]): Promise<void> {
  const drop = ++drops;
  const entries: Entry[] = [];
  const progress = setInterval(() => {
    if (drop === drops) update({ notice: `Listing the folder: ${plural(entries.length, "file")} so far…` });
  }, PROGRESS_MS);
  try {
    for (const listing of listings) {
      for await (const entry of listing) {
        if (drop !== drops) return;
        entries.push(entry);
      }
    }
    await open(entries, drop);
  } finally {
    clearInterval(progress);
  }
}

async function chooseFolder(): Promise<void> {
  const listing = await pickFolder();
  if (listing) await openListings([listing]);
}

function openSample(): Promise<void> {
  const entries = Array.from({ length: SAMPLE_FRAMES }, (_, frame): Entry => {
    const path = `sample.${String(frame).padStart(4, "0")}.dpx`;
    let made: Promise<File> | undefined;
    return { path, open: () => (made ??= auditor.call("sampleFrame", frame, path)) };
  });
  return openListings([entries]);
}

export function startIntake(): void {
  const files = byId("pick-files", HTMLInputElement);
  files.addEventListener("change", () => {
    const entries = listInput(files);
    if (entries.length > 0) background(openListings([entries]));
  });
  const openers = { files: () => files.click(), folder: () => background(chooseFolder()) };
  for (const [what, action] of Object.entries(openers)) {
    for (const opener of document.querySelectorAll(`[data-opens=${what}]`)) opener.addEventListener("click", action);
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
    background(openListings(listDrop(event.dataTransfer)));
  });
}
