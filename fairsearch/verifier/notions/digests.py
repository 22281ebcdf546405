"""The built-in notions, each with the first 160 bits of the SHA-256 of every text released under its name.

Stored certificates hold these texts, so a digest is never taken out. A new text must mean the same.
The texts of ef3, ef4 and so on are that of ef2, with their own c in its last line.
"""

import re

BUILT_IN = {
    "ef": ("4d3e8853f3c95ff5e4aaba84c0a34ab9e09abf07",),
    "ef1": ("683b02b81210390e86961cb1d6c4a0cb82fbc4c3",),
    "ef2": ("0f938ba080134998ce9b0dc5637a13ede864f099",),
    "efx": ("b50ed2c0640e85465b5825d4152a858317a478a3",),
    "prop": ("e234a518756598e068890db68b48af4aac4d7c35",),
    "prop1": ("f6d6fc9e03e1c349ee6b8852eab15e877113f347",),
    "propx": ("e60d188b8fc2485494564657d035e374f65d8db1",),
    "gfs": ("1d7a74e8d994cfd322695efdd626ba658551b44b",),
    "gfs1": ("84dbe9c4de663bd4a7a81ef7dd4750efd24eb8f6",),
    "mms": ("97e880a6ee1635d4a067e4d14d122942c1db6eda",),
    "pmms": ("1b008c356afa75fe7e56fb1ac40a1e5cbef2773e",),
    "eq1": ("0daa88658a65f4aaab61f3f4ae2001f712b67cc6", "24f793e5d4d72a2e144f2b57d266534ca236e3bc"),
    "wef1": ("a27b424b939d1fe77c3cbff040a63f4252339b0e",),
    "balanced": ("c080e1e4643b14f93266ffd37479d27622f66acb",),
    "po": ("e606699d486259eac1dbcf4699d5e3fbfeb24775",),
    "sim": (
        "ab784ca2f0644f505451ab539af2d4e571bd561e",
        "64bfeb4452a893adfc13932a19a75dfdd885c3c8",
        "bd2dcecc08bd25519d42fce1a68856357ffea0f6",
    ),
    "sa-ef1": (
        "96496155e12dcf9d020d92b275c59fb2423b15e7",
        "396d5eca24af1267290db76c1274d73d4b54fef0",
        "7d7613a6d06b6c4168fda540d5c10298baf1b58a",
    ),
}


def graded_c(name: str) -> int | None:
    """The c of the names ef, ef1, ef2 and so on."""
    match = re.fullmatch(r"ef([1-9][0-9]{0,17})?", name)
    return None if match is None else int(match[1] or 0)


def is_built_in(name: str) -> bool:
    return name in BUILT_IN or graded_c(name) is not None


def with_c(text: str, c: int, other: int) -> str:
    """The text of EF-c for another c. It is empty unless the last line gives this c."""
    start, _, last = text.rpartition("return ")
    return f"{start}return {other}\n" if last == f"{c}\n" else ""
