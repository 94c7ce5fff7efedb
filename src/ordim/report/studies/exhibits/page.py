"""The report: one self-contained HTML page, and a short version in Markdown."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from urllib.parse import quote

from markupsafe import Markup

from ordim.report.escaping import templates
from ordim.report.studies.exhibits.figure import Plot
from ordim.report.studies.exhibits.labels import as_html, as_markdown
from ordim.report.studies.exhibits.table import Table, to_markdown

Part = str | Table | Plot


class Heading(str):
    """The title of a part of a section."""


@dataclass(frozen=True)
class Section:
    title: str
    parts: list[Part]
    details: list[Part] = field(default_factory=list)  # left out of the short version


def html_page(title: str, sections: Sequence[Section]) -> str:
    environment = templates("ordim.report.studies.exhibits", ".")
    environment.filters["text"] = lambda text: Markup(as_html(text))
    environment.filters["base64"] = lambda content: b64encode(content).decode()
    environment.tests["plot"] = lambda part: isinstance(part, Plot)
    environment.tests["heading"] = lambda part: isinstance(part, Heading)
    return environment.get_template("page.html").render(title=title, sections=sections)


def markdown_page(title: str, sections: Sequence[Section], images: Mapping[Plot, str]) -> str:
    """`images` holds each plot's path, as seen from the page."""
    paragraphs = [
        f"# {as_markdown(title)}",
        "This is the short version. [report.html](report.html) has every table and figure, and "
        "[tables/](tables/) has the tables as LaTeX and Markdown.",
    ]
    for section in sections:
        paragraphs += [f"## {as_markdown(section.title)}"] * bool(section.parts)
        for part in section.parts:
            if isinstance(part, Plot):
                caption = as_markdown(part.caption)
                paragraphs += [f"![{caption}]({quote(images[part])})", caption]
            elif isinstance(part, Heading):
                paragraphs.append(f"### {as_markdown(part)}")
            else:
                paragraphs.append(as_markdown(part) if isinstance(part, str) else to_markdown(part))
    return "\n\n".join(paragraph.strip() for paragraph in paragraphs) + "\n"
