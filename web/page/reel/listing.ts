import type { Entry } from "./reel.ts";

type Handle = FileSystemFileHandle | FileSystemDirectoryHandle;

/** Chromium's way to a dropped item. Its older one, which the others use, fails in a page opened from disk. */
interface ItemWithHandle {
  getAsFileSystemHandle?(): Promise<Handle | null>;
}

export function entryOf(file: File): Entry {
  return { path: file.webkitRelativePath || file.name, open: () => Promise.resolve(file) };
}

async function* listHandle(handle: Handle, above: string): AsyncGenerator<Entry> {
  const path = above + handle.name;
  if (handle.kind === "file") yield { path, open: () => handle.getFile() };
  else for await (const child of handle.values()) yield* listHandle(child, `${path}/`);
}

async function* listEntry(item: FileSystemEntry): AsyncGenerator<Entry> {
  if (item.isFile) {
    const file = item as FileSystemFileEntry;
    yield { path: file.fullPath.slice(1), open: () => new Promise((resolve, reject) => file.file(resolve, reject)) };
    return;
  }
  const reader = (item as FileSystemDirectoryEntry).createReader();
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return;
    for (const child of batch) yield* listEntry(child);
  }
}

async function* listFolder(folder: FileSystemEntry, asked: Promise<Handle | null> | undefined) {
  const handle = await asked;
  yield* handle ? listHandle(handle, "") : listEntry(folder);
}

/** Lists what was dropped, opening no file. Call it at once: a drop's items last only as long as its event. */
export function listDrop({ items }: DataTransfer): (Entry[] | AsyncGenerator<Entry>)[] {
  return Array.from(items, (item) => {
    const dropped = item.webkitGetAsEntry();
    if (dropped?.isDirectory) return listFolder(dropped, (item as ItemWithHandle).getAsFileSystemHandle?.());
    const file = item.getAsFile();
    return file ? [entryOf(file)] : [];
  });
}
