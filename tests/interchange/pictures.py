"""pictures.py FOLDER

`dpx convert` to and from PNG, TIFF, EXR and JPEG, with OpenImageIO on the other side and the
right pixels worked out here.
"""

import sys
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
from model import Frame
from numpy.testing import assert_allclose, assert_array_equal
from peers import Refused, dpx, read_dpxkit, write_picture

FOLDER = Path(sys.argv[1])


def convert(source, name, *flags):
    dpx("convert", source, FOLDER / name, "--overwrite", *flags)
    return FOLDER / name


def source(frame):
    return frame.write(FOLDER / "source.dpx")


def pixels(path):
    settings = oiio.ImageSpec()
    settings["oiio:UnassociatedAlpha"] = 1
    file = oiio.ImageInput.open(str(path), settings)
    return file.read_image(file.spec().format)


def replicated(datums, depth):
    return datums if depth in (8, 16) else datums << (16 - depth) | datums >> (2 * depth - 16)


def check_integers_there_and_back():
    for descriptor in (6, 50, 51):
        for depth in (8, 10, 12, 16):
            frame = Frame(descriptor, depth, packing=int(depth in (10, 12)), width=35)
            for name in ("a.png", "a.tif"):
                picture = convert(source(frame), name)
                assert_array_equal(pixels(picture), replicated(frame.datums(), depth))
                back = convert(picture, "back.dpx", "--depth", depth)
                assert dpx("dump", back) == frame.dump(), (frame, name)


def check_exr_gets_code_values():
    frame = Frame(transfer=1)
    picture = convert(source(frame), "a.exr")
    assert_allclose(pixels(picture), frame.datums() / 1023, atol=1e-7)
    assert dpx("dump", convert(picture, "back.dpx", "--depth", 10)) == frame.dump()


def check_floats_there_and_back():
    frame = Frame(51, 32, 0)
    for name in ("a.exr", "a.tif"):
        picture = convert(source(frame), name)
        assert_array_equal(pixels(picture), frame.datums())
        assert dpx("dump", convert(picture, "back.dpx")) == frame.dump()


def check_linear_light():
    frame = Frame(transfer=1)
    for black, white, stops, flags in [
        (95, 685, 0, []),
        (64, 700, -1, ["--curve", "log:64:700", "--exposure", "-1"]),
    ]:
        floor = 10 ** ((black - white) / 300)
        light = (10 ** ((frame.datums().astype(float) - white) / 300) - floor) / (1 - floor)
        exr = convert(source(frame), "a.exr", "--look", "linear", *flags)
        assert_allclose(pixels(exr), light * 2**stops, rtol=1e-4, atol=1e-6)
        floats = convert(source(frame), "a.dpx", "--look", "linear", *flags)
        assert_array_equal(read_dpxkit(floats, Frame(depth=32)), pixels(exr))


def check_every_orientation_comes_upright():
    for code in range(8):
        frame = Frame(depth=16, packing=0, width=7, height=4, orientation=code)
        # From 4 on, lines are columns. Bit 0 is "right to left", and bit 1 "bottom to top".
        upright = frame.datums().transpose(1, 0, 2) if code & 4 else frame.datums()
        upright = upright[:: -1 if code & 2 else 1, :: -1 if code & 1 else 1]
        assert_array_equal(pixels(convert(source(frame), "a.png")), upright, f"orientation {code}")


def check_their_files_come_upright():
    frame = Frame(depth=16, packing=0, width=7, height=4)
    write_picture(FOLDER / "theirs.tif", frame.datums(), {"Orientation": 6})
    turned = Frame(depth=16, width=4, height=7)
    ours = convert(FOLDER / "theirs.tif", "a.dpx")
    assert_array_equal(read_dpxkit(ours, turned), np.rot90(frame.datums(), -1))


def check_jpeg():
    ramp = np.dstack(np.meshgrid(np.arange(64) * 4, np.arange(48) * 5) + (np.full((48, 64), 90),))
    write_picture(FOLDER / "theirs.jpg", ramp.astype("u1"), {"Compression": "jpeg:100"})
    ours = convert(FOLDER / "theirs.jpg", "a.dpx")
    assert_allclose(read_dpxkit(ours, Frame(depth=8, width=64, height=48)), ramp, atol=6)
    assert_allclose(pixels(convert(ours, "a.jpg", "--quality", 100)), ramp, atol=8)


def check_cut_files_are_refused():
    for extension in ("png", "tif", "exr", "jpg"):
        whole = convert(source(Frame(width=96, height=64)), f"a.{extension}").read_bytes()
        cut = FOLDER / f"cut.{extension}"
        cut.write_bytes(whole[: len(whole) * 2 // 3])
        try:
            convert(cut, "never.dpx")
        except Refused as error:
            assert str(error).startswith(f"error: {cut}"), error
        assert not (FOLDER / "never.dpx").exists(), extension


for name, check in list(globals().items()):
    if name.startswith("check_"):
        check()
        print(name)
