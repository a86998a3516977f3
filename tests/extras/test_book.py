"""The built book, as files and in Chromium."""

import html
import json
import re
from importlib import resources

import pytest
from playwright.sync_api import expect

import popkit
from tests.extras.website import visitor
from tests.lessons import NOTEBOOKS, ROOT, cells
from tools.website import __main__ as website
from tools.website import browser
from tools.website.links import broken_links

AXE = next(f for f in resources.files("axe_playwright_python").iterdir() if f.name.endswith(".js"))
_FAULTS = """async () => {
    // Contrast is slow to measure, and code has thousands of words in a few styles. So each
    // style, on each stack of backgrounds, keeps its first word; the rest become plain text.
    const behind = e => e ? getComputedStyle(e).backgroundColor + behind(e.parentElement) : '';
    const seen = new Set(), repeats = [];
    for (const word of document.querySelectorAll('article :is(pre, code, .sig) span')) {
        if (word.children.length || !word.checkVisibility()) continue;
        const {color, font} = getComputedStyle(word), style = color + font + behind(word);
        if (seen.has(style)) repeats.push(word);
        else if (/\\w\\w/.test(word.textContent)) seen.add(style);
    }
    repeats.forEach(word => word.replaceWith(word.textContent));
    document.querySelector('article').normalize();
    const {violations} = await axe.run('article', {preload: false, resultTypes: ['violations']});
    return violations.filter(each => ['serious', 'critical'].includes(each.impact))
        .map(each => `${each.id}: ${each.nodes[0].html} ${each.nodes[0].failureSummary}`);
}"""


def test_every_page_and_export_is_there_and_every_picture_has_its_words(site):
    assert all((site / "docs" / f"{path.stem}.html").exists() for path in ROOT.glob("docs/*.md"))
    library = "".join(path.read_text("utf-8") for path in site.glob("library/*.html"))
    assert [name for name in popkit.__all__ if f'id="popkit.{name}"' not in library] == []
    for path in NOTEBOOKS:
        page = (site / "notebooks" / f"{path.stem}.html").read_text("utf-8")
        outputs = [output for cell in cells(path) for output in cell.get("outputs", [])]
        stored = [
            o.metadata["image/png"]["alt"] for o in outputs if "image/png" in o.get("data", {})
        ]
        shown = map(html.unescape, re.findall(r'<img alt="([^"]*)"', page))
        assert [alt.split() for alt in shown] == [alt.split() for alt in stored]
        assert "(double-click here, and type it)</em>" not in page
        assert (site / "live/files" / path.name).read_bytes() == path.read_bytes()


@pytest.mark.parametrize(("width", "theme"), [(1366, "light"), (375, "dark")])
def test_every_page_fits_and_has_its_maths_and_no_serious_fault(site, address, width, theme):
    pages = [site / "index.html", *sorted(site.glob("[dln]*/*.html"))]
    names = [path.relative_to(site).as_posix() for path in pages if path.parent.name != "live"]
    faults = []
    with visitor(width, color_scheme=theme) as page:
        page.on("requestfailed", lambda request: faults.append(request.url))
        page.on("response", lambda reply: reply.status < 400 or faults.append(reply.url))
        page.on("pageerror", lambda error: faults.append(f"{page.url}: {error}"))
        for name in names:
            page.goto(address + name, wait_until="networkidle")
            page.evaluate("window.MathJax?.startup?.promise")
            assert page.evaluate("document.documentElement.dataset.theme") == theme
            assert page.locator("article details[open]").count() == 0
            page.evaluate(
                "document.querySelectorAll('article details').forEach(d => d.open = true)"
            )
            page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
            page.evaluate("document.fonts.ready.then(() => {})")
            found = []
            if page.evaluate("document.documentElement.scrollWidth") > width:
                found.append("it is wider than the screen")
            if page.locator("mjx-merror, .math:not(:has(mjx-container))").count():
                found.append("some maths is not rendered")
            if name.startswith("notebooks") and "$" in "".join(
                page.locator("article p").all_inner_texts()
            ):
                found.append("a $ is showing")
            page.evaluate(AXE.read_text("utf-8"))
            faults += [f"{name}: {each}" for each in [*found, *page.evaluate(_FAULTS)]]
    assert len(names) > 20 and not faults, "\n".join(faults)


