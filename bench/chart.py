"""Draws the main figures as bars, in SVG."""

from works import Figures

PANELS = {"zone: CPU ns/query": "200 hosts: CPU ns a query", "cached: CPU ns/query": "Cache hits: CPU ns a query",
          "large: ms from start to first answer": "A million records: ms to start",
          "large: MiB": "A million records: MiB", "reload: ms": "Reload of 21,000 records: ms",
          "cached: MiB": "2,000 cached hosts: MiB"}


def draw(figures: Figures) -> str:
    parts = ['<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 440" font-family="sans-serif" font-size="12">',
             '<rect width="720" height="440" fill="#fff"/>']
    for number, (label, title) in enumerate(PANELS.items()):
        left, top, row = 12 + number % 2 * 360, 24 + number // 2 * 150, figures[label]
        parts.append(f'<text x="{left}" y="{top}" font-weight="bold">{title}</text>')
        for place, (kind, value) in enumerate(sorted(row.items(), key=lambda item: item[1])):
            y, width = top + 8 + place * 19, value / max(row.values()) * 220
            parts.append(f'<text x="{left}" y="{y + 11}">{kind}</text><rect x="{left + 62}" y="{y}" height="14" '
                         f'width="{width:.0f}" fill="{"#d9541e" if kind == "hearth" else "#b5bcc4"}"/>'
                         f'<text x="{left + 67 + width:.0f}" y="{y + 11}">{value:,.{int(value < 100)}f}</text>')
    return "\n".join(parts) + "\n</svg>\n"
