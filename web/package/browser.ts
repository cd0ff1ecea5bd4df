import { load } from "./module.ts";
import type { ModuleSource } from "./types.ts";

export * from "./api.ts";
export type * from "./types.ts";

/** Loads the module, by default from beside this file. In Node.js importing the package has done that. */
export function init(module: ModuleSource = new URL("./dpxkit.wasm", import.meta.url)): Promise<void> {
  return load(module);
}
