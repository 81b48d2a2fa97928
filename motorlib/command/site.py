"""The folder that --html writes. It holds all that its pages link to, so it can be copied."""

import base64
import re
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat

from . import bundle, pages
from .execute import stopped_early
from .folder import Folder
from .gallery import figure_note, gallery

_KINDS = {".csv": "text/csv", ".pdf": "application/pdf"}


def save(folder: Folder, executed: dict[Path, Any], made: dict[str, dict[str, bytes]]) -> Path:
    """Write the notebooks' pages, and the files that they `made`. Returns the page to open."""
    copies: dict[str, dict[str, str]] = {stem: {} for stem in made}  # their addresses
    for stem, files in made.items():
        for name, content in files.items():
            place = folder.write(f"files/{stem}/{name}", content, stem)
            copies[stem][name] = quote(folder.name(place))
    folder.tidy([path.stem for path in executed if not stopped_early(executed[path])])

    # The pages of earlier builds stay, and count among the others.
    written = {source: path.name for path, source in folder.built(".html").items()}
    saved = folder.path.with_name("notebooks").glob("*.ipynb")
    known = sorted({path.stem: path for path in [*saved, *bundle.choose([]), *executed]}.items())
    sources = [path for _, path in known if path in executed or bundle.page(path) in written]
    order = [bundle.page(path) for path in sources]
    documents = list(bundle.NOTEBOOKS.glob("references.md"))
    if len(sources) > 1:
        root = bundle.NOTEBOOKS.parent
        documents += [*root.glob("README.md"), *sorted(root.glob("docs/*.md"))]
    pictures = {png: stem for png, stem in folder.built(".png").items() if stem != "index"}
    targets = _copy_linked(folder, documents) | _targets(folder, sources, documents, pictures)

    for path, notebook in executed.items():
        name = bundle.page(path)
        if len(sources) == 1:
            text = pages.lone_page(notebook, path.stem, _embedded(made[path.stem]))
        else:
            text = pages.page(notebook, path.stem, targets, _around(name, order), copies[path.stem])
        written[name] = folder.write(name, text.encode(), name).name

    texts = {targets[path.name]: path.read_text(encoding="utf-8") for path in documents}
    texts["gallery.html"] = gallery(pictures.keys(), pictures, root=folder.path)
    for name, text in texts.items():
        folder.write(name, pages.document(text, targets, _around(name, [name])).encode(), "index")
    targets |= {path.name: quote(written[bundle.page(path)]) for path in sources}
    contents = pages.document(_index(sources, documents), targets, {})
    index = folder.write("index.html", contents.encode(), "index")
    folder.tidy(["index", *map(bundle.page, executed)])
    if len(executed) > 1:
        return index
    if len(sources) > 1:
        folder.remarks.append(
            f"{folder.path} has other pages, so this one shows its code and your paths, and needs "
            "the folder; for one file to mail, build it with an --out of its own"
        )
    return folder.path / written[bundle.page(*executed)]


def _copy_linked(folder: Folder, documents: list[Path]) -> dict[str, str]:
    """Copy what the documents link to besides pages, such as the example motors."""
    addresses = {}
    for document in documents:
        for link in re.findall(r"\]\(([^)#:]+)\)", document.read_text(encoding="utf-8")):
            file = document.parent / link
            if file.is_file() and file.suffix not in (".md", ".ipynb"):
                copy = folder.write(f"files/manual/{file.name}", file.read_bytes(), "index")
                addresses[link.removeprefix("../")] = quote(folder.name(copy))
    return addresses


def _targets(
    folder: Folder, sources: list[Path], documents: list[Path], pictures: dict[Path, str]
) -> dict[str, str]:
    """What any page may link to."""
    targets = {path.name: quote(bundle.page(path)) for path in [*sources, *documents]}
    targets |= {folder.name(path): quote(folder.name(path)) for path in folder.built(*_KINDS)}
    for png, stem in pictures.items():
        number, page = figure_note(png).get("Number"), targets.get(f"{stem}.ipynb")
        if number and page:
            targets.setdefault(f"figure {number}", f"{page}#figure-{number}")
    return targets | {"figures/README.md": "gallery.html"}


def _embedded(contents: dict[str, bytes]) -> dict[str, str]:
    """Addresses that hold the files themselves."""
    addresses = {}
    for name, content in contents.items():
        kind = _KINDS.get(Path(name).suffix, "application/octet-stream")
        addresses[name] = f"data:{kind};base64,{base64.b64encode(content).decode()}"
    return addresses


def _around(name: str, order: list[str]) -> dict[str, str]:
    """The links at the head and the foot of a page."""
    k = order.index(name)
    before, after = order[:k][-1:], order[k + 1 :]
    links = {"← previous": before, "contents": ["index.html"], "gallery": ["gallery.html"]}
    return {text: found[0] for text, found in (links | {"next →": after}).items() if found}


def _index(sources: list[Path], documents: list[Path]) -> str:
    """In Markdown. A notebook's description is the line in italics in its first cell."""
    entries = [Path(__file__).with_name("index.md").read_text(encoding="utf-8")]
    for source in sources:
        notebook = nbformat.read(source, as_version=4)
        first = "".join(cell.source for cell in notebook.cells[:1])
        description = "".join(re.findall(r"(?m)^\*[^*]+\*$", first)[:1])
        title = pages.title(notebook) or source.stem
        entries.append(f"**[{title}]({quote(source.name)})**<br>{description}")
    links = []
    for path in documents:
        title = path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ")
        links.append(f"- [{title}]({path.name})")
    return "\n\n".join([*entries, "## Further reading", "\n".join(links)])
