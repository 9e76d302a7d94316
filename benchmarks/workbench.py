"""How soon the page shows a new Fs after an edit of a three-layer section.

    python benchmarks/workbench.py

It starts a workbench on a copy of examples/layered-slope.toml, with water and a load, and moves a vertex
in headless Chromium. The clock runs in the page, from the key to the new number. The ratio is to the full
search that follows, and the gap is between their answers.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

EXAMPLE = Path(__file__).parent.parent / "examples" / "layered-slope.toml"
MORE = "\n[water]\ntable = [[0, 13], [30, 13], [120, 21]]\n\n[[loads]]\nx = [60, 70]\npressure = 15\n"
EDITS = 20
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
TIMED = """async (key) => {
    const readout = document.querySelector(".readout");
    const reaches = (state) => new Promise((done) => {
        const observer = new MutationObserver(() => {
            if (readout.dataset.state !== state) return;
            observer.disconnect();
            done([(performance.now() - start) / 1000, +document.querySelector("#fs").textContent.slice(3)]);
        });
        observer.observe(readout, { attributes: true });
    });
    const [start, both] = [performance.now(), Promise.all([reaches("quick"), reaches("settled")])];
    document.querySelector(".canvas svg").dispatchEvent(new KeyboardEvent("keydown", { key }));
    return (await both).flat();
}"""


def measure(address):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET).new_page()
        page.goto(address)
        page.wait_for_selector("[data-state=settled]", timeout=300_000)
        page.locator(".canvas svg").focus()
        page.keyboard.type("n")  # the foot of the sand, which is a vertex of the clay too
        keys = np.resize(["ArrowRight"] * 2 + ["ArrowLeft"] * 4 + ["ArrowRight"] * 2, EDITS)
        return np.array([page.evaluate(TIMED, str(key)) for key in keys]).T


def main():
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder, EXAMPLE.name)
        case.write_text(EXAMPLE.read_text("utf-8") + MORE, "utf-8")
        command = [sys.executable, "-m", "fem_slope", "open", case, "--no-browser"]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as server:
            try:
                quick, quick_fs, full, full_fs = measure(server.stdout.readline().strip())
            finally:
                server.terminate()
    print(f"{EDITS} edits, with Fs from {full_fs.min():.3f} to {full_fs.max():.3f}")
    print(f"A new Fs after {np.median(quick):.2f} s, and at worst {quick.max():.2f} s")
    print(f"That of the full search after {np.median(full):.2f} s: ratio {np.median(quick / full):.2f}")
    print(f"The greatest gap between the two: {100 * np.abs(quick_fs / full_fs - 1).max():.2f} %")


if __name__ == "__main__":
    main()
