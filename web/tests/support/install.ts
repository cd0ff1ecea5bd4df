import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setting } from "./settings.ts";

/** Installs the packed tarball in a new project outside the checkout, for all tests to import. */
export default function install(): () => void {
  const project = mkdtempSync(join(tmpdir(), "dpxkit-web-"));
  const tarballs = join(setting("DPXKIT_WEB_BUILD"), "npm");
  writeFileSync(join(project, "package.json"), JSON.stringify({ private: true, type: "module" }));
  writeFileSync(join(project, "index.js"), 'export * from "dpxkit";');
  const tarball = join(tarballs, readdirSync(tarballs)[0] ?? "");
  execFileSync(process.execPath, [setting("npm_execpath"), "install", "--offline", "--prefix", project, tarball]);
  process.env.DPXKIT_WEB_PROJECT = project;
  return () => rmSync(project, { recursive: true });
}
