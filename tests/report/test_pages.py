"""The report's pages, made from the committed results, in a browser and as Markdown."""

import re
import shutil
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pytest
import yaml
from matplotlib.text import Text

from ecgrepro._runtime.paths import HOME
from ecgrepro.evaluation.printing import SCORE, score_text, with_scores
from ecgrepro.io.credits import data_credits, weights_credits
from ecgrepro.io.output import read_table, write_json, write_table
from ecgrepro.pipeline.config import load_config
from ecgrepro.plots.interactive import curve_page
from ecgrepro.plots.scores import explanation_figure, ranking_figure
from ecgrepro.report.content import Report, shared_text
from ecgrepro.report.facts import Facts, paragraph, unsupported
from ecgrepro.report.pages import Site, front_row
from ecgrepro.report.ranking import plainly_named, ranked_rows, task_blocks
from ecgrepro.report.render import findings_table, render_page, write_pages
from ecgrepro.studies.catalog import entrants, page
from ecgrepro.studies.registry import STUDIES

pytestmark = pytest.mark.xdist_group("pages")
PAGES = ["index", *STUDIES, "leaderboard", "appendix"]
CURVE = "reports/time_vcg/georgia/curve.html"
BRACKETED = r"\d+% \(\d+–\d+%\)"
OPEN_ALL = "document.querySelectorAll('details').forEach(part => part.open = true)"
CROPPED = """[...document.querySelectorAll('img, table, pre')]
    .filter(part => part.getBoundingClientRect().right > innerWidth + 1).map(part => part.alt || part.innerText)"""


def copy_of_run(folder):
    """Copy the committed results and reports, and add a stand-in for the curve's page, which git does not hold."""
    unread = shutil.ignore_patterns("demo", "cohorts", "*.npz", "*.html", "*.json", "predictions.*", "features.*")
    for name in ("results", "reports"):
        shutil.copytree(HOME / name, folder / name, ignore=unread)
    (folder / CURVE).write_text("<p>WebGL is slow without a graphics card, so one test alone draws a curve.")
    return folder


def pages_and_figures(folder, *, is_demo=False):
    """Return a run's pages and the figures made for them. The committed pictures stand in, which saves drawing."""
    curves, figures = [] if is_demo else ["af_termination", "paf_prediction", "wpw_side"], {}
    report = Report(folder / "results/claims.tsv", folder / "reports", load_config({}), curves)
    site = Site(report, folder / "reports", None if is_demo else folder / "results/leaderboard.tsv", is_demo=is_demo)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ecgrepro.report.pages.save", lambda figure, path, notice="": figures.update({path.stem: figure}))
        return site.pages(), figures


def texts_of(figure):
    return [text.get_text() for text in figure.findobj(Text) if text.get_text()]


def marks_of(figure):
    return [np.asarray(line.get_xdata(), float).tolist() for axes in figure.axes for line in axes.lines]


def markdown(site, name):
    return (site / f"{name.replace('index', 'README')}.md").read_text("utf-8")


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = copy_of_run(tmp_path_factory.mktemp("site"))
    pages, figures = pages_and_figures(folder)
    write_pages(pages, folder / "reports", {}, "")
    return folder / "reports", pages, figures


@pytest.fixture(scope="module")
def site(made):
    return made[0]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """A demo, in which each study's first cohort is relabelled as simulated, and one setting was changed."""
    folder = copy_of_run(tmp_path_factory.mktemp("demo"))
    claims = read_table(folder / "results/claims.tsv")
    claims = claims[claims["cohort"] == claims.groupby("study")["cohort"].transform("first")]
    verdicts = claims["verdict"].mask(claims["method"] == "paper", "not testable")
    write_table(claims.assign(cohort_kind="simulated", verdict=verdicts), folder / "results/claims.tsv")
    (folder / "results/controls.tsv").unlink()
    pages, figures = pages_and_figures(folder, is_demo=True)
    seeds = {"analysis": 1, "simulation": 0}
    provenance = {"changed_settings": ["seed: <b>1</b> (default: 0)"], "commit": "", "seeds": seeds, "versions": {}}
    write_pages(pages, folder / "reports", provenance, shared_text()["demo"])
    return folder / "reports", figures


def test_the_front_page_is_short_and_its_rows_fit_the_window(site, open_page):
    tab = open_page(site / "index.html", 1280)
    assert len(re.findall(r"\S*\w\S*", tab.inner_text("main"))) <= 400
    assert tab.locator("#findings tbody tr").count() == len(STUDIES)
    assert tab.evaluate("document.querySelector('#findings').getBoundingClientRect().bottom") <= 800


