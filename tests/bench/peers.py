"""Times FFmpeg and OpenImageIO, on one thread, on FOLDER/frame.dpx.

Usage: peers.py FOLDER DEPTH

FOLDER/datums.raw has dpxkit's datums. A peer that gets others has no time, and a remark says so.
"""

import json
import statistics
import sys
import time
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import OpenImageIO as oiio

Results = dict[str, object]


def median_ms(work: Callable[[], object], runs: int) -> float:
    work()
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times) * 1e3


def ffmpeg_datums(frame: av.VideoFrame, depth: int) -> np.ndarray:
    """The frame's samples in DPX order."""
    name = frame.format.name
    dtype = np.uint8 if depth == 8 else np.dtype(">u2" if name.endswith("be") else "<u2")
    planes = [np.frombuffer(plane, dtype).reshape(plane.height, -1) for plane in frame.planes]
    if name.startswith("gbr"):
        green, blue, red, *alpha = (plane[:, : frame.width] for plane in planes)
        return np.stack([red, green, blue, *alpha], axis=-1).ravel()
    per_pixel = 2 if name == "uyvy422" else len(frame.format.components)
    return planes[0][:, : frame.width * per_pixel].ravel()


def ffmpeg(file: bytes, datums: np.ndarray, depth: int, remarks: list[str]) -> Results:
    decoder = av.CodecContext.create("dpx", "r")
    decoder.thread_count = 1
    packet = av.Packet(file)
    try:
        frame = decoder.decode(packet)[0]
    except (av.FFmpegError, IndexError):
        return {}
    if not np.array_equal(ffmpeg_datums(frame, depth), datums):
        remarks.append("FFmpeg decodes other datums")
        return {}
    results: Results = {"ffmpeg_decode": median_ms(lambda: decoder.decode(packet), 7)}

    encoder = av.CodecContext.create("dpx", "w")
    encoder.width, encoder.height, encoder.pix_fmt = frame.width, frame.height, frame.format.name
    encoder.time_base, encoder.thread_count = Fraction(1, 24), 1
    try:
        written = bytes(encoder.encode(frame)[0])
    except (av.FFmpegError, ValueError):
        return results
    # It has one packing for each depth, and takes the byte order from the pixel format.
    if np.array_equal(ffmpeg_datums(decoder.decode(av.Packet(written))[0], depth), datums):
        results["ffmpeg_encode"] = median_ms(lambda: encoder.encode(frame), 7)
    return results


def openimageio(folder: Path, datums: np.ndarray, depth: int, remarks: list[str]) -> Results:
    oiio.attribute("threads", 1)
    config = oiio.ImageSpec()
    config.attribute("oiio:RawColor", 1)

    def read() -> tuple[np.ndarray | None, oiio.ImageSpec | None]:
        source = oiio.ImageInput.open(str(folder / "frame.dpx"), config)
        if source is None:
            return None, None
        pixels, spec = source.read_image(source.spec().format), oiio.ImageSpec(source.spec())
        source.close()
        return pixels, spec

    pixels, spec = read()
    if pixels is None:
        return {}
    found = pixels.ravel() >> (16 - depth) if depth in (10, 12) else pixels.ravel()
    if not np.array_equal(found, datums):
        remarks.append("OpenImageIO decodes other datums")
        return {}

    def write() -> None:
        target = str(folder / "written.dpx")
        output = oiio.ImageOutput.create(target)
        if not (output.open(target, spec) and output.write_image(pixels) and output.close()):
            raise RuntimeError(output.geterror())

    results: Results = {"oiio_decode": median_ms(read, 3)}
    try:
        results["oiio_encode"] = median_ms(write, 1)
    except RuntimeError as error:
        remarks.append(f"OpenImageIO does not write it: {error}")
    return results


def main() -> None:
    folder, depth = Path(sys.argv[1]), int(sys.argv[2])
    datums = np.fromfile(folder / "datums.raw", {8: np.uint8, 32: np.float32}.get(depth, np.uint16))
    remarks: list[str] = []
    results = ffmpeg((folder / "frame.dpx").read_bytes(), datums, depth, remarks)
    results |= openimageio(folder, datums, depth, remarks)
    print(json.dumps(results | {"remarks": remarks}))


main()
