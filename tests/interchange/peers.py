"""Reading and writing DPX with each program.

A reader returns the datums of a file that is laid out like `frame`, in the shape and order of
`frame.datums()`, or raises `Refused`.
"""

import os
import subprocess

import av
import numpy as np
import OpenImageIO as oiio

av.logging.set_level(av.logging.PANIC)


class Refused(Exception):
    """The program reported an error."""


def run(*command):
    done = subprocess.run([str(word) for word in command], capture_output=True, check=False)
    if done.returncode != 0:
        raise Refused(done.stderr.decode(errors="replace"))
    return done.stdout


def dpx(*arguments):
    return run(os.environ["DPXKIT_BIN"], *arguments)


def widen(datums, depth):
    """To 16 bits, by the nearest value."""
    return np.rint(datums * (65535 / ((1 << depth) - 1))).astype("u2")


def narrow(samples, depth):
    return np.rint(samples * (((1 << depth) - 1) / 65535)).astype("u2")


def read_dpxkit(path, frame):
    kind = "<u2" if frame.depth <= 16 else f"<f{frame.depth // 8}"
    datums = np.frombuffer(dpx("dump", path), kind)
    if frame.planar:
        return datums.reshape(-1, frame.height, frame.width).transpose(1, 2, 0)
    return datums.reshape(frame.height, frame.width, -1)


def read_ffmpeg(path, _frame):
    try:
        decoder = av.CodecContext.create("dpx", "r")
        (picture,) = decoder.decode(av.Packet(path.read_bytes()))
    except (av.FFmpegError, ValueError) as error:
        raise Refused(error) from error
    form = picture.format
    bits = form.components[0].bits
    kind = (">" if form.is_big_endian else "<") + {8: "u1", 32: "f4"}.get(bits, "u2")
    datums = 1 if form.is_planar else 2 if form.name == "uyvy422" else len(form.components)
    lines = [np.frombuffer(plane, kind).reshape(picture.height, -1) for plane in picture.planes]
    planes = [l[:, : picture.width * datums].reshape(picture.height, -1, datums) for l in lines]
    order = {"gbr": [2, 0, 1, 3], "yuv": [1, 0, 2, 3]}.get(form.name[:3], [0])
    return np.dstack([planes[index] for index in order[: len(planes)]])


def read_oiio(path, frame):
    """Raw datums. Elements come as separate images, which are put together here."""
    settings = oiio.ImageSpec()
    settings["oiio:RawColor"] = 1
    settings["oiio:UnassociatedAlpha"] = 1
    file = oiio.ImageInput.open(str(path), settings)
    if not file:
        raise Refused(oiio.geterror())
    elements = []
    while file.seek_subimage(len(elements), 0):
        samples = file.read_image("uint16" if frame.depth <= 16 else "double")
        if samples is None:
            raise Refused(file.geterror())
        elements.append(samples)
    if not elements:
        raise Refused(file.geterror())
    samples = np.dstack(elements)
    return samples if frame.depth > 16 else samples >> (16 - frame.depth)


def read_gm(path, frame):
    """Grey, RGB and RGBA only. GraphicsMagick takes alpha for transparency, which is undone."""
    form = {6: "gray", 50: "rgb", 51: "rgba"}[frame.descriptor]
    raw = run("gm", "convert", path, "-depth", "16", f"{form}:-")
    samples = np.frombuffer(raw, frame.order + "u2").reshape(frame.height, frame.width, -1).copy()
    samples[:, :, 3:] ^= 0xFFFF
    return narrow(samples, frame.depth)


def write_ffmpeg(path, frame):
    datums = frame.datums()
    end = "be" if frame.order == ">" else "le"
    form = {
        (6, 8): "gray", (50, 8): "rgb24", (51, 8): "rgba", (52, 8): "abgr",
        (50, 10): f"gbrp10{end}", (50, 12): f"gbrp12{end}",
        (6, 16): f"gray16{end}", (50, 16): f"rgb48{end}", (51, 16): f"rgba64{end}",
    }[frame.descriptor, frame.depth]
    picture = av.VideoFrame(frame.width, frame.height, form)
    sources = [datums[:, :, c] for c in (1, 2, 0)] if form.startswith("gbrp") else [datums]
    for plane, source in zip(picture.planes, sources):
        kind = np.dtype("u1" if frame.depth == 8 else frame.order + "u2")
        lines = np.zeros((frame.height, plane.line_size // kind.itemsize), kind)
        lines[:, : source[0].size] = source.reshape(frame.height, -1)
        plane.update(lines.tobytes())
    encoder = av.CodecContext.create("dpx", "w")
    encoder.width, encoder.height, encoder.pix_fmt = frame.width, frame.height, form
    path.write_bytes(b"".join(bytes(p) for p in encoder.encode(picture) + encoder.encode(None)))


def write_picture(path, samples, attributes):
    """With OpenImageIO, in the format that the extension names."""
    height, width, channels = samples.shape
    kind = {"float32": "float", "float64": "double"}.get(samples.dtype.name, samples.dtype.name)
    spec = oiio.ImageSpec(width, height, channels, kind)
    for name, value in attributes.items():
        spec[name] = value
    file = oiio.ImageOutput.create(str(path))
    if not (file.open(str(path), spec) and file.write_image(samples) and file.close()):
        raise Refused(file.geterror())


def write_oiio(path, frame):
    datums = frame.datums()
    samples = widen(datums, frame.depth) if 8 < frame.depth <= 16 else datums
    write_picture(path, samples.astype("u1") if frame.depth == 8 else samples, {
        "oiio:BitsPerSample": frame.depth,
        "oiio:Endian": "big" if frame.order == ">" else "little",
        "oiio:UnassociatedAlpha": 1,
        "dpx:Packing": ["Packed", "Filled, method A", "Filled, method B"][frame.packing],
    })


def write_gm(path, frame):
    samples = widen(frame.datums(), frame.depth)
    samples[:, :, 3:] ^= 0xFFFF
    raw = path.with_suffix({6: ".gray", 50: ".rgb", 51: ".rgba"}[frame.descriptor])
    raw.write_bytes(samples.astype("<u2").tobytes())
    run("gm", "convert", "-size", f"{frame.width}x{frame.height}", "-depth", "16",
        "-endian", "LSB", raw, "-endian", "MSB" if frame.order == ">" else "LSB",
        "-define", f"dpx:bits-per-sample={frame.depth}",
        "-define", f"dpx:packing-method={['packed', 'a', 'b'][frame.packing]}",
        "-define", "dpx:reference-low=0", "-define", f"dpx:reference-high={(1 << frame.depth) - 1}",
        path)


READERS = {"dpxkit": read_dpxkit, "ffmpeg": read_ffmpeg, "oiio": read_oiio, "gm": read_gm}
WRITERS = {"ffmpeg": write_ffmpeg, "oiio": write_oiio, "gm": write_gm}


def verdict(reader, path, frame):
    """"right", "wrong" (without an error) or "refuses"."""
    try:
        datums = READERS[reader](path, frame)
    except Refused:
        return "refuses"
    return "right" if np.array_equal(datums, frame.datums()) else "wrong"
