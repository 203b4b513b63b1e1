"""One HTML file that needs nothing else: tables, figures and the scenarios."""
import base64
import json
from html import escape

from plot.documents import Document, Json, Table

STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 1400px; margin: 2em auto;
       padding: 0 1em; overflow-wrap: anywhere }
h2 { font-size: 1.2em; margin-top: 2em }
.scroll { overflow-x: auto; overflow-wrap: normal }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: .25em .6em; text-align: right; border-bottom: 1px solid #ddd }
th { border-bottom: 2px solid #888; vertical-align: bottom }
td { white-space: nowrap }
th:first-child, td:first-child { text-align: left }
img { max-width: 100%; vertical-align: top; margin: 0 1em 1em 0 }
pre { background: #f5f5f5; padding: 1em; overflow-x: auto }
.verdict { font-size: 1.15em; max-width: 60em }
.legend { font-size: 13px; color: #555; max-width: 70em }
.note { border-left: 4px solid #E69F00; padding-left: .8em }
"""


def wrapping(cell: str) -> str:
    return ' style="white-space: normal; text-align: left"' if len(cell) > 60 else ""


def table_html(table: Table) -> str:
    def row(cells: list[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}{wrapping(cell)}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>\n"

    body = "".join(row(cells, "td") for cells in table.rows)
    note = f'<p class="legend">{escape(table.note)}</p>' if table.note else ""
    return (f'<h2>{escape(table.title)}</h2>\n'
            f'<div class="scroll"><table>{row(table.heading, "th")}{body}</table></div>{note}')


def verdict_html(verdict: Json) -> str:
    label = f"<strong>{escape(verdict['label'])}:</strong> " if verdict.get("label") else ""
    notes = verdict.get("caveats", [verdict.get("note")])
    caveats = "".join(f'<p class="note">{escape(text)}</p>' for text in notes if text)
    return (f'<p class="verdict">{label}{escape(verdict["summary"])}</p>' if "summary" in verdict else "") + caveats


def page(documents: list[Document], tables: list[Table], svgs: dict[str, bytes], heading: str = "") -> str:
    title = escape(heading or ", ".join(document.name for document in documents))
    parts = [f"<h1>{title}</h1>"]
    for document in documents:
        if document.content.get("partial"):
            parts.append(f'<p class="note">{escape(document.name)} is partial: its run was interrupted.</p>')
        parts += map(verdict_html, document.verdicts)
        parts += [f'<p class="note">{escape(text)}</p>' for text in document.content.get("warnings", [])]
    parts += [table_html(table) for table in tables if table.leads or table is tables[0]]
    parts.append("<h2>Figures</h2>")
    parts += [f'<img alt="{escape(name)}" src="data:image/svg+xml;base64,{base64.b64encode(svg).decode()}">'
              for name, svg in svgs.items()]
    parts += [table_html(table) for table in tables[1:] if not table.leads]
    for document in documents:
        if "scenario" in document.content:
            scenario = escape(json.dumps(document.content["scenario"], indent=1, ensure_ascii=False))
            version = escape(str(document.content.get("version", "")))
            parts.append(f"<h2>Scenario: {escape(document.name)}</h2><details><summary>{escape(document.path.name)}, "
                         f"written by pucchsim {version}</summary><pre>{scenario}</pre></details>")
    body = "\n".join(parts)
    return (f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
            f'<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f"<title>{title}</title><style>{STYLE}</style></head>\n<body>\n{body}\n</body></html>\n")