@pytest.mark.parametrize("name", PAGES)
def test_a_page_fits_a_phone_and_a_sheet_of_paper_and_its_links_work(site, open_page, name):
    tab = open_page(site / f"{name}.html", 390)
    tab.evaluate(OPEN_ALL)
    assert tab.evaluate("document.documentElement.scrollWidth") <= 390
    too_wide = (
        "all => all.filter(table => table.offsetWidth > table.parentNode.clientWidth).map(table => table.innerText)"
    )
    assert tab.eval_on_selector_all("table", too_wide) == []
    # Text is drawn at 15 pixels, so it stays over 8 at this scale.
    images = tab.eval_on_selector_all("img:visible", "all => all.map(i => [i.alt.length, i.width / i.naturalWidth])")
    assert all(alt > 10 and scale > 0.55 for alt, scale in images)

    links = tab.eval_on_selector_all("a", "all => all.map(a => a.getAttribute('href'))")
    assert links[: len(PAGES)] == [f"{other}.html" for other in PAGES]
    for file, _, anchor in (unquote(link).partition("#") for link in links if not link.startswith("https:")):
        target = site / (file or f"{name}.html")
        assert target.is_file()
        assert not anchor or f'id="{anchor}"' in target.read_text("utf-8")

    tab.set_viewport_size({"width": 740, "height": 1000})  # A4, within a browser's usual margins
    tab.emulate_media(media="print")
    assert tab.evaluate(CROPPED) == []


def test_printing_an_article_shows_its_folded_tables_and_folds_them_again(site, open_page):
    tab = open_page(site / "af_termination.html", 1280)
    table = tab.locator("#tables table").first
    assert not table.is_visible()
    tab.evaluate("addEventListener('beforeprint', () => window.printed = document.body.innerText)")
    tab.pdf(page_ranges="1")
    assert table.locator("td").last.text_content().strip() in tab.evaluate("printed.split('beside ours')[1]")
    assert not table.is_visible()


def test_the_appendix_lists_its_contents_and_credits_the_data(site, open_page):
    tab = open_page(site / "appendix.html", 1280)
    assert tab.locator(".contents a").all_inner_texts() == tab.locator("h2").all_inner_texts()
    tab.locator(".contents").get_by_text("Data credits").click()
    assert -1 <= tab.locator("#credits h2").bounding_box()["y"] < 800
    credited = tab.inner_text("#credits")
    assert [line for line in [*data_credits().notices(), *data_credits().citations()] if line not in credited] == []


def test_the_curve_can_be_turned_inside_its_article(made, open_page):
    (site, pages, _), time = made, np.linspace(0, 3, 300)
    (site.parent / CURVE).write_text(curve_page(np.c_[np.sin(6 * time), np.cos(6 * time), time], "a helix"), "utf-8")
    [article] = [one for one in pages if one.name == "time_vcg"]
    (site / "turned.html").write_text(render_page("html", article, pages, site), "utf-8")
    shown, made_by_the_workflow = page("time_vcg")["interactive"], page("time_vcg")["files"]
    assert {f"reports/{{folder}}/{shown[part]}" for part in ("page", "video")} <= set(made_by_the_workflow)
    tab = open_page(site / "turned.html", 600)
    assert tab.get_by_role("link", name="Watch it turn").get_attribute("href").endswith(shown["video"])
    frame = tab.frames[1]
    frame.wait_for_selector("#curve canvas")
    frame.get_by_role("button", name="Lead I", exact=True).click()
    frame.wait_for_function("document.getElementById('curve')._fullLayout.scene.camera.up.y > 0.99")
    tab.emulate_media(media="print")
    assert tab.locator("#interactive img").is_visible()


