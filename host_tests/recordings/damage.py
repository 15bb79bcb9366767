"""Seeded damage to well-formed recordings. FUZZ_SEEDS=20000 makes the test a long fuzz run."""

import gzip
import io
import os
import random
import zipfile

from recordings.tables import MG, table

SEEDS = int(os.environ.get("FUZZ_SEEDS", 200))

_FORMS = [
    table(header, row, mg=MG[:40]).encode()
    for header, row in [
        ("t,x,y,z", "{t},{x},{y},{z}"),
        (None, "{ms} {x} {y} {z}"),
        ("time;gFx;gFy;gFz;Bx;By;Bz", "10:00:00:{ms};{x},0;{y},0;{z},0;1;2;3"),
        ('"t (s)",ax,ay,az,gravity x,gravity y,gravity z', '"{t}",1,2,3,{x},{y},{z}'),
    ]
]
_PIECES = [
    *(bytes([byte]) for byte in b'\n\r\t\0 ,;.:"#-xyz9\xff'),
    *(
        b"e308",
        b"e19",
        b"e-320",
        b"nan",
        b"inf",
        b"9" * 30,
        b"\xef\xbb\xbf",
        b"\xe2\x80\xa8",
        b"(g)",
    ),
]


def damaged(seed):
    rng = random.Random(seed)
    data = _spoil(rng.choice(_FORMS), rng)
    packed = rng.choice([None, None, None, _gzip, _zip])
    if packed is None:
        return data
    return _spoil(packed(data), rng) if rng.random() < 0.7 else packed(data)


def _spoil(data, rng):
    for _ in range(rng.choice([1, 1, 2, 5, 30])):
        at = rng.randrange(rng.choice([min(len(data), 40), len(data)]) + 1)
        piece = rng.choice(_PIECES)
        data = rng.choice(
            [
                data[:at] + piece + data[at:],
                data[:at] + piece + data[at + len(piece) :],
                data[:at] + rng.randbytes(1) + data[at + 1 :],
                data[:at] + data[at + rng.randrange(200) :],
                data[:at] + data[at // 2 :],
                data.replace(data[at : at + 1] or b",", piece[:4]),
            ]
        )
    return data


def _gzip(data):
    return gzip.compress(data, mtime=0)


def _zip(data):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in ("Accelerometer.csv", "Gravity.csv"):
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
