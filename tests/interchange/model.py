"""A second DPX writer, from the standard's equations. It shares no code with dpxkit."""

import struct
from dataclasses import dataclass, field

import numpy as np

UNDEFINED = 0xFFFFFFFF
COMPONENTS = {0: 1, 1: 1, 2: 1, 3: 1, 6: 1, 50: 3, 51: 4, 52: 4, 100: 2, 101: 3, 102: 3, 103: 4}


@dataclass
class Frame:
    """A file full of noise. Offsets in `patches` are overwritten last, to make a faulty header."""

    descriptor: int = 50
    depth: int = 10
    packing: int = 1
    order: str = ">"
    width: int = 36
    height: int = 20
    orientation: int = 0
    transfer: int = 2
    direction: int | None = None  # Only V2.0HDR has one.
    rle: bool = False
    planar: bool = False
    lines: str = "padded"  # Or "tight", or "run-on".
    line_padding: int = 0
    patches: dict = field(default_factory=dict)

    def datums(self):
        """Lines x pixels x datums of a pixel, in the descriptor's order."""
        shape = (self.height, self.width, COMPONENTS[self.descriptor])
        noise = np.random.default_rng(self.depth * 1000 + self.descriptor)
        if self.depth > 16:
            return noise.uniform(-0.5, 4, shape).astype("f4").astype(f"f{self.depth // 8}")
        return noise.integers(0, 1 << self.depth, shape).astype("u2")

    def dump(self):
        """What `dpx dump` must print."""
        datums = self.datums()
        stored = datums.transpose(2, 0, 1) if self.planar else datums
        return stored.astype(datums.dtype.newbyteorder("<")).tobytes()

    def write(self, path):
        datums = self.datums()
        elements = [(self.descriptor, datums)]
        if self.planar:
            elements = [(1 + c, datums[:, :, c : c + 1]) for c in range(3)]
        file = bytearray(b"\xff" * 2048)
        for start, end in [(8, 16), (36, 660), (669, 768), (1360, 1408), (1432, 1620),
                           (1644, 1712), (1732, 1920), (1975, 2048)]:
            file[start:end] = bytes(end - start)

        def put(offset, form, *values):
            struct.pack_into(self.order + form, file, offset, *values)

        hdr = self.direction is not None
        put(0, "II8s", 0x53445058, 2048, b"V2.0HDR" if hdr else b"V2.0")
        put(20, "IIII", 1, 1664, 384, 0)
        put(668, "B", self.direction or 0)
        put(768, "HHII", self.orientation, len(elements), self.width, self.height)
        for index, (descriptor, element) in enumerate(elements):
            at = 780 + 72 * index
            put(at, "II", 0, 0)
            put(at + 12, "I", (1 << self.depth) - 1 if self.depth <= 16 else UNDEFINED)
            put(at + 20, "BBBB", descriptor, self.transfer, self.transfer, self.depth)
            put(at + 24, "HHIII32s", self.packing, self.rle, len(file), self.line_padding, 0, b"")
            for line in element.reshape(1 if self.lines == "run-on" else self.height, -1):
                file += self._pack(line, element.shape[2]) + bytes(self.line_padding)
        put(16, "I", len(file))
        for offset, (form, value) in self.patches.items():
            put(offset, form, value)
        path.write_bytes(file)
        return path

    def _pack(self, line, components):
        if self.rle:  # One run of pixels that all differ.
            line = np.concatenate([[len(line) // components << 1], line])
        depth, filled = self.depth, self.packing != 0 and self.depth in (10, 12)
        spare = (32 - 3 * depth if depth == 10 else 16 - depth) if self.packing == 1 else 0
        if self.direction is None and (depth in (8, 16, 32, 64) or (depth == 12 and filled)):
            kind = {8: "u1", 32: "f4", 64: "f8"}.get(depth, "u2")
            data = (line << spare if filled else line).astype(self.order + kind).tobytes()
            return data if self.lines == "tight" else data + bytes(-len(data) % 4)

        high_first = filled and components > 1 if self.direction is None else self.direction == 1
        values = [int(datum) for datum in line]
        if filled:
            shifts = [spare + step for step in ((0, 10, 20) if depth == 10 else (0, 16))]
            shifts = shifts[::-1] if high_first else shifts
            groups = (values[at : at + len(shifts)] for at in range(0, len(values), len(shifts)))
            words = [sum(v << shift for v, shift in zip(group, shifts)) for group in groups]
        else:
            step = 1 if high_first else -1
            bits = "".join(f"{value:0{depth}b}"[::step] for value in values)
            bits += "0" * (-len(bits) % 32)
            words = [int(bits[at : at + 32][::step], 2) for at in range(0, len(bits), 32)]
        return struct.pack(f"{self.order}{len(words)}I", *words)
