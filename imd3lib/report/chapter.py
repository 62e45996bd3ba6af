"""One executed notebook as Markdown for pandoc. Its pictures go to a scratch folder.

A cell's tags say where it goes; docs/development.md lists them.
"""

import base64
import io
import json
import re
import shutil
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

from PIL import Image

from imd3lib.report import live
from imd3lib.report.markup import text
from imd3lib.report.parameters import has_tag, load

CONTENTS = "::: contents\n:::"
PRINT_WIDTH_IN = 6.6  # as in style.py, whose matplotlib is slow to import
PLAIN_DPI = 100  # of a picture that does not give its own


def chapter(notebook: Path, cells: list[dict[str, Any]], figures: Path, scratch: Path) -> Iterator[str]:
    """The blocks of the chapter, from the executed `cells` of `notebook`."""
    for cell in cells:
        source = "".join(cell["source"])
        outputs = cell.get("outputs", [])
        if has_tag(cell, "panel"):
            outputs = [output for output in outputs if live.HANDOVER in output.get("data", {})]
        if has_tag(cell, "notebook-only") or (has_tag(cell, "panel") and not outputs):
            continue
        if has_tag(cell, "contents"):
            yield CONTENTS
        shown = list(_outputs(outputs, cell["metadata"].get("alt", ""), figures, scratch))
        if moved := [tag for tag in ("abstract", "opening") if has_tag(cell, tag)]:
            yield _block(f".{moved[0]}", *shown, fence="::::")
        elif cell["cell_type"] == "markdown":
            heading, _, rest = source.partition("\n")
            if heading.startswith("# "):
                yield from [f"{heading} {{#sec-{notebook.stem}}}", _download(notebook, scratch), rest]
            else:
                yield source
        elif has_tag(cell, "method"):
            yield from [_fenced(source, "{.python .method}"), *shown]
        elif cell["cell_type"] == "code" and not has_tag(cell, "injected-parameters"):
            yield from shown
            if not has_tag(cell, "panel"):
                yield _block(".fold", text(_title(cell)), _fenced(source, "python"))


def _title(cell: dict[str, Any]) -> str:
    """What a folded cell is called: by the comment that opens it."""
    if has_tag(cell, "parameters"):
        return "The notebook's parameters"
    comment = re.match("# (.+)", "".join(cell["source"]))
    return f"Code: {comment[1]}" if comment else "Code"


def _download(notebook: Path, scratch: Path) -> str:
    """A link that holds the notebook itself, without its outputs, so that the HTML needs no other file."""
    content = load(notebook)
    for cell in content["cells"]:
        if cell["cell_type"] == "code":
            cell.update(outputs=[], execution_count=None)
    name, data = escape(notebook.name), base64.b64encode(json.dumps(content).encode()).decode()
    link = f'<a download="{name}" href="data:application/x-ipynb+json;base64,{data}">{name}</a>'
    return _block(f".html file={_saved(f'<p class=notebook>Notebook: {link}</p>', scratch)}")


def _outputs(outputs: list[dict[str, Any]], cell_alt: str, figures: Path, scratch: Path) -> Iterator[str]:
    """A cell's outputs. `cell_alt` describes a picture that it draws with plain matplotlib."""
    remaining = iter(outputs)
    for output in remaining:
        data = output.get("data", {})
        notes = output.get("metadata", {})
        alt = notes.get("image/png", {}).get("alt", cell_alt)
        body = hint = ""
        if live.HANDOVER in data:
            body = f" file={_saved(live.html(data, alt), scratch)}"
            hint = f"**Move it.** {data[live.HANDOVER]['caption']}"
        if body and "figure" not in notes:
            yield _block(f".live{body}", hint)
        elif "image/png" in data:
            caption = "".join(next(remaining)["data"]["text/markdown"]) if "figure" in notes else ""
            png = base64.b64decode("".join(data["image/png"]))
            vector = figures / f"{notes.get('figure')}.svg"
            image = f"![{text(alt)}]({_image(png, vector, scratch)})"
            listed = f' listed="{escape(notes["title"])}"' if "title" in notes else ""
            yield _block(f".figure percent={_percent(png)}{body}{listed}", image, caption, hint)
        elif "text/markdown" in data:
            content = "".join(data["text/markdown"])
            kinds = [kind for kind in ("table", "comparison", "exercise") if kind in notes]
            if "exercise" in notes:
                content = re.sub(r"</?details>|<summary>.*</summary>", "", content)
            yield _block(f".{kinds[0]}", content) if kinds else content
        elif "text/plain" in data or output.get("name") == "stdout":
            yield _fenced("".join(data.get("text/plain") or output["text"]), "output")


def _percent(png: bytes) -> int:
    """How much of the page's width a picture takes."""
    image = Image.open(io.BytesIO(png))
    dpi, _ = image.info.get("dpi", (PLAIN_DPI, PLAIN_DPI))
    return min(100, round(100 * image.width / float(dpi) / PRINT_WIDTH_IN))


def _image(png: bytes, vector: Path, scratch: Path) -> str:
    """A copy of the figure's SVG file if it has one, or else of the picture in the notebook."""
    if vector.exists():
        return Path(shutil.copy(vector, _new_file(scratch, ".svg"))).name
    image = _new_file(scratch, ".png")
    image.write_bytes(png)
    return image.name


def _saved(html: str, scratch: Path) -> str:
    file = _new_file(scratch, ".html")
    file.write_text(html, "utf-8")
    return file.name


def _new_file(scratch: Path, suffix: str) -> Path:
    return scratch / f"{len(list(scratch.iterdir()))}{suffix}"


def _block(attributes: str, *parts: str, fence: str = ":::") -> str:
    return "\n\n".join([f"{fence} {{{attributes}}}", *parts, fence])


def _fenced(content: str, kind: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", content))])
    return f"{fence}{kind}\n{content}\n{fence}"
