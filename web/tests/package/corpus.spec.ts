import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "@playwright/test";
import { installedPackage } from "../support/settings.ts";

const dpx = await installedPackage();
const corpus = process.env.DPXKIT_CORPUS ?? "";

function rows(): { name: string; expected: string; file: Buffer }[] {
  const lines = readFileSync(join(corpus, "expected.tsv"), "utf8").trim().split("\n").slice(1);
  expect(lines.length).toBeGreaterThan(0);
  return lines.map((line) => {
    const [name = "", expected = ""] = line.split("\t");
    return { name, expected, file: readFileSync(join(corpus, name)) };
  });
}

function outcome(file: Buffer): string {
  try {
    return createHash("sha256").update(dpx.dump(file)).digest("hex");
  } catch (error) {
    if (!dpx.isDpxError(error)) throw error;
    return error.message.includes("Cineon") ? "error:cineon" : `error:${error.kind}`;
  }
}

test.skip(!corpus, "DPXKIT_CORPUS is not set");

test("every file of the corpus gives its expected datums", () => {
  for (const { name, expected, file } of rows()) expect.soft(outcome(file), name).toBe(expected);
});

test("every element and component of the corpus can be shown, measured and probed", () => {
  for (const { name, file } of rows().filter(({ expected }) => !expected.startsWith("error"))) {
    const { elements } = dpx.describe(file);
    for (const element of [undefined, ...(elements.length > 1 ? elements.map(({ number }) => number) : [])]) {
      const { components, depth, uprightWidth: width, uprightHeight: height } = dpx.describe(file, { element });
      const step = Math.ceil(height / 40);
      for (const component of [undefined, ...components]) {
        expect(dpx.render(file, { element, component, step }).width, name).toBe(Math.ceil(width / step));
      }
      // The probe reads single words and the scopes go through the kernels, so each checks the other.
      const { datums } = dpx.probe(file, { element, x: width - 1, y: height - 1 });
      const { scopes } = dpx.scopes(file, { element });
      expect(
        datums.map(({ component }) => component),
        name,
      ).toEqual(components);
      const outside = datums.filter(({ code }, at) => {
        const { min = null, max = null } = scopes[at] ?? {};
        const level = depth > 16 ? Math.fround(code) : code;
        return min === null || max === null || level < min || level > max;
      });
      expect(outside, name).toEqual([]);
    }
  }
});