def test_the_leaderboard_names_and_sorts_the_methods_with_shortcuts_and_entrants(site, open_page):
    tab, table = open_page(site / "leaderboard.html", 1280), read_table(site.parent / "results/leaderboard.tsv")
    assert "fat_focus/bundle_branch" in set(table["task"])
    assert tab.locator("#fat_focus-bundle_branch").count() == 0
    assert re.findall("(?i)our model|a simple rule", tab.inner_text("main")) == []
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.innerText.trim()))"
    for task, rows in table[table["task"] != "fat_focus/bundle_branch"].groupby("task"):
        section = tab.locator(f"#{task.replace('/', '-')}")
        shown = section.locator("tbody tr:visible").evaluate_all(cells)
        rows = rows.sort_values("score", ascending=False, kind="stable")
        rows = rows[(rows["kind"] != "shortcut") | ~rows.duplicated("kind")]
        assert [score for *_, score in shown] == [score_text(*score) for score in rows[SCORE].to_numpy()]
        assert [kind for _, kind, _ in shown].count("Shortcut") == 1
        assert len({name for name, *_ in shown}) == len(shown)
        reported = [name for name, kind, _ in shown if kind == "Reported"]
        assert len(reported) == (entrants()["task"] == task).sum()
        assert all("best of several tries" in name for name in reported)
        for (name, *_), training in zip(shown, rows["training"], strict=True):
            assert pd.isna(training) or training in name
        assert f'load_task("{task}")' in section.inner_text()


def test_a_method_that_trains_on_further_rows_is_marked():
    rows = read_table(HOME / "results/leaderboard.tsv").query("task == 'af_termination/set_a'")
    rows = rows.assign(training=np.where(rows["method"] == "best", "learns from 10 further records", ""))
    remarks = [name.remark for name, kind, _ in task_blocks(ranked_rows(rows))[0].rows if kind.text != "Reported"]
    assert list(filter(None, remarks)) == ["It learns from 10 further records."]


def test_the_leaderboard_says_how_to_add_a_method_with_a_config_that_is_accepted(
    site, open_page, tmp_path, monkeypatch
):
    code, config, command = open_page(site / "leaderboard.html", 1280).locator("#yours pre").all_inner_texts()
    monkeypatch.chdir(tmp_path)
    Path("my_method.py").touch()
    assert "evaluate(" in code
    assert list(load_config(yaml.safe_load(config))["own_methods"]) == ["mine"]
    assert command.endswith(" all")


def test_an_article_gives_the_target_that_makes_it(site, demo, open_page):
    for folder, target in ((site, "all"), (demo[0], "demo")):
        assert open_page(folder / "wpw_side.html", 1280).inner_text("#again pre").split()[-1] == target


def test_the_demo_calls_nothing_real_and_its_keys_name_only_what_is_drawn(demo, open_page):
    folder, figures = demo
    for name in ["index", *STUDIES]:
        tab = open_page(folder / f"{name}.html", 1280)
        captions = " ".join(tab.locator("figcaption").all_inner_texts())
        assert not re.search(r"\breal\b", captions)
        figure = figures["forest" if name == "index" else f"{name}-result"]
        markers = {line.get_marker() for line in figure.axes[0].lines}
        assert {key.get_marker() for key in figure.legends[0].legend_handles} == markers - {"None"}
    assert weights_credits().notices()[0] in markdown(folder, "appendix")


def test_every_page_made_under_other_settings_lists_them_as_text(site, demo, open_page, tmp_path):
    assert open_page(demo[0] / "index.html", 390).inner_text("#changed li") == "seed: <b>1</b> (default: 0)"
    notice = shared_text()["changed"]
    for name in set(PAGES) - {"leaderboard"}:
        assert notice in (demo[0] / f"{name}.html").read_text("utf-8")
        assert f"{notice}**\n>\n> - seed: &lt;b>1" in markdown(demo[0], name)
        assert notice not in markdown(site, name)
    shutil.copy(HOME / "results/claims.tsv", tmp_path)
    write_json({"changed_settings": ["seed: 1 (default: 0)"]}, tmp_path / "provenance.json")
    assert "> - seed: 1 (default: 0)" in findings_table(tmp_path)


def test_each_score_with_brackets_is_a_score_of_the_tables(made):
    site, _, figures = made
    paths = [
        path for path in (site.parent / "results").rglob("*.tsv") if not {"sweeps", "repeats.tsv"} & set(path.parts)
    ]
    tables = [with_scores(read_table(path)) for path in paths]
    scored = [table for table in tables if "score_low" in table and table["score_low"].notna().any()]
    scores = pd.concat(table[["study"] * ("study" in table) + SCORE] for table in scored)
    alarms = pd.concat(table[["warned", "warned_low", "warned_high"]] for table in tables if "warned_low" in table)
    known = {score_text(*score) for score in [*scores[SCORE].to_numpy(), *alarms.to_numpy()]}
    for name in PAGES:
        printed = re.findall(BRACKETED, markdown(site, name))
        assert printed
        assert set(printed) <= known, name
    for study in STUDIES:
        own = {score_text(*score) for score in scores.loc[scores["study"] == study, SCORE].to_numpy()}
        drawn = re.findall(BRACKETED, " ".join(texts_of(figures[f"{study}-result"])))
        assert drawn
        assert set(drawn) <= own & set(re.findall(BRACKETED, markdown(site, "appendix"))), study


