import json
import re
import shutil
from xml.etree import ElementTree

import pytest
from matplotlib.image import imread

from smelterplan.cli import main
from smelterplan.report.rendering.page import write_page
from tests.support.documents import MARKUP, study

pytestmark = pytest.mark.slow

# Names the chart labels that leave their chart or lie on another, and a page wider than the window.
LAYOUT_FAULTS = """() => {
  const faults = [], root = document.documentElement;
  if (root.scrollWidth > root.clientWidth) faults.push("the page scrolls sideways");
  for (const svg of document.querySelectorAll("svg")) {
    const frame = svg.getBoundingClientRect();
    if (!frame.width) continue;
    const labels = [...svg.querySelectorAll("text")].map(text => [text.textContent, text.getBoundingClientRect()]);
    labels.forEach(([name, a], index) => {
      if (a.left < frame.left - 1 || a.right > frame.right + 1 || a.top < frame.top - 2 || a.bottom > frame.bottom + 2)
        faults.push(`clipped: ${name}`);
      if (a.height < 7) faults.push(`too small: ${name}`);
      for (const [other, b] of labels.slice(index + 1))
        if (a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 5 && b.top < a.bottom - 5)
          faults.push(`overlap: ${name} and ${other}`);
    });
  }
  return faults;
}"""


@pytest.fixture
def visit(browser):
    """Opens a file with the network off. The test fails on any console error, or any request but for the file."""
    context, problems, files = browser.new_context(offline=True, viewport={"width": 1366, "height": 768}), [], set()

    def open_page(path):
        page = context.new_page()
        files.add(path.as_uri())
        page.on("console", lambda message: message.type in ("error", "warning") and problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda request: request.url in files or problems.append(request.url))
        page.goto(path.as_uri())
        return page

    yield open_page
    context.close()
    assert problems == []


def numbers(text, lang):
    thousands, decimal = ",." if lang == "en" else ".,"
    found = re.findall(r"(−?)(?:US\$\s?)?(\d(?:[\d.,]*\d)?)", text)
    return [float(digits.replace(thousands, "").replace(decimal, ".")) * (-1 if sign else 1) for sign, digits in found]


@pytest.mark.parametrize("lang", ["en", "es"])
def test_the_first_screen_agrees_with_the_summary(visit, reported, lang):
    run = reported("market", lang)
    summary = json.loads((run.path / "summary.json").read_text(encoding="utf-8"))
    page = visit(run.path / "report.html")

    def figures(selector):
        return numbers(page.inner_text(selector), lang)

    assert figures("#value .figure") == pytest.approx([summary["value_added_usd"] / 1e6], abs=0.05)
    assert figures("#value")[-1] == pytest.approx(summary["npv_usd"] / 1e6, abs=0.05)
    assert figures("#proof .figure") == pytest.approx([summary["gap"] * 100], abs=0.005)
    assert figures("#proof")[1] == pytest.approx((summary["bound_usd"] - summary["value_added_usd"]) / 1e6, abs=0.05)
    built = run.plan["investments"]
    assert figures(".lead")[:2] == pytest.approx([built.capex_usd.sum() / 1e6, len(built)], abs=0.05)
    for part in ("#value", "#limits", "#proof", "#inputs", "#builds", "#smelters"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= 768


def test_the_year_control_changes_every_yearly_view(visit, reported):
    run = reported("market")
    page = visit(run.path / "report.html")
    shipments = run.plan["shipments"]
    for control, year in enumerate([2003, 1998, 2000]):
        page.get_by_role("combobox").nth(control).select_option(str(year))
        shown = page.locator("[data-year]:visible")
        assert [view.get_attribute("data-year") for view in shown.all()] == [str(year)] * 3
        sent = shipments[shipments.year == year].groupby("smelter").dry_t.sum() / 1e3
        totals = numbers(shown.first.locator("tr.strong").inner_text(), "en")
        assert [total for total in totals[:-1] if total] == pytest.approx(list(sent), abs=0.5)
        assert f"Acid along Chile in {year}" in shown.last.inner_text()


@pytest.mark.parametrize(
    ("name", "lang"), [("market", "en"), ("market", "es"), ("hostile", "es"), ("one_year", "en"), ("long_run", "en")]
)
def test_no_label_is_clipped_or_covered(visit, reported, name, lang):
    page = visit(reported(name, lang).path / "report.html")
    for width, media in ((1366, "screen"), (360, "screen"), (688, "print")):
        page.set_viewport_size({"width": width, "height": 768})
        page.emulate_media(media=media)
        assert page.evaluate(LAYOUT_FAULTS) == [], f"{width} px, {media}"


def test_names_stay_text(visit, reported):
    page = visit(reported("hostile", "es").path / "report.html")
    assert MARKUP in page.inner_text("header")
    assert page.locator("img").count() == 0
    assert page.locator("script").count() == 1


def test_a_study_page_holds_together(visit, tmp_path):
    write_page(study(), tmp_path / "study.html", "es")
    page = visit(tmp_path / "study.html")
    assert page.inner_text("h2") == MARKUP
    for width in (1366, 360):
        page.set_viewport_size({"width": width, "height": 768})
        assert page.evaluate(LAYOUT_FAULTS) == []


def downloaded(page, control, folder):
    """Press a control from the keyboard, and save the file that it gives."""
    with page.expect_download() as download:
        control.press("Enter")
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return path


def elements(svg):
    return [(each.tag, each.attrib, (each.text or "").strip()) for each in ElementTree.parse(svg).iter()]


def test_a_page_sent_alone_gives_its_memo_and_the_files_that_the_command_writes(visit, copied, tmp_path):
    charts = tmp_path / "charts"
    assert main(["report", str(copied), "--lang", "es", "--charts", str(charts)]) == 0
    page = visit(shutil.copy(copied / "report.html", tmp_path / "sent.html"))
    names = page.locator(".downloads").evaluate_all("groups => groups.map(group => group.dataset.name)")
    assert len(names) == page.locator("figure").count()
    assert names == sorted(path.stem for path in charts.glob("*.svg"))

    group = page.get_by_role("group", name="Smelter: Anhídrido sulfuroso")
    png, svg, data = (downloaded(page, button, tmp_path) for button in group.get_by_role("button").all())
    assert elements(svg) == elements(charts / svg.name)
    assert "Emisión en el límite" in [text for _, _, text in elements(svg)]
    assert data.read_bytes() == (charts / data.name).read_bytes()
    ours, theirs = imread(png), imread(charts / png.name)
    assert ours.shape == pytest.approx(theirs.shape, abs=1)
    assert ours.mean() == pytest.approx(theirs.mean(), abs=0.02)
    assert ours.mean() < 0.99
    memo = downloaded(page, page.get_by_role("link", name="minuta"), tmp_path)
    assert memo.suffix == ".docx" and memo.read_bytes() == (copied / "memo.docx").read_bytes()

    page.emulate_media(media="print")
    assert page.locator(".downloads:visible, .memo:visible").count() == 0
