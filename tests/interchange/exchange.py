"""exchange.py ffmpeg|oiio|gm reads|writes FOLDER

The peer reads what `dpx convert` writes, or `dpx dump` reads what the peer writes, for each layout
that the peer is known to get right. Prints the number of layouts; fails unless all are exact.
"""

import sys
from dataclasses import replace
from itertools import product
from pathlib import Path

from model import Frame
from peers import WRITERS, dpx, verdict

LUMA, RGB, RGBA, ABGR = 6, 50, 51, 52
YCBCR = [100, 101, 102, 103]
BYTES = [(8, 0), (16, 0)]
FILLED = [(10, 1), (10, 2), (12, 1), (12, 2)]
INTEGERS = BYTES + FILLED + [(10, 0), (12, 0)]
FLOATS = [(32, 0), (64, 0)]


def frames(descriptors, packings, orders="><", **rest):
    return [Frame(descriptor, depth, packing, order, **rest)
            for descriptor, (depth, packing), order in product(descriptors, packings, orders)]


# At a width of 35 lines end inside a word. FFmpeg expects them padded, OpenImageIO tight, and
# GraphicsMagick padded at 8 bits only.
READS = {
    "ffmpeg": frames([LUMA, RGB, RGBA], BYTES + FILLED + [(12, 0)])
    + frames([LUMA, RGB, RGBA], BYTES + FILLED + [(12, 0)], ">", width=35)
    + frames([ABGR, 100, 102, 103], [(8, 0)], ">"),
    "oiio": frames([LUMA, RGB, RGBA, ABGR] + YCBCR, INTEGERS + FLOATS)
    + frames([RGB], [(10, 0), (10, 1), (12, 0)], width=35)
    + frames([LUMA, RGB], BYTES + [(12, 1)], width=35, lines="tight"),
    "gm": frames([LUMA, RGB, RGBA], INTEGERS)
    + frames([LUMA], [(1, 0)])
    + frames([LUMA, RGB], [(8, 0), (10, 0), (10, 1), (12, 0)], ">", width=35)
    + frames([RGB], [(12, 1), (16, 0)], ">", width=35, lines="tight"),
}
WRITES = {
    "ffmpeg": [frame for width in (35, 36) for frame in
               frames([LUMA, RGB, RGBA], BYTES, width=width)
               + frames([RGB], [(10, 1), (12, 1)], width=width)
               + frames([ABGR], [(8, 0)], width=width)],
    # Its big-endian floats are garbled.
    "oiio": frames([LUMA, RGB, RGBA], INTEGERS)
    + frames([LUMA, RGB, RGBA], FLOATS, "<")
    + frames([LUMA, RGB], BYTES + [(10, 1), (12, 0)], width=35),
    # It scales luma to the video range, so those datums are not ours to predict.
    "gm": frames([RGB, RGBA], INTEGERS) + frames([RGB], BYTES + FILLED, width=35),
}


def peer_reads(peer, frame, folder):
    """The source has the other byte order, so that every datum goes through our packing."""
    source = replace(frame, order="<" if frame.order == ">" else ">", lines="padded")
    ours = folder / "ours.dpx"
    dpx("convert", source.write(folder / "source.dpx"), ours, "--overwrite",
        "--byte-order", "be" if frame.order == ">" else "le",
        "--packing", ["packed", "a", "b"][frame.packing],
        *(["--unpadded"] if frame.lines == "tight" else []))
    return verdict(peer, ours, frame)


def peer_writes(peer, frame, folder):
    WRITERS[peer](folder / "theirs.dpx", frame)
    return verdict("dpxkit", folder / "theirs.dpx", frame)


def main(peer, action, folder):
    cases, attempt = {"reads": (READS, peer_reads), "writes": (WRITES, peer_writes)}[action]
    verdicts = [(attempt(peer, frame, Path(folder)), frame) for frame in cases[peer]]
    failures = [f"{outcome}: {frame}" for outcome, frame in verdicts if outcome != "right"]
    if failures:
        sys.exit("\n".join(failures))
    print(len(verdicts))


if __name__ == "__main__":
    main(*sys.argv[1:])