def test_the_front_page_gives_the_score_that_tests_a_paper_and_no_other(made):
    site, pages, figures = made
    for row in pages[0].rows:
        lead = Facts(site.parent / "results", row.study).lead()
        score = score_text(lead.score, lead.score_low, lead.score_high)
        if row.verdict == "not testable":
            assert not re.search(r"\d", row.ours)
            assert score not in texts_of(figures["forest"])
            continue
        assert score in row.ours
        assert score in markdown(site, row.study).partition("## What we found")[2].partition("![")[0]
        for figure in (figures["forest"], figures[f"{row.study}-result"]):
            assert score in texts_of(figure)
            assert [lead.score] in marks_of(figure)
            assert [lead.score_low, lead.score_high] in marks_of(figure)
        assert (row.verdict == "not reproduced") == (lead.published > lead.score_high)


def test_nothing_that_is_shown_changes_with_the_estimate_of_a_single_run(made, tmp_path):
    site, pages, figures = made
    for path in (copy_of_run(tmp_path) / "results").rglob("*.tsv"):
        if "sweeps" not in path.parts and "score" in (table := read_table(path)):
            of_one_run = {"value", "low", "high", *["accuracy"] * (path.stem == "permutation_test")}
            write_table(table.assign(**dict.fromkeys(of_one_run & set(table), 0.0123)), path)
    other_pages, other_figures = pages_and_figures(tmp_path)
    assert repr(other_pages).replace(str(tmp_path), "") == repr(pages).replace(str(site.parent), "")
    for folder, drawn in ((site.parent, figures := dict(figures)), (tmp_path, other_figures)):
        ranked, departures = (read_table(folder / f"results/{name}.tsv") for name in ("leaderboard", "explanations"))
        drawn["leaderboard"] = ranking_figure(plainly_named(ranked))
        drawn["explanations"] = explanation_figure(departures.assign(description=departures["study"]))
    for name, figure in figures.items():
        assert texts_of(figure) == texts_of(other_figures[name])
        np.testing.assert_equal(marks_of(figure), marks_of(other_figures[name]))


def test_a_departure_of_none_has_the_score_of_its_claim():
    claims, departures = (read_table(HOME / f"results/{name}.tsv") for name in ("claims", "explanations"))
    keys = ["study", "cohort", "claim"]
    both = departures.query("departure == 'none'").merge(claims.query("method == 'paper'"), on=keys)
    is_equal = (both["score_x"] == both["score_y"]).groupby([both[key] for key in keys]).any()
    assert len(is_equal) >= 4
    assert list(is_equal.index[~is_equal]) == []


def test_a_run_of_one_study_quotes_no_table_of_an_earlier_full_run(tmp_path):
    claims = read_table(HOME / "results/claims.tsv")
    statements = ["{{ ranked('ptbxl_wpw', 'rule').method }}", "{{ row('wpw_side/ptbxl_wpw/polarity').cohort }}"]
    assert paragraph(Facts(HOME / "results", "wpw_side"), statements) == "rule ptbxl_wpw"
    assert paragraph(Facts(HOME / "results", "wpw_side", claims, tmp_path), statements) == "ptbxl_wpw"


def test_a_sentence_cannot_quote_a_single_run_beside_its_score():
    facts = Facts(HOME / "results", "af_termination")
    assert paragraph(facts, "{{ claim('set_a').score|pct }}").endswith("%")
    assert paragraph(facts, ["{{ claim('set_a').value|pct }}", {"say": "No.", "if": "claim('set_a').low > 0"}]) == ""


@pytest.mark.parametrize("name", PAGES[:-1])
def test_no_code_name_appears_outside_the_appendix(site, name):
    prose = re.sub(r"```.*?```|\]\([^)]*\)", "", markdown(site, name), flags=re.DOTALL)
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


def test_the_advice_on_af_is_withdrawn_if_the_rule_falls_to_chance(tmp_path):
    shutil.copy(HOME / "results/leaderboard.tsv", tmp_path)
    write_table(read_table(HOME / "results/claims.tsv").assign(against_chance="unclear"), tmp_path / "claims.tsv")
    now, before = (
        front_row(Facts(folder, "af_termination"), "af_termination") for folder in (tmp_path, HOME / "results")
    )
    assert "frequency" in before.meaning
    assert now.meaning == ""
