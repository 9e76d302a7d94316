import os
import shutil

import pytest

import fem_slope

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def test_the_player_works_offline_and_the_report_prints(shaken, tmp_path):
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if program is None and not os.environ.get("CI"):
        pytest.skip("no Chromium on PATH")
    from playwright.sync_api import sync_playwright

    report = fem_slope.save_result(shaken, tmp_path)
    response, problems, requests = shaken.responses["mohr-coulomb"], [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program, args=QUIET).new_page()
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(report.as_uri())
        slider, readout, pictures = page.locator("#player-time"), page.locator("#player-readout"), set()
        for frame in (0, 70, 100):
            slider.fill(str(frame))
            step = response.frames.steps[frame]
            assert readout.inner_text().startswith(
                f"t = {response.time[step]:.2f} s, Fs = {response.fs[step]:.3f}"
            )
            pictures.add(page.evaluate("document.getElementById('player-section').toDataURL()"))
        assert len(pictures) == 3
        page.click("#player-play")
        page.wait_for_function("document.getElementById('player-readout').textContent.startsWith('t = 3.00')")
        assert page.inner_text("#player-play") == "Play"
        page.click("#player-curve", position={"x": 5, "y": 50})
        assert slider.input_value() == "0"
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        assert page.pdf().startswith(b"%PDF")
    assert problems == []
    assert [url for url in requests if not url.startswith("data:")] == [report.as_uri()]
    assert report.stat().st_size < 5e6
