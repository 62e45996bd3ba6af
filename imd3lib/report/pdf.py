"""Typeset the PDF."""

import shutil
import sys
from pathlib import Path

import typst

from imd3lib.report import fonts


def typeset(source: bytes, scratch: Path) -> bytes:
    """The PDF of this Typst source. It uses no font of this system, unless a name needs other letters."""
    file = scratch / "report.typ"
    file.write_bytes(source)
    own = [fonts.maths(), fonts.SANS, fonts.SANS_BOLD]
    needed, missing = fonts.fallbacks(source.decode(), own)
    folder = scratch / "fonts"  # apart from the HTML's copy of a font, which pandoc may be reading now
    folder.mkdir()
    for font in *own, *needed:
        shutil.copy(font, folder)
    for warning in fonts.warning(missing, "the PDF"):
        print(f"warning: {warning}", file=sys.stderr)
    try:
        return typst.compile(str(file), font_paths=[str(folder)], ignore_system_fonts=True, format="pdf")
    except (typst.TypstError, RuntimeError) as error:
        raise ValueError(f"the PDF could not be typeset: {error}") from None
