"""Reads the spreadsheets and the reports as a person would."""

import csv
import re
from html import unescape


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


class Report:
    def __init__(self, path):
        self.html = path.read_text(encoding="utf-8")
        self.text = " ".join(_text(self.html.partition("<body>")[2]).split())

    def figure(self, name):
        return re.search(f"<dt>{name}</dt><dd><b>(.*?)</b>", self.html)[1]

    def table(self, heading):
        """The rows under that heading, each with its cells by name."""
        section = self.html.partition(f">{heading}</h2>")[2].partition("<h2")[0]
        cells = r'<td data-name="(.*?)">(.*?)</td>'
        lines = (re.findall(cells, line, re.DOTALL) for line in section.split("<tr>"))
        return [{name: _text(cell).strip() for name, cell in line} for line in lines if line]


def _text(html):
    return unescape(re.sub("<[^>]*>", " ", html))
