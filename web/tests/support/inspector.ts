import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { test as base, expect, type Page } from "@playwright/test";
import { folderOf, setting } from "./settings.ts";

/** The page, opened from disk and worked as a user would. */
export class Inspector {
  readonly page: Page;

  constructor(page: Page) {
    this.page = page;
  }

  /** Drops real files or folders: the browser gets the same input as from a file manager. */
  async dropPaths(...files: string[]): Promise<void> {
    const browser = await this.page.context().newCDPSession(this.page);
    const data = { items: [], files, dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"] as const) {
      await browser.send("Input.dispatchDragEvent", { type, x: 300, y: 300, data });
    }
  }

  /** Drops one file and waits until it is shown. */
  async drop(name: string, content: Uint8Array | string): Promise<void> {
    await this.dropPaths(join(folderOf({ [name]: content }), name));
    await expect(this.page.locator("#file-name")).toHaveText(name);
  }

  /** The point of the window that is this many pixels from the viewer's centre. */
  async fromCentre(right: number, down: number): Promise<[number, number]> {
    const box = await this.page.locator("#picture").boundingBox();
    if (!box) throw new Error("The viewer is hidden");
    return [Math.round(box.x + box.width / 2) + right, Math.round(box.y + box.height / 2) + down];
  }

  /** The colour on the canvas, this many pixels from its centre. */
  colour(right = 0, down = 0): Promise<number[]> {
    return this.page.locator("#picture").evaluate(
      (canvas: HTMLCanvasElement, offset) => {
        const [x, y] = [Math.round(canvas.width / 2) + offset.right, Math.round(canvas.height / 2) + offset.down];
        return [...(canvas.getContext("2d")?.getImageData(x, y, 1, 1).data.subarray(0, 3) ?? [])];
      },
      { right, down },
    );
  }

  async view(name: string): Promise<void> {
    await this.page.getByRole("combobox", { name: "View" }).selectOption(name);
  }

  tab(name: string): Promise<void> {
    return this.page.getByRole("tab", { name }).click();
  }

  /** Presses a button and gives the file that the browser saves. */
  async download(button: string): Promise<{ name: string; bytes: Buffer }> {
    const [download] = await Promise.all([
      this.page.waitForEvent("download"),
      this.page.getByRole("button", { name: button }).click(),
    ]);
    return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
  }
}

/** Every test also shows that the page asks for nothing outside itself and logs no error. */
export const test = base.extend<{ inspector: Inspector }>({
  inspector: async ({ page }, use) => {
    const url = pathToFileURL(join(setting("DPXKIT_WEB_BUILD"), "web/index.html")).href;
    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on(
      "request",
      (request) => request.url() !== url && !/^(blob|data):/.test(request.url()) && faults.push(request.url()),
    );
    await page.goto(url);
    await use(new Inspector(page));
    expect(faults).toEqual([]);
  },
});
