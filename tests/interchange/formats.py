"""Prints the tables of docs/formats.md: what each reader makes of files with known datums."""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import av
import OpenImageIO as oiio
from model import UNDEFINED, Frame
from peers import verdict

RGB = Frame()
LAYOUTS = {
    "RGB, 8-bit": Frame(depth=8, packing=0),
    "RGB, 10-bit filled, method A": RGB,
    "RGB, 10-bit filled, method B": Frame(packing=2),
    "RGB, 10-bit packed": Frame(packing=0),
    "RGB, 12-bit filled": Frame(depth=12),
    "RGB, 12-bit packed": Frame(depth=12, packing=0),
    "RGB, 16-bit": Frame(depth=16, packing=0),
    "RGB, 32-bit float": Frame(depth=32, packing=0),
    "RGB, 64-bit float": Frame(depth=64, packing=0),
    "RGBA, 10-bit filled": Frame(descriptor=51),
    "RGBA, 10-bit filled, one datum in a line's last word": Frame(descriptor=51, width=34),
    "ABGR, 16-bit": Frame(descriptor=52, depth=16, packing=0),
    "Luma, 1-bit": Frame(descriptor=6, depth=1, packing=0),
    "Luma, 10-bit filled": Frame(descriptor=6),
    "Luma, 10-bit filled, width not a multiple of 3": Frame(descriptor=6, width=35),
    "YCbCr 4:2:2, 8-bit": Frame(descriptor=100, depth=8, packing=0),
    "YCbCr 4:2:2, 10-bit": Frame(descriptor=100),
    "YCbCr 4:4:4, 12-bit": Frame(descriptor=102, depth=12),
    "R, G and B as three elements, 16-bit": Frame(depth=16, packing=0, planar=True),
    "RGB, 16-bit, odd width, lines padded": Frame(depth=16, packing=0, width=35),
    "End-of-line padding": Frame(line_padding=4),
    "Run-length encoding": Frame(rle=True),
    "V2.0HDR, 10-bit filled, right to left": Frame(direction=0),
    "V2.0HDR, 12-bit packed, left to right": Frame(depth=12, packing=0, direction=1),
    "V2.0HDR, 16-bit, right to left": Frame(depth=16, packing=0, direction=0),
}
DEVIATIONS = {
    "16-bit lines not padded": Frame(depth=16, packing=0, width=35, lines="tight"),
    "8-bit lines not padded": Frame(depth=8, packing=0, width=35, lines="tight"),
    "10-bit datums run on across lines": Frame(descriptor=6, width=35, lines="run-on"),
    "The same, from a Scanity": Frame(
        descriptor=6, width=35, lines="run-on", patches={1556: ("32s", b"Scanity")}),
    "Says Scanity, but lines are padded": Frame(
        descriptor=6, width=35, patches={1556: ("32s", b"Scanity")}),
    "Element offset 0": Frame(patches={808: ("I", 0)}),
    "Element offset undefined": Frame(patches={808: ("I", UNDEFINED)}),
    "Element offset stale": Frame(patches={808: ("I", 8192)}),
    "Image offset too small": Frame(patches={4: ("I", 1664)}),
    "Image offset 0": Frame(patches={4: ("I", 0)}),
    "File size 0": Frame(patches={16: ("I", 0)}),
    "File size too large": Frame(patches={16: ("I", 1 << 20)}),
    "Encryption key 0": Frame(patches={660: ("I", 0)}),
    "End-of-line padding undefined": Frame(patches={812: ("I", UNDEFINED)}),
    "End-of-line padding stated but absent": Frame(patches={812: ("I", 4)}),
    "Element count 0": Frame(patches={770: ("H", 0)}),
    "Orientation undefined": Frame(patches={768: ("H", 0xFFFF)}),
    "Data sign undefined": Frame(patches={780: ("I", UNDEFINED)}),
    "Encoding undefined": Frame(patches={806: ("H", 0xFFFF)}),
    "Packing 3 at 16 bits": Frame(depth=16, packing=3),
    "Descriptor 0": Frame(descriptor=0, depth=16, packing=0),
    "Version empty": Frame(patches={8: ("8s", b"")}),
    "User data length undefined": Frame(patches={32: ("I", UNDEFINED)}),
}
READERS = {
    "dpxkit": "dpxkit",
    "ffmpeg": f"FFmpeg {av.ffmpeg_version_info}",
    "oiio": f"OpenImageIO {oiio.__version__}",
}


def cell(reader, frame, path):
    """The worse of the results for the two byte orders."""
    twins = [replace(frame, order=order) for order in "><"]
    big, little = (verdict(reader, twin.write(path), twin) for twin in twins)
    worse = max(big, little, key=["right", "refuses", "wrong"].index)
    word = {"right": "yes", "refuses": "refuses", "wrong": "**wrong**"}[worse]
    return word if big == little else f"{word} ({'big' if big == worse else 'little'}-endian)"


def table(title, frames, path):
    """Prints the table, and returns the rows that dpxkit fails."""
    print(f"| {title} | {' | '.join(READERS.values())} |\n|---{'|---' * len(READERS)}|")
    rows = {name: [cell(r, frame, path) for r in READERS] for name, frame in frames.items()}
    for name, cells in rows.items():
        print(f"| {name} | {' | '.join(cells)} |")
    print()
    return [name for name, cells in rows.items() if cells[0] != "yes"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "frame.dpx"
        failures = table("Layout", LAYOUTS, file) + table("Deviation", DEVIATIONS, file)
    if failures:
        sys.exit(f"dpxkit fails: {'; '.join(failures)}")
