"""The report's pages, made from the committed results, in a browser and as Markdown."""

import re
import shutil
from pathlib import Path
from urllib.parse import unquote

import pytest

from ecgrepro._runtime.paths import HOME
from ecgrepro.io.output import read_table, write_table
from ecgrepro.pipeline.config import load_config
from ecgrepro.report.content import Report
from ecgrepro.report.facts import Facts, paragraph, unsupported
from ecgrepro.report.pages import Site, front_row
from ecgrepro.report.render import write_pages
from ecgrepro.studies.catalog import page
from ecgrepro.studies.registry import STUDIES

pytestmark = pytest.mark.xdist_group("pages")
PAGES = ["index", *STUDIES, "leaderboard", "appendix"]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    for name in ("results", "reports"):
        shutil.copytree(HOME / name, folder / name, ignore=shutil.ignore_patterns("demo", "cohorts", "*.npz"))
    curves = ["af_termination", "paf_prediction", "wpw_side"]
    report = Report(folder / "results/claims.tsv", folder / "reports", load_config({}), curves)
    pages = Site(report, folder / "reports", folder / "results/leaderboard.tsv", is_demo=False).pages()
    write_pages(pages, folder / "reports", {}, "")
    return folder / "reports"


def test_the_front_page_is_short_and_its_rows_fit_the_window(site, open_page):
    tab = open_page(site / "index.html", 1280)
    assert len(re.findall(r"\S*\w\S*", tab.inner_text("main"))) <= 400
    assert tab.locator("#findings tbody tr").count() == len(STUDIES)
    assert tab.evaluate("document.querySelector('#findings').getBoundingClientRect().bottom") <= 800


def test_every_page_fits_a_phone_and_has_the_same_links_that_all_work(site, open_page):
    for name in PAGES:
        tab = open_page(site / f"{name}.html", 390)
        tab.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
        assert tab.evaluate("document.documentElement.scrollWidth") <= 390, name
        assert tab.eval_on_selector_all("nav a", "all => all.map(a => a.getAttribute('href'))") == [
            f"{p}.html" for p in PAGES
        ]
        links = tab.eval_on_selector_all("a", "all => all.map(a => a.getAttribute('href'))")
        assert [link for link in links if not link.startswith("https:") and not (site / unquote(link)).is_file()] == []
        # Text is drawn at 15 pixels, so it stays over 8 at this scale.
        images = tab.evaluate("[...document.images].map(image => [image.alt.length, image.width / image.naturalWidth])")
        assert all(alt > 10 and scale > 0.55 for alt, scale in images), name
        if name == "index":
            assert tab.evaluate(
                "[...document.querySelectorAll('.scroll')].every(box => box.scrollWidth <= box.clientWidth)"
            )


@pytest.mark.parametrize("name", PAGES[:-1])
def test_no_code_name_appears_outside_the_appendix(site, name):
    text = (site / f"{name.replace('index', 'README')}.md").read_text()
    prose = re.sub(r"```.*?```|\]\([^)]*\)", "", text, flags=re.DOTALL)
    assert re.findall(r"\w+_\w+|as-published|subject-held-out|\b(?:aftdb|afpdb|ltafdb|nsr2db)\b", prose) == []


def test_the_committed_pages_are_current(site):
    for path in site.glob("*.md"):
        assert path.read_text() == (HOME / "reports" / path.name).read_text(), path.name


def test_every_link_in_the_markdown_leads_somewhere():
    broken = []
    for path in [HOME / "README.md", *HOME.glob("docs/*.md"), *HOME.glob("reports/*.md")]:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", path.read_text()):
            file = path.parent / unquote(target) if target else path
            headings = re.findall(r"^#+ (.*)", file.read_text(), re.MULTILINE) if anchor and file.is_file() else []
            anchors = [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
            broken += [(path.name, target, anchor)] * (
                not Path(file).exists() or bool(anchor and anchor not in anchors)
            )
    assert broken == []


@pytest.mark.parametrize("study", STUDIES)
def test_the_results_bear_out_every_sentence(study):
    assert list(unsupported(HOME / "results", study)) == []


def test_a_sentence_is_dropped_and_reported_when_its_condition_fails(site, tmp_path):
    shutil.copytree(site.parent / "results", results := tmp_path / "results")
    write_table(read_table(results / "claims.tsv").assign(verdict="consistent"), results / "claims.tsv")
    statements = page("af_termination")["findings"]["result"][0]
    now, before = (paragraph(Facts(folder, "af_termination"), statements) for folder in (results, HOME / "results"))
    assert "not reproduce" in before
    assert "not reproduce" not in now
    assert any("do not bear out" in fault for fault in unsupported(results, "af_termination"))


def test_the_advice_on_af_is_withdrawn_if_the_rule_falls_behind_the_paper(tmp_path):
    shutil.copy(HOME / "results/claims.tsv", tmp_path)
    write_table(read_table(HOME / "results/leaderboard.tsv").assign(value=0.6), tmp_path / "leaderboard.tsv")
    now, before = (
        front_row(Facts(folder, "af_termination"), "af_termination") for folder in (tmp_path, HOME / "results")
    )
    assert before.meaning.startswith("Use the frequency")
    assert now.meaning == ""
