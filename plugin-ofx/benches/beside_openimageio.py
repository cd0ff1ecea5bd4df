"""Times a cached 4096x3112 10-bit frame to float: the plugin in the test host, beside OpenImageIO.

Usage: beside_openimageio.py HOST PLUGINS, which `cargo xtask bench ofx` supplies.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy
import OpenImageIO as oiio

WIDTH, HEIGHT, ROUNDS = 4096, 3112, 9


def write_frame(path):
    codes = numpy.random.default_rng(1).integers(0, 1024, (HEIGHT, WIDTH, 3), numpy.uint16)
    spec = oiio.ImageSpec(WIDTH, HEIGHT, 3, "uint16")
    spec.attribute("oiio:BitsPerSample", 10)
    spec.attribute("oiio:Endian", "big")
    spec.attribute("dpx:Transfer", "Printing density")
    output = oiio.ImageOutput.create(path)
    if not (output.open(path, spec) and output.write_image(codes << 6 | codes >> 4) and output.close()):
        sys.exit(output.geterror())
    return codes


def time_openimageio(path, threads):
    oiio.attribute("threads", threads)
    seconds = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        image = oiio.ImageInput.open(path)
        image.read_image("float")
        image.close()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def time_plugin(path, traits, settings, options):
    """The median time of a render, the growth of the host's memory, and the bytes that one read."""
    host, plugins = sys.argv[1:]
    commands = [("set", "filename", path), *(("set", *setting) for setting in settings)]
    commands.append(("render", "times=1", f"repeat={ROUNDS}", *options))
    script = "".join("\t".join(words) + "\n" for words in commands)
    reply = subprocess.check_output([host, f"plugins={plugins}", *traits], input=script, text=True)
    pairs = [line.split("\t", 1) for line in reply.splitlines() if "\t" in line]
    last = dict(pairs)
    if "error" in last or not last["frame"].startswith("0 "):
        sys.exit(reply)
    seconds = statistics.median(float(value) for key, value in pairs if key == "seconds")
    return seconds, int(last["peakGrowth"]), int(last["bytesRead"]) / ROUNDS


def main(folder):
    path, cores = str(folder / "frame.0001.dpx"), os.cpu_count()
    codes = write_frame(path)
    time_plugin(path, [], [], [f"out={folder / 'pixels'}"])
    pixels = numpy.fromfile(folder / "pixels.0", numpy.float32).reshape(HEIGHT, WIDTH, 4)
    if not numpy.array_equal(numpy.rint(pixels[..., :3] * 1023), codes):
        sys.exit("the plugin's pixels are wrong")
    del pixels
    (folder / "pixels.0").unlink()

    peer = {threads: time_openimageio(path, threads) for threads in {1, cores}}
    fixed_size = ["freeSize=0", "tiles=0", "project=1920,1080"]
    rows = [
        ("code values", 1, [], [], []),
        ("code values", cores, [], [], []),
        ("linear light", 1, [], [("colour", "Linear light")], []),
        ("render scale 1/4", 1, [], [], ["scale=0.25"]),
        ("fitted to 1920x1080, smooth", 1, fixed_size, [], []),
    ]
    print(f"\n| {WIDTH}x{HEIGHT} 10-bit RGB to float | threads | ms | OpenImageIO {oiio.VERSION_STRING}, "
          "whole frame, ms | times as fast | MB read | MB allocated |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, threads, traits, settings, options in rows:
        seconds, growth, read = time_plugin(path, [f"threads={threads}", *traits], settings, options)
        print(f"| {name} | {threads} | {seconds * 1e3:.1f} | {peer[threads] * 1e3:.1f} "
              f"| {peer[threads] / seconds:.1f} | {read / 1e6:.1f} | {growth / 1e6:.1f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="dpxkit-") as scratch:
        main(Path(scratch))
