import { execFileSync } from "node:child_process";
import { linkSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect } from "@playwright/test";
import { dpxFile, gradient, stampTime } from "./support/files.ts";
import { test } from "./support/inspector.ts";
import { folderOf, installedPackage, setting } from "./support/settings.ts";

const dpx = await installedPackage();

const PLAYED_FRAMES = 48;
const PLAYED_SECONDS = 8;
const LISTED_FRAMES = 100_000;

function report(measure: string, result: string, target: string): void {
  process.stdout.write(`| ${measure} | ${result} | ${target} |\n`);
}

function medianMilliseconds(action: () => void): number {
  const times = Array.from({ length: 31 }, () => {
    const start = performance.now();
    action();
    return performance.now() - start;
  });
  return times.sort((a, b) => a - b)[15] ?? 0;
}

test("size and decoding", () => {
  process.stdout.write("| Measure | Result | Target |\n|---|---|---|\n");
  const module = readFileSync(join(setting("DPXKIT_WEB_PROJECT"), "node_modules/dpxkit/dpxkit.wasm"));
  report("Module, gzipped", `${Math.round(gzipSync(module).length / 1000)} KB`, "under 250 KB");

  const file = dpxFile({ width: 4096, height: 3112 });
  const native = Number(execFileSync(setting("DPXKIT_NATIVE_DECODE"), [join(folderOf({ file }), "file")]));
  const into = dpx.decode(file).data;
  const wasm = medianMilliseconds(() => dpx.decode(file, { into }));
  expect([...into.subarray(-3)]).toEqual(gradient(4095, 3111));
  const times = `${wasm.toFixed(1)} ms in Node.js, ${native.toFixed(1)} ms native: ${(wasm / native).toFixed(2)} times`;
  report("Decoding 4096x3112 10-bit RGB, one thread", times, "at most 2 times");
});

test("playback", async ({ inspector, page }) => {
  const folder = folderOf({});
  const file = dpxFile({ width: 2048, height: 1556 });
  for (let frame = 0; frame < PLAYED_FRAMES; frame++) {
    stampTime(file, frame);
    writeFileSync(join(folder, `scan.${1000 + frame}.dpx`), file, { flush: true });
  }
  await inspector.dropPaths(folder);
  await expect(page.locator("#reel-summary")).toHaveText(`${PLAYED_FRAMES} frames`);
  await page.keyboard.press("Space");
  // The time code changes when, and only when, a new picture is drawn.
  const rate = await page.locator("#timecode").evaluate(
    (timecode, seconds) =>
      new Promise<number>((resolve) => {
        const times: number[] = [];
        new MutationObserver(() => {
          const span = (performance.now() - (times[0] ?? performance.now())) / 1000;
          if (span >= seconds) resolve(times.length / span);
          times.push(performance.now());
        }).observe(timecode, { childList: true });
      }),
    PLAYED_SECONDS,
  );
  report("Playing 2048x1556 10-bit log, fitted, with scopes", `${rate.toFixed(1)} frames a second`, "24");
});

test("a long reel", async ({ inspector, page }) => {
  const folder = folderOf({});
  const path = (frame: number) => join(folder, `scan.${String(frame).padStart(7, "0")}.dpx`);
  for (let frame = 0; frame < LISTED_FRAMES; frame++) {
    // File systems limit the links to one file.
    if (frame % 1000 === 0) writeFileSync(path(frame), dpxFile());
    else linkSync(path(frame - 1), path(frame));
  }
  const start = performance.now();
  await inspector.dropPaths(folder);
  await page.waitForFunction(() => document.querySelector("#facts")?.textContent, null, { polling: 50, timeout: 0 });
  const seconds = (performance.now() - start) / 1000;
  await expect(page.locator("#reel-summary")).toContainText("100,000 frames");
  report("A dropped folder of 100,000 frames, until it can be scrubbed", `${seconds.toFixed(1)} s`, "at once");
});
