"""The workbench as a user meets it."""

import json
import tomllib

import numpy as np
from playwright.sync_api import expect

SLOW = 240_000  # ms: the solvers may have to be compiled
HOSTILE = "<img src=x onerror=alert(1)>"


def pixel(page, x, y):
    script = """async (point) => {
        const { toPixels } = await import(new URL("static/camera.js", document.baseURI));
        const box = document.querySelector(".canvas svg").getBoundingClientRect();
        return toPixels(point).map((value, axis) => value + [box.left, box.top][axis]);
    }"""
    return page.evaluate(script, [x, y])


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def enter(page, key, text):
    page.get_by_label(key, exact=True).fill(text)
    page.keyboard.press("Enter")


def settled_fs(page):
    page.keyboard.press("Control+s")
    expect(page.locator("#saved")).to_have_text("Saved")
    page.wait_for_selector("[data-state=settled]", timeout=SLOW)
    return page.inner_text("#fs")


def test_from_no_file_to_a_report(workbench, browser, cli, tmp_path):
    page, problems, requests = browser
    expect.set_options(timeout=30_000)
    case = tmp_path / "cut.toml"
    with workbench(case) as server:
        page.goto(server.address)
        page.wait_for_selector("[data-state=settled]", timeout=SLOW)
        assert not case.exists()

        # The Fs follows the crest while it is dragged.
        first = page.inner_text("#fs")
        page.mouse.move(*pixel(page, 37.321, 20))
        page.mouse.down()
        page.mouse.move(*pixel(page, 35, 20), steps=3)
        expect(page.locator("#fs")).not_to_have_text(first)
        page.mouse.up()

        press(page, "Split")
        for point in ((-1, 7), (62.321, 12)):
            page.mouse.click(*pixel(page, *point))
        press(page, "Finish")
        enter(page, "materials.layer-1.cohesion.mean", "-4")
        expect(page.get_by_label("materials.layer-1.cohesion.mean")).to_have_accessible_description(
            "materials.layer-1.cohesion.mean = -4: must be greater than or equal to 0"
        )
        enter(page, "materials.layer-1.cohesion.mean", "15")
        enter(page, "Name of materials.layer-1", HOSTILE)
        expect(page.locator("svg .region text").last).to_have_text(HOSTILE)

        # By keyboard alone: type the water table, then move its last point, and undo half of that.
        page.get_by_role("button", name="Water", exact=True).press("Enter")
        for text in ("0, 9", "20, 9", "62.321 15", ""):
            page.keyboard.type(text + "\n")
            expect(page.locator("#typed")).to_have_value("")
        expect(page.locator("circle.handle.water")).to_have_count(3)
        page.locator(".canvas svg").focus()
        for key in ("p", "p", "p", "ArrowUp", "ArrowUp", "Control+z"):
            page.keyboard.press(key)
        expect(page.locator("#typed")).to_have_value("62.321, 15.5")

        press(page, "Motion")
        time = np.arange(101) / 100
        record = "".join(f"{value:.4f}\n" for value in 150 * np.sin(4 * np.pi * time) * np.sin(np.pi * time))
        dropped = page.evaluate_handle(
            "text => { const all = new DataTransfer(); all.items.add(new File([text], 'site.txt'));"
            "return all; }",
            record,
        )
        page.dispatch_event("main", "drop", {"dataTransfer": dropped})
        expect(page.locator(".work .fault")).to_contain_text("site.txt")
        enter(page, "motion.horizontal.units", "cm/s2")
        enter(page, "motion.horizontal.dt", "0.01")
        expect(page.locator(".chart")).to_have_count(3, timeout=SLOW)

        press(page, "Section")
        for table, key, text in (("mesh", "size", "4"), ("reliability", "samples", "2000")):
            page.locator("summary", has_text=table).click()
            enter(page, f"{table}.{key}", text)
        shown = settled_fs(page)

        press(page, "Runs")
        press(page, "Save and run")
        report = page.frame_locator("iframe")
        expect(report.locator("h2").first).to_have_text("1. Findings", timeout=SLOW)
        expect(report.locator("#player-readout")).to_contain_text("Fs")
        expect(report.locator("th", has_text=HOSTILE)).to_have_count(1)
    assert problems == []
    assert [url for url in requests if not url.startswith((f"http://{server.host}/", "data:"))] == []

    saved = tomllib.loads(case.read_text("utf-8"))
    assert [each["material"] for each in saved["regions"]] == ["soil", HOSTILE]
    assert [35, 20] in saved["regions"][0]["polygon"]
    assert saved["water"]["table"] == [[0, 9], [20, 9], [62.321, 15.5]]
    assert "# Points whose displacement" in case.read_text("utf-8")
    assert shown == f"Fs {cli('lem', case, '--json').json['fs']:.3f}"
    ran, again = (
        json.loads((tmp_path / "results/cut-1-run/summary.json").read_text()),
        cli("run", case, "--json").json,
    )
    assert (ran["static"], ran["responses"]) == (again["static"], again["responses"])


def test_typing_goes_where_it_was_meant_and_two_runs_stand_side_by_side(workbench, browser, root, tmp_path):
    page, problems, _ = browser
    expect.set_options(timeout=30_000)
    case = tmp_path / "my 边坡.toml"
    case.write_text((root / "tests/data/format-1-additions/title-block-and-criteria.toml").read_text())
    with workbench(case) as server:
        page.goto(server.address)
        press(page, "Runs")
        page.get_by_label("Analysis").select_option("lem")
        page.get_by_label("method").select_option("bishop")
        press(page, "Save and run")

        press(page, "Section")
        page.mouse.click(*pixel(page, 26, 13))
        page.locator("#typed").fill("25, 13")
        page.mouse.click(*pixel(page, 12, 5))
        press(page, "Text")
        expect(page.locator("textarea")).to_have_value(case.read_text().replace("[26, 13]", "[25, 13]"))
        page.locator("textarea").press("Control+End")
        with page.expect_response(lambda response: "# typed" in (response.request.post_data or "")):
            page.keyboard.type("# typed")
        page.reload()

        press(page, "Runs")
        page.get_by_label("Analysis").select_option("lem")
        press(page, "Save and run")
        expect(page.locator("[data-status=done]")).to_have_count(2, timeout=SLOW)
        page.get_by_role("button", name="Beside").last.click()
        expect(page.locator("iframe")).to_have_count(2)
        expect(page.locator(".differences")).to_contain_text('"lem --method bishop" on the right')
        expect(page.locator(".differences")).to_contain_text("regions.0.polygon")
        with page.expect_download(timeout=SLOW) as download:
            page.get_by_role("button", name="Word").first.click()
        assert download.value.path().read_bytes().startswith(b"PK")
    assert case.read_text().endswith("[25, 13], [12, 5], [0, 5]]\n# typed")
    assert problems == []