def test_the_check_of_contrast_sees_one_faint_kind_of_word_in_code(address):
    with visitor() as page:
        page.goto(f"{address}docs/reference.html")
        page.evaluate(AXE.read_text("utf-8"))
        page.add_style_tag(content="article pre span.s2 {color: #ddd !important}")
        assert any(each.startswith("color-contrast") for each in page.evaluate(_FAULTS))


def test_a_reader_on_a_phone_finds_a_lesson_unfolds_a_solution_and_searches(address):
    with visitor(375) as page:
        page.goto(address)
        page.locator(".popkit-gallery a").nth(3).click()
        page.wait_for_url(f"**/{NOTEBOOKS[3].stem}.html")  # or a half-loaded page is counted
        assert page.locator("article details").count() >= 2 * len(cells(NOTEBOOKS[3], "solution"))
        page.evaluate("window.MathJax?.startup?.promise")  # typesetting moves what is to be clicked
        solution = page.locator("article details", has_text="check(1,").first
        expect(solution.locator("pre")).to_be_hidden()
        solution.locator("summary").click()
        expect(solution.locator("pre")).to_be_visible()
        page.locator(".primary-toggle:visible").first.click()
        page.locator("a:visible", has_text="Matrix models").first.click()
        expect(page.locator("article h1")).to_contain_text("Matrix models")
        page.goto(f"{address}search.html?q=elasticity")
        expect(page.locator("#search-results a[href*='notebooks/']").first).to_be_visible()


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("[gone](missing.md)", "missing.md"),
        ('<a href="gone.html">gone</a>', "page.html: gone.html"),
    ],
)
def test_a_warning_or_a_broken_link_fails_the_build(tmp_path, text, complaint, monkeypatch):
    monkeypatch.setattr(website, "build_browser_edition", lambda *_: None)
    for name, content in {
        "README.md": b"# Front\n",
        "docs/page.md": f"# Page\n\n{text}\n".encode(),
        "notebooks/a.ipynb": NOTEBOOKS[0]
        .read_bytes()
        .replace(b".ipynb)", b")")
        .replace(b"](", b"] ("),
    }.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)
    with pytest.raises(popkit.InputError, match=complaint):
        website.build(tmp_path / "out", root=tmp_path)
    assert not (tmp_path / "out").exists()


def test_the_link_check_knows_anchors_notebooks_and_sub_paths(tmp_path):
    good = [
        "#here",
        "index.html#here",
        "https://example.org/x",
        "live/notebooks/index.html?path=a.ipynb",
    ]
    bad = ["#there", "../index.html", "/index.html", "live/notebooks/index.html?path=b.ipynb"]
    for name in ("live/notebooks/index.html", "live/files/a.ipynb"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).touch()
    links = "".join(f'<a href="{link}"></a>' for link in good + bad)
    (tmp_path / "index.html").write_text(f'<p id="here">{links}</p>')
    assert broken_links(tmp_path) == [f"index.html: {link}" for link in bad]


def test_a_build_replaces_only_what_the_last_one_wrote(tmp_path):
    built, out = tmp_path / "built", tmp_path / "out"
    built.mkdir()
    (built / "old.html").touch()
    website.publish(built, out)
    (out / "CNAME").write_text("mine")
    (built / "old.html").rename(built / "new.html")
    website.publish(built, out)
    assert {path.name for path in out.iterdir()} == {website.MANIFEST, "CNAME", "new.html"}
    for taken in (built, out / "CNAME"):
        with pytest.raises(popkit.InputError, match="not empty"):
            website.build(taken)


def test_pyodide_is_the_official_release_unless_a_right_one_is_given(tmp_path):
    url = browser.kernel_settings([], is_bundled=False)["pyodideUrl"]
    assert url == "https://cdn.jsdelivr.net/pyodide/v0.27.7/full/pyodide.js"
    assert "POPKIT_PYODIDE" not in (ROOT / ".github/workflows/pages.yml").read_text("utf-8")
    with pytest.raises(popkit.InputError, match="no readable pyodide-lock.json"):
        browser.pyodide_files(tmp_path)
    for version, complaint in (("0.28.0", "holds Pyodide 0.28.0"), ("0.27.7", "lacks ipython")):
        lock = {"info": {"version": version}, "packages": {}}
        (tmp_path / "pyodide-lock.json").write_text(json.dumps(lock))
        with pytest.raises(popkit.InputError, match=complaint):
            browser.pyodide_files(tmp_path)
