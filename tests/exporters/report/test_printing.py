"""The report as Chromium prints it, read back with Poppler."""

import re
import subprocess
from functools import cache

import pytest

from flatsat_engine import load
from flatsat_engine.resources import bundled
from tests.exporters.report.scenes import nudged, tall_panel, two_panels
from tests.workbench.conftest import require_program

PROBLEMS = {
    "starter": lambda: load(bundled("templates") / "starter.toml"),
    "engineered": lambda: load(bundled("templates") / "engineered-32.toml"),
    "tall": tall_panel,
    "long names": lambda: two_panels("Transponder_" * 9),
}
PRINTED_WIDTHS = {"A4": 688, "Letter": 710}

# Words that take no room are put on the things that belong together, so that the PDF's text tells their pages.
MARK_PAIRS = """() => {
  const mark = (element, word) => {
    if (element instanceof SVGElement) {
      const y = element.viewBox.baseVal.height - 2;
      element.insertAdjacentHTML("beforeend", `<text x="60" y="${y}" font-size="6">${word}</text>`);
    } else {
      const style = "position: absolute; font-size: 3px; white-space: nowrap";
      element.insertAdjacentHTML("afterbegin", `<span style="${style}">${word}</span>`);
    }
  };
  const kinds = "figure svg, tbody tr > :first-child, li, :is(h2, h3) + p:last-child";
  const contents = [...document.querySelectorAll(kinds)];
  const follows = (a, b) => a.compareDocumentPosition(b) & Node.DOCUMENT_POSITION_FOLLOWING;
  const pairs = [...document.querySelectorAll("figcaption, h2, h3, thead th:first-child")]
    .filter(label => !label.closest("details"))
    .map(label => [label, contents.find(content => follows(label, content))]);
  const labels = pairs.map(([label]) => label.textContent);
  const marked = [...new Set(pairs.map(([, content]) => content))];
  marked.forEach((content, n) => mark(content, `@content${n}@`));
  pairs.forEach(([label], n) => mark(label, `@label${n}@`));
  return pairs.map(([, content], n) => [labels[n], `@label${n}@`, `@content${marked.indexOf(content)}@`]);
}"""


@cache
def result_of(name):
    return nudged(PROBLEMS[name]())


def printed_pages(page, paper):
    command = [require_program("pdftotext"), "-raw", "-", "-"]
    text = subprocess.run(command, input=page.pdf(format=paper), capture_output=True, check=True).stdout.decode()
    return text.split("\f")[:-1]


@pytest.mark.parametrize("paper", PRINTED_WIDTHS)
@pytest.mark.parametrize("name", PROBLEMS)
def test_captions_and_headings_are_on_the_page_of_their_figure_or_table(name, paper, reported):
    page = reported(result_of(name))
    pairs = page.evaluate(MARK_PAIRS)
    pages = printed_pages(page, paper)

    def page_of(word):
        return next(number for number, text in enumerate(pages, 1) if word in text)

    assert {"Layout", "main, front · after", "Equipment"} <= {text for text, _, _ in pairs}
    assert [text for text, label, content in pairs if page_of(label) != page_of(content)] == []


@pytest.mark.parametrize("paper", PRINTED_WIDTHS)
def test_a_long_table_has_its_header_on_every_page(paper, reported):
    pages = printed_pages(reported(result_of("tall")), paper)
    with_rows = [text for text in pages if re.search(r"electronics \d+ 40 × 30 × 20", text)]
    assert len(with_rows) > 1
    assert all("Size (mm)" in text for text in with_rows)


@pytest.mark.parametrize("paper", PRINTED_WIDTHS)
@pytest.mark.parametrize("name", PROBLEMS)
def test_nothing_passes_the_right_margin(name, paper, reported):
    page = reported(result_of(name))
    page.emulate_media(media="print")
    page.set_viewport_size({"width": PRINTED_WIDTHS[paper], "height": 1000})
    assert page.evaluate("document.documentElement.scrollWidth") <= PRINTED_WIDTHS[paper]
