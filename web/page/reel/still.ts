import { messageOf } from "../format.ts";
import { latest } from "../latest.ts";
import { LOOK_KEYS, look, type Shown, state, update, watch } from "../state.ts";
import { type Client, decoder, inspector } from "../worker/client.ts";
import type { RenderRequest } from "../worker/protocol.ts";
import type { Reel } from "./reel.ts";

/** Decodes a frame. One that cannot be read comes back with its problem, like any other fault. */
export async function decodeFrame(client: Client, reel: Reel, index: number, request: RenderRequest): Promise<Shown> {
  try {
    return { reel, index, ...(await client.call("render", await reel.open(index), request)) };
  } catch (error) {
    return { reel, index, problem: messageOf(error) };
  }
}

export function show(shown: Shown): void {
  const before = state.shown;
  update({ shown });
  before?.tile?.bitmap.close();
}

/** Keeps the picture, scopes and header of the frame at rest up to date. */
export function startStill(): void {
  let measured = "";

  const refreshPicture = latest(async (outdated) => {
    const { reel, index, element } = state;
    if (!reel || state.playing) {
      measured = "";
      return;
    }
    const shown = await decodeFrame(decoder, reel, index, look());
    if (state.playing || reel !== state.reel) return shown.tile?.bitmap.close();
    show(shown);
    if (!shown.picture) {
      measured = "";
      return update({ scopes: null });
    }
    const frame = await reel.open(index);
    const subject = `${frame.key}/${element}`;
    if (outdated() || subject === measured) return;
    update({ scopes: await decoder.call("scopes", frame, element) });
    measured = subject;
  });

  const refreshDetails = latest(async () => {
    const { reel, index, profile } = state;
    if (!reel || state.playing) return;
    // The viewer says why a frame cannot be opened.
    const details = await reel
      .open(index)
      .then(({ file }) => inspector.call("details", file, profile))
      .catch(() => null);
    update({ details });
  });

  watch(["reel", "index", "playing", ...LOOK_KEYS], refreshPicture);
  watch(["reel", "index", "playing", "profile"], refreshDetails);
}
