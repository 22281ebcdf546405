"""Making and saving matplotlib figures, without a screen."""

import io
import warnings
from typing import Any

from fairsearch.display.words import printable
from fairsearch.formats.text import suffix
from fairsearch.model.errors import InputError, import_extra
from fairsearch.runtime.files import PathLike, require_writable, write_atomically

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


def require_picture_path(path: PathLike) -> None:
    require_writable(path)
    if suffix(path) not in PICTURE_SUFFIXES:
        raise InputError(f"{path}: a picture is written as {', '.join(PICTURE_SUFFIXES)}")
    import_extra("matplotlib", "plot", "drawing")


def new_figure(width: float, height: float) -> Any:
    return import_extra("matplotlib.figure", "plot", "drawing").Figure((width, height), layout="constrained")


def label(name: str) -> str:
    """A name that is short, and that matplotlib will not take for mathematics."""
    name = printable(name)
    return (name if len(name) <= 24 else name[:21] + "...").replace("$", r"\$")


def picture_bytes(figure: Any, kind: str, dpi: int = 110) -> bytes:
    from matplotlib import rc_context

    stream = io.BytesIO()
    with warnings.catch_warnings(), rc_context({"pdf.fonttype": 42}):  # Publishers refuse fonts of type 3.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(stream, format=kind, dpi=dpi)
    return stream.getvalue()


def save_figure(figure: Any, path: PathLike, dpi: int = 110) -> None:
    write_atomically(path, picture_bytes(figure, suffix(path)[1:], dpi))
