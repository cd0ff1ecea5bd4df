import type { Profile, RenderOptions, Report, Scopes } from "../package/types.ts";
import type { Reel } from "./reel/reel.ts";
import type { Details, Rendering } from "./worker/protocol.ts";

export type Tab = "picture" | "header" | "data" | "audit" | "edit";

export interface Point {
  x: number;
  y: number;
}

/** A frame as it is on screen. */
export interface Shown extends Partial<Rendering> {
  /** Why there is no picture. */
  problem?: string;
  reel: Reel;
  index: number;
}

export interface State {
  /** Every sequence and lone file of the last drop. */
  reels: Reel[];
  reel: Reel | null;
  /** The frame that was asked for; `shown` follows as soon as it is decoded. */
  index: number;
  shown: Shown | null;
  details: Details | null;
  scopes: Scopes | null;
  sound: File | null;
  playing: boolean;
  /** Frames that reached the screen in the last second of playback. */
  achievedRate: number | null;

  view: NonNullable<RenderOptions["view"]>;
  exposure: number;
  component: string | undefined;
  element: number | undefined;
  /** Device pixels per line of the picture. */
  zoom: number;
  fitted: boolean;
  /** The upright pixel that is probed. */
  point: Point | null;
  pinned: boolean;

  tab: Tab;
  /** The name of the selected header field. */
  field: string | null;
  profile: Profile;
  /** How many frames the reel's audit has read. */
  audited: number;
  report: Report | null;
  notice: string | null;
}

const current: State = {
  reels: [],
  reel: null,
  index: 0,
  shown: null,
  details: null,
  scopes: null,
  sound: null,
  playing: false,
  achievedRate: null,
  view: "header",
  exposure: 0,
  component: undefined,
  element: undefined,
  zoom: 1,
  fitted: true,
  point: null,
  pinned: false,
  tab: "picture",
  field: null,
  profile: "smpte",
  audited: 0,
  report: null,
  notice: null,
};

/** All that the page knows. Parts of the page talk to each other only by changing it. */
export const state: Readonly<State> = current;

const watchers: { keys: (keyof State)[]; react: () => void }[] = [];

export function update(changes: Partial<State>): void {
  const keys = Object.keys(changes) as (keyof State)[];
  const changed = keys.filter((key) => changes[key] !== current[key]);
  Object.assign(current, changes);
  for (const watcher of watchers) {
    if (watcher.keys.some((key) => changed.includes(key))) watcher.react();
  }
}

/** Calls `react` now, and whenever one of `keys` changes. */
export function watch(keys: (keyof State)[], react: () => void): void {
  watchers.push({ keys, react });
  react();
}

/** Like `watch`, for a panel that need not keep up while it is hidden. */
export function watchInTab(tab: Tab, keys: (keyof State)[], react: () => void): void {
  watch(["tab", ...keys], () => {
    if (current.tab === tab) react();
  });
}

export const LOOK_KEYS = ["view", "exposure", "component", "element"] satisfies (keyof State)[];

/** How the user has chosen to see the picture. */
export function look(): RenderOptions {
  const { view, exposure, component, element } = current;
  return { view, exposure, component, element };
}
