"""The report in a real browser. Any console message or request fails the test that causes it."""

import pytest

from motifctl import from_rules, load, report

LAPTOP = {"width": 1366, "height": 768}
PHONE = {"width": 360, "height": 740}
# Wider than any font that a machine may put in place of the page's own.
WIDE_FONT = "body, body *:not(svg *) { font-family: monospace; letter-spacing: 0.15em; }"


@pytest.fixture(scope="module")
def tlgl(browser, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "tlgl.html"
    assert report(load("tlgl"), path, runs=100).complete
    return path


@pytest.fixture
def visit(browser):
    pages, trouble = [], []

    def open_page(path, viewport=LAPTOP, **options):
        page = browser.new_page(viewport=viewport, offline=True, **options)
        page.set_default_timeout(0)
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", trouble.append)
        page.on("dialog", trouble.append)
        page.on("request", lambda sent: sent.url == path.as_uri() or trouble.append(sent.url))
        page.goto(path.as_uri())
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        page.context.close()
    assert trouble == []


def texts(page, selector):
    return [text.strip() for text in page.locator(selector).all_text_contents()]


def view(picture):
    return [float(one) for one in picture.locator("svg").get_attribute("viewBox").split()]


def test_choosing_a_control_set_lights_its_nodes_and_motifs(visit, tlgl):
    page = visit(tlgl)
    row = page.locator(".sets tbody tr:visible", has_text="ERK=1")
    row.click()
    assert set(texts(page, ".explorer .held text")) == {"Ceramide", "ERK", "TBET"}
    assert set(texts(page, ".explorer .lit:not(.held) text")) == {
        *("GRB2", "IL2RB", "IL2RBT", "MEK", "PI3K", "RAS"),
        *("Fas", "S1P", "sFas"),
    }
    assert texts(page, "#motif-list .lit .motif") == ["M3", "M6", "M7"]
    assert set(texts(page, "#diagram .lit text:first-of-type")) == {"M3", "M6 → apoptosis", "M7"}
    fill = "shape => getComputedStyle(shape).fill"
    held, other = (page.locator(f".explorer .{one} path").first for one in ("held", "node.faded"))
    assert held.evaluate(fill) != other.evaluate(fill)
    row.press("Enter")
    assert page.locator(".lit, svg .held, .explorer .faded").count() == 0


def test_each_target_has_its_sets_blocking_states_and_chart(visit, tlgl):
    page = visit(tlgl)
    assert page.locator(".sets tbody tr:visible").count() == 9
    page.locator(".cards a").nth(1).click()
    assert page.locator(".sets tbody tr:visible").count() == 3
    page.locator(".blockers tr:visible", has_text="S1P=0").click()
    assert texts(page, ".explorer .held text") == ["S1P"]
    page.locator("#control [data-pick]", has_text="apoptosis").click()
    assert page.locator("svg .held").count() == 0

    bar = page.locator(".chart:visible .bar").first.bounding_box()
    share, baseline = (page.locator(f".chart:visible .bar {one}").first for one in "ib")
    assert share.bounding_box()["width"] == pytest.approx(bar["width"])
    assert (baseline.bounding_box()["x"] - bar["x"]) / bar["width"] == pytest.approx(0.62, abs=0.15)


def test_choosing_a_hold_of_an_edge_marks_the_edge_and_holds_no_node(visit, tmp_path):
    model = from_rules({"a": "a", "b": "a", "c": "b"})
    report(model, tmp_path / "r.html", targets="c=0", on="edges", runs=5)
    page = visit(tmp_path / "r.html")
    page.locator(".sets tr", has_text="b->c=0").click()
    assert page.locator(".explorer .held[data-ends]").get_attribute("data-ends") == "1-2"
    assert texts(page, ".explorer .lit text") == ["b", "c"]
    assert texts(page, ".explorer .held text") == []


def test_a_blocking_candidate_gets_the_verdict_of_the_command(visit, tlgl):
    page = visit(tlgl)
    page.locator(".blockers tr:visible", has_text="RAS=0").click()
    assert texts(page, ".explorer figcaption output") == [
        "Hold: RAS=0. While held: not enough: an attractor still meets the target."
    ]
    blocked = page.locator(".chart tr:visible", has_text="TBET=0")
    assert texts(blocked, "[data-label=Oscillates]") == ["Apoptosis"]


def test_the_diagram_picks_out_the_paths_to_a_target(visit, tlgl):
    page = visit(tlgl)
    page.locator("#diagram [data-pick]", has_text="apoptosis").click()
    faded = texts(page, "#diagram .faded text")
    assert faded.count("leukemia") == 2 and "apoptosis" not in faded
    assert page.locator("#diagram .edge:not(.picked, .faded)").count() == 0
    page.locator("#diagram [data-pick]", has_text="any fate").click()
    assert page.locator("#diagram .faded").count() == 0


def test_pictures_zoom_and_pan(visit, tlgl):
    page = visit(tlgl)
    picture = page.locator("#diagram .picture")
    whole = view(picture)
    picture.get_by_label("Zoom in").click()
    zoomed = view(picture)
    assert zoomed[2] == pytest.approx(whole[2] / 1.5)

    picture.locator("svg").hover()
    page.mouse.down()
    page.mouse.move(300, 300, steps=2)
    page.mouse.up()
    dragged = view(picture)
    assert dragged[0] > zoomed[0] and dragged[2] == zoomed[2]

    picture.locator("svg").dispatch_event("wheel", {"deltaY": -40})
    assert view(picture) == dragged
    picture.locator("svg").dispatch_event("wheel", {"deltaY": -40, "ctrlKey": True})
    assert view(picture)[2] < dragged[2]
    picture.press("0")
    assert view(picture) == whole


def test_two_fingers_zoom(visit, tlgl):
    page = visit(tlgl, PHONE, has_touch=True, is_mobile=True)
    picture = page.locator("#diagram .picture")
    picture.scroll_into_view_if_needed()
    whole, box = view(picture), picture.locator("svg").bounding_box()
    touch = page.context.new_cdp_session(page)
    for kind, gap in [("touchStart", 20), ("touchMove", 50), ("touchMove", 80)]:
        fingers = [{"x": 180 + side * gap, "y": box["y"] + box["height"] / 2} for side in (-1, 1)]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert view(picture)[2] < whole[2] / 2


def test_tables_sort_and_filter(visit, tlgl):
    page = visit(tlgl)
    head = page.locator(".chart:visible th button", has_text="Permanent")

    def shares():
        cells = texts(page, ".chart:visible td[data-label=Permanent]")
        return [float(cell.split("%")[0]) for cell in cells]

    before = shares()
    head.click()
    assert shares() == sorted(before) != before
    head.click()
    assert shares() == sorted(before, reverse=True)

    frame = page.locator(".table:has(#rules)")
    frame.locator("input").fill("sphk1")
    assert texts(page, "#rules tbody th:visible") == ["S1P", "SPHK1"]
    assert frame.locator("output").text_content() == "2 of 60 rows"


def test_without_scripts_every_target_is_shown(visit, tlgl):
    page = visit(tlgl, java_script_enabled=False)
    assert page.locator(".sets tbody tr:visible").count() == 9 + 3
    assert page.locator("svg:visible").count() == 2


def test_names_stay_text(visit, awkward, tmp_path):
    report(awkward, tmp_path / "r.html", runs=5, command=awkward.name)
    page = visit(tmp_path / "r.html")
    assert texts(page, "h1") == texts(page, "pre") == [awkward.name]
    assert texts(page, "#rules tbody th") == list(awkward.nodes)
    assert sorted(texts(page, "#model svg text")) == list(awkward.nodes)
    assert page.locator("script").count() == 1 and page.locator("#x, b:not(.bar b)").count() == 0
    page.locator(".sets tbody tr").first.click()
    assert "Hold: " in page.locator(".explorer figcaption output").text_content()


@pytest.mark.parametrize("font", ["body {}", WIDE_FONT], ids=["own font", "wide font"])
@pytest.mark.parametrize("viewport", [LAPTOP, PHONE])
def test_nothing_sticks_out_of_the_page(visit, tlgl, viewport, font, tmp_path):
    long = [f"{'Phosphofructokinase_' * 5}{at}" for at in range(3)]
    rules = {name: f"{name} & {long[at - 1]}" for at, name in enumerate(long)}
    model = from_rules(rules, name=long[0], phenotypes={long[1]: {long[2]: 1}})
    report(model, tmp_path / "long.html", runs=5)
    for path in tlgl, tmp_path / "long.html":
        page = visit(path, viewport, bypass_csp=True)
        page.add_style_tag(content=font)
        assert page.evaluate("document.documentElement.scrollWidth") <= viewport["width"]
        scrolling = page.locator(".table:visible:not(:has(.matrix))").evaluate_all(
            "all => all.filter(one => one.scrollWidth > one.clientWidth).map(one => one.innerText)"
        )
        assert scrolling == []


BROKEN_WORDS = """main => {
  const walker = document.createTreeWalker(main, NodeFilter.SHOW_TEXT), broken = [];
  while (walker.nextNode()) {
    const text = walker.currentNode, range = document.createRange();
    for (const word of text.data.matchAll(/(--)?\\w+/g)) {
      range.setStart(text, word.index);
      range.setEnd(text, word.index + word[0].length);
      if (range.getClientRects().length > 1) broken.push(word[0]);
    }
  }
  return broken;
}"""
SMALLEST_TEXT = """all => Math.min(
  ...all.map(text => parseFloat(text.getAttribute("font-size")) * text.getScreenCTM().a))"""


@pytest.mark.parametrize("width", [390, 700, 1000, 1366])
def test_words_stay_whole_and_each_cell_stays_in_view(visit, tlgl, width, tmp_path):
    rules = {"Apoptosis": "DNA_damage | TGFBR_stimulus", "Growth_Arrest": "Apoptosis & !Survival"}
    rules |= {"Proliferation": "EGFR_stimulus & !Proliferation", "Survival": "FGFR3_stimulus"}
    report(rules, tmp_path / "r.html", targets="Growth_Arrest=1", min_robustness=0.5, runs=20)
    for path in tlgl, tmp_path / "r.html":
        page = visit(path, {"width": width, "height": 800})
        assert page.locator("main").evaluate(BROKEN_WORDS) == []
        overflows = page.locator(".table:visible:not(:has(.matrix))").evaluate_all(
            "all => all.map(one => one.scrollWidth - one.clientWidth)"
        )
        assert set(overflows) == {0}
    assert page.locator("#environments [data-label=When]:visible").count() == 2


def test_on_a_phone_pictures_are_legible_and_the_chart_has_its_labels(visit, tlgl):
    page = visit(tlgl, PHONE, has_touch=True, is_mobile=True)
    page.locator(".sets tbody tr:visible", has_text="ERK=1").tap()
    for picture in "#diagram", "#model", ".explorer":
        assert page.locator(f"{picture} svg text").evaluate_all(SMALLEST_TEXT) >= 9
    labels = page.locator(".chart:visible tbody tr:first-child td:visible").evaluate_all(
        "all => all.map(cell => getComputedStyle(cell, '::before').content + cell.innerText.trim())"
    )
    assert labels[0] == "nonecontrol" and labels[4].startswith('"Permanent"100%')

    view = page.locator("#diagram .view")
    assert view.evaluate("one => one.scrollWidth > one.clientWidth")
    page.locator("#diagram").get_by_text("Fit").tap()
    assert view.evaluate("one => one.scrollWidth == one.clientWidth")


def test_the_heat_map_of_many_variants_scrolls_inside_a_phone(visit, tmp_path):
    mutants = ["Mature=1", "Mature=0"]
    variants = {f"<b>{number}</b>": mutants[number % 2] for number in range(500)}
    report(load("switch"), tmp_path / "r.html", targets=["mature"], variants=variants)
    page = visit(tmp_path / "r.html", PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    assert texts(page, ".heat .turned") == [f"<b>{number}</b> + 249" for number in range(2)]
    assert texts(page, ".heat tbody tr:first-child td") == ["50.0%", "yes", "no"]


@pytest.mark.parametrize("viewport", [LAPTOP, PHONE])
def test_experiments_fit_the_page_and_their_names_stay_text(visit, viewport, tmp_path):
    name = '"><img src=x>' + "Smith_2020_" * 9
    rows = [{"name": name, "set": f"a={at % 2}", "expected": "b=1"} for at in range(60)]
    report(from_rules({"b": "a"}), tmp_path / "r.html", experiments=rows, runs=5)
    page = visit(tmp_path / "r.html", viewport)
    assert texts(page, ".agreement li") == ["✕", "✓"] * 30
    assert name in page.locator("#experiments tbody tr").first.text_content()
    assert page.evaluate("document.documentElement.scrollWidth") <= viewport["width"]
