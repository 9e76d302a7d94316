import fem_slope


def test_the_player_works_offline_and_the_report_prints(shaken, tmp_path, browser):
    page, problems, requests = browser
    report, response = fem_slope.save_result(shaken, tmp_path), shaken.responses["mohr-coulomb"]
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
