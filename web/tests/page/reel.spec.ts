import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, type Page } from "@playwright/test";
import { dpxFile, IMAGE_OFFSET, stampTime, wavFile } from "../support/files.ts";
import { test } from "../support/inspector.ts";
import { folderOf } from "../support/settings.ts";

/** Frames from 1001, each a flat red whose code is four times its place. */
function reel(length: number, rate = 24): Record<string, Uint8Array> {
  const frames = Array.from({ length }, (_, place) => [
    `scan.${1001 + place}.dpx`,
    dpxFile({ pixel: () => [4 * place + 1, 0, 0], patch: (file) => stampTime(file, place, rate) }),
  ]);
  return Object.fromEntries(frames);
}

function trackColour(page: Page, fraction: number): Promise<string> {
  return page.locator("#timeline-canvas").evaluate((canvas: HTMLCanvasElement, at) => {
    return (
      canvas
        .getContext("2d")
        ?.getImageData(canvas.width * at, 24, 1, 1)
        .data.subarray(0, 3)
        .join() ?? ""
    );
  }, fraction);
}

test("a dropped folder steps and scrubs, with its gaps and faults marked", async ({ inspector, page }) => {
  const files = reel(20);
  delete files["scan.1006.dpx"];
  delete files["scan.1007.dpx"];
  files["scan.1013.dpx"] = files["scan.1013.dpx"]?.subarray(0, IMAGE_OFFSET + 100) ?? new Uint8Array();
  await inspector.dropPaths(folderOf({ ...files, "._scan.1001.dpx": "junk", "Thumbs.db": "junk" }));
  await expect(page.locator("#reel-summary")).toHaveText("18 frames2 missing");
  await expect(page.locator("#timecode")).toHaveText("01:00:00:00");
  expect(await trackColour(page, 2.5 / 20)).toBe("69,69,69");
  expect(await trackColour(page, 6 / 20)).toBe("197,140,255");
  expect(await trackColour(page, 12.5 / 20)).toBe("255,107,97");

  for (let step = 0; step < 5; step++) await page.keyboard.press("ArrowRight");
  await expect(page.locator("#file-name")).toHaveText("scan.1008.dpx");
  await expect(page.locator("#timecode")).toHaveText("01:00:00:07");
  await inspector.view("code");
  await expect.poll(() => inspector.colour()).toEqual([7, 0, 0]);

  const width = (await page.locator("#timeline").boundingBox())?.width ?? 0;
  await page.locator("#timeline").click({ position: { x: (width * 17.5) / 20, y: 20 } });
  await expect.poll(() => inspector.colour()).toEqual([17, 0, 0]);
  await inspector.tab("Audit");
  await page.locator(".issue.error").getByRole("button", { name: "1013", exact: true }).first().click();
  await expect(page.locator("#file-name")).toHaveText("scan.1013.dpx");
});

test("a fault is marked even where only the first frame is free of it", async ({ inspector, page }) => {
  const files = reel(3);
  for (const name of ["scan.1002.dpx", "scan.1003.dpx"]) files[name] = Buffer.from("lost");
  await inspector.dropPaths(folderOf(files));
  await expect(page.locator("#reel-summary")).toHaveText("3 frames");
  expect(await trackColour(page, 0.5 / 3)).toBe("69,69,69");
  expect(await trackColour(page, 2.5 / 3)).toBe("255,107,97");
});

test("playback shows frames in order, with the sound in step", async ({ inspector, page }) => {
  // The first frame is too damaged to give the rate.
  await inspector.dropPaths(folderOf({ ...reel(60, 6), "scan.1001.dpx": "", "mix.wav": wavFile(10) }));
  await expect(page.locator("#rate")).toHaveText("24 fps assumed");
  await page.getByRole("button", { name: "Play", exact: true }).click();
  const sample = await page.waitForFunction(() => {
    const frame = Number(document.querySelector<HTMLInputElement>("#frame-number")?.value) - 1001;
    const sound = document.querySelector("audio");
    return frame >= 12 && sound?.paused === false && { picture: frame / 6, sound: sound.currentTime };
  });
  const times = await sample.jsonValue();
  expect(times && Math.abs(times.picture - times.sound)).toBeLessThan(0.75);
  await expect(page.locator("#rate")).toHaveText(/6 fps$/);
  await page.keyboard.press("Space");
  await expect(page.locator("audio")).toHaveJSProperty("paused", true);
  await inspector.view("code");
  const place = Number(await page.getByRole("textbox", { name: "Frame" }).inputValue()) - 1001;
  await expect.poll(() => inspector.colour()).toEqual([place, 0, 0]);
});

test("several sequences in one folder are offered apart", async ({ inspector, page }) => {
  await inspector.dropPaths(folderOf({ ...reel(3), "slate.dpx": dpxFile({ width: 8, height: 6 }) }));
  await expect(page.locator("#file-name")).toHaveText("scan.1001.dpx");
  await page.getByLabel("Sequence", { exact: true }).selectOption({ index: 1 });
  await expect(page.locator("#facts")).toContainText("8 × 6");
  await expect(page.locator("#transport")).toBeHidden();
});

test("the folder picker opens a reel, and a frame deleted since then is reported", async ({ inspector, page }) => {
  const folder = folderOf(reel(3));
  // Playwright can answer only the picker that every browser has.
  await page.evaluate(() => Object.assign(window, { showDirectoryPicker: undefined }));
  const chooser = page.waitForEvent("filechooser");
  await page.getByRole("button", { name: "Open folder" }).click();
  await (await chooser).setFiles(folder);
  await expect(page.locator("#reel-summary")).toHaveText("3 frames");
  rmSync(join(folder, "scan.1002.dpx"));
  await page.keyboard.press("ArrowRight");
  await expect(page.locator("#problem")).toContainText(/scan.1002.dpx cannot be shown.*(found|read)/);
  await page.keyboard.press("ArrowRight");
  await inspector.view("code");
  await expect.poll(() => inspector.colour()).toEqual([2, 0, 0]);
});
