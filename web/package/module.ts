import instantiate, * as bindings from "../generated/dpxkit.js";
import type { ModuleSource } from "./types.ts";

let isLoaded = false;
let loading: Promise<void> | null = null;

export function usageError(message: string): Error {
  return Object.assign(new Error(message), { name: "DpxError", kind: "usage" });
}

export function loadNow(module: BufferSource): void {
  bindings.initSync({ module });
  isLoaded = true;
}

export function load(source: ModuleSource): Promise<void> {
  loading ??= instantiate({ module_or_path: source }).then(
    () => {
      isLoaded = true;
    },
    (error: unknown) => {
      loading = null;
      throw error;
    },
  );
  return loading;
}

export function loaded(): typeof bindings {
  if (!isLoaded) throw usageError("the module is not loaded yet: await init() first");
  return bindings;
}
