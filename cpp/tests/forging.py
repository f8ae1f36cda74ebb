"""Takes a circuit file apart, and puts it together again with sound checksums."""

import json
import struct
import tempfile
import zlib
from pathlib import Path

import numpy as np

import spikeloom as sl

_PREAMBLE = struct.Struct("<8sIIQ")


def file_of(circuit):
    with tempfile.TemporaryDirectory() as folder:
        sl.save(circuit, path := Path(folder, "circuit.loom"))
        return path.read_bytes()


def sealed(header_text, data=b"", version=1):
    sums = zlib.crc32(header_text), len(header_text)
    return _PREAMBLE.pack(b"\x89LOOM\r\n\x1a", version, *sums) + header_text + data


class Forgery:
    """Change `fields` and `arrays`, or lie about an array in `claims`, and then take `bytes()`."""

    def __init__(self, file):
        start = _PREAMBLE.size + _PREAMBLE.unpack_from(file)[3]
        header = json.loads(file[_PREAMBLE.size : start])
        self.fields, self.arrays, self.claims = header["fields"], {}, {}
        for name, entry in header["arrays"].items():
            rows = 1 if entry["constant"] else entry["rows"]
            stored = np.frombuffer(file, entry["type"], rows, start + entry["offset"])
            self.arrays[name] = np.resize(stored, entry["rows"])

    def constant(self, name, value, rows):
        self.arrays[name] = np.array([value], self.arrays[name].dtype)
        self.claims[name] = {"rows": rows, "constant": True}

    def parts(self):
        entries, data = {}, b""
        for name, values in self.arrays.items():
            raw = values.tobytes()
            entries[name] = {
                "type": values.dtype.str,
                "rows": len(values),
                "constant": False,
                "offset": len(data),
                "crc32": [zlib.crc32(raw[at : at + 2**20]) for at in range(0, len(raw), 2**20)],
                **self.claims.get(name, {}),
            }
            data += raw
        return {"fields": self.fields, "arrays": entries, "bytes": len(data)}, data

    def __bytes__(self):
        header, data = self.parts()
        return sealed(json.dumps(header).encode(), data)
