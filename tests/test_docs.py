"""Run the commands and snippets of the README and the manual, and check that the references are whole.

Each page runs from top to bottom in a folder of its own. Cases are shortened as they are loaded, unless
FEM_SLOPE_FULL_DOCS is set. A fence such as ```toml title="cut.toml" is written to that file.
"""

import json
import os
import re
import runpy
import shlex
import shutil
import sys
import tomllib
from functools import partial
from pathlib import Path

import pytest

from fem_slope.case import loading
from fem_slope.case.model import Case
from fem_slope.case.template import schema_text
from fem_slope.report.files import html
from fem_slope.studies.execution import workers
from fem_slope.support import limits

ROOT = Path(__file__).parent.parent
PAGES = [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/*/*.md"))]
FENCE = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
FULL = bool(os.environ.get("FEM_SLOPE_FULL_DOCS"))
COMMANDS = sorted(path.stem.replace("_", "-") for path in ROOT.glob("fem_slope/cli/commands/[a-z]*.py"))


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def shortened(data):
    """A second of shaking, a few samples, and a thin search and a coarse mesh."""
    changes = {"reliability.samples": min(data.get("reliability", {}).get("samples", 400), 400)}
    if "motion" in data:
        changes |= {"motion.duration": 1.0, "surface.search_density": 0.1}
    if "regions" in data:
        x = [x for region in data["regions"] for x, _ in region["polygon"]]
        changes["mesh.size"] = max((max(x) - min(x)) / 25, data.get("mesh", {}).get("size", 0))
    if data.get("study", {"analysis": None}).get("analysis", "samples") == "samples":
        changes |= {"study.samples": 8, "study.pga": data["study"].get("pga", [])[:2] or None}
    if data.get("study", {}).get("sampling") == "subset":
        changes |= {"study.samples": 50, "study.levels": 2}
    return changes


DRAWN = {}


def drawn_once(draw, picture):
    """Each kind of figure is drawn the first time that a page asks for it."""
    kind = picture.name, getattr(picture.draw, "func", picture.draw).__code__
    if kind not in DRAWN:
        DRAWN[kind] = draw(picture)
    return DRAWN[kind]


class Reader:
    """Does what a page tells its reader to do."""

    def __init__(self, cli, monkeypatch):
        self.cli, self.monkeypatch, self.names = cli, monkeypatch, {"__name__": "__main__"}
        self.shorten = not FULL
        for folder in ("examples", "fem_slope/published"):
            shutil.copytree(ROOT / folder, folder)
        apply = loading.apply_overrides

        def apply_and_shorten(data, overrides):
            data = apply(data, overrides)
            return apply(data, shortened(data)) if self.shorten else data

        monkeypatch.setattr(loading, "apply_overrides", apply_and_shorten)
        if not FULL:  # processes have tests of their own, and take seconds to start
            monkeypatch.setattr(workers, "cores", lambda: 1)
            monkeypatch.setattr(html, "draw_files", partial(drawn_once, html.draw_files))

    def follow(self, language, title, text):
        if title:
            Path(title).write_text(text, encoding="utf-8")
        if language == "python":
            exec(compile(text, "<snippet>", "exec"), self.names)
        elif language == "toml":
            Case(**merged(tomllib.loads(text)))
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                for command in line.split("&&"):
                    self.shell(shlex.split(command, comments=True))
        else:
            assert language == "text", f"no test runs a ```{language} block"

    def shell(self, words):
        program = Path(words[0]).name if words else ""
        if program == "fem-slope" and not {"--scheduler", "open"} & set(words):
            self.fem_slope(words[1:])
        elif program == "python" and re.match(r"examples/(?!papers/)", words[1]):  # test_papers.py runs those
            self.monkeypatch.setattr(sys, "argv", words[1:])
            runpy.run_path(words[1], run_name="__main__")
        else:
            self.inspect(program, words[1:])

    def fem_slope(self, arguments):
        if arguments[0] == "verify" and not FULL:  # the published cases have tests of their own
            self.shorten, arguments = (
                False,
                ["verify", "fredlund-krahn-dry", *self.without_names(arguments[1:])],
            )
        finished, self.shorten = self.cli(*arguments), not FULL
        assert finished.status == 0, f"fem-slope {shlex.join(arguments)}\n{finished.err}"

    @staticmethod
    def without_names(arguments):
        return [word for word in arguments if not Path("fem_slope/published", f"{word}.toml").exists()]

    def inspect(self, program, arguments):
        """A test does not install, time or start a server, but the files and flags must exist."""
        scripts = [
            ROOT / word
            for word in arguments
            if re.fullmatch(r"(benchmarks|examples|tests|docs)/[\w/.]+", word)
        ]
        assert all(script.exists() for script in scripts), arguments
        flags = {word.partition("=")[0] for word in arguments if word.startswith("--")}
        if program == "fem-slope":
            assert flags <= options_of(self.cli, arguments[0])


def merged(fragment):
    """Part of a case, completed from the example."""
    case = tomllib.loads(read("examples/colluvium.toml"))
    if "regions" in fragment and "materials" in fragment:
        return fragment
    for name, material in fragment.pop("materials", {}).items():
        case["materials"][name] = case["materials"]["colluvium"] | material
    return case | fragment


def options_of(cli, command):
    return set(re.findall(r"^  (--[\w-]+)", cli(command, "--help").out, re.MULTILINE)) - {"--help"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_and_snippet_runs(page, cli, monkeypatch):
    follower = Reader(cli, monkeypatch)
    blocks = FENCE.findall(read(page))
    assert 2 * len(blocks) == read(page).count("```"), "a fence has a form that this test cannot see"
    for block in blocks:
        follower.follow(*block)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", FENCE.sub("", read(page))):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", read(linked))
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


def keys_by_table():
    """For each table of a case, its keys and those of the tables inside it."""
    schema = json.loads(schema_text())

    def keys_in(part):
        for name in re.findall(r"#/\$defs/(\w+)", json.dumps(part)):
            yield from schema["$defs"][name]["properties"]
            if name != "SuiteRecord":  # its record tables are those of [motion]
                yield from keys_in(schema["$defs"][name])

    return {table: set(keys_in(part)) for table, part in schema["properties"].items()}


@pytest.mark.parametrize("table", Case.model_fields)
def test_the_reference_has_every_key_of_a_table_and_no_other(table):
    opening, *sections = re.split(r"(?m)^## ", read("docs/reference/case-file.md"))
    section = next((text for text in sections if re.match(rf"`\[+{table}\b", text)), None)
    if section is None:
        assert f"| `{table}` |" in opening
        return
    rows = set(re.findall(r"(?m)^\| `(\w+)`", section))
    inline = {key for keys in re.findall(r"`\{ ([\w, ]+) \}`", section) for key in keys.split(", ")}
    assert rows | inline == keys_by_table()[table]


def test_the_reference_states_the_limits():
    row = f"| {limits.MAX_ELEMENTS:,} | {limits.MAX_TIME_STEPS:,} | {limits.MAX_SAMPLES:,} | "
    assert f"{row}{limits.MAX_FILE_BYTES // 10**6} MB |" in read("docs/reference/case-file.md")


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_is_listed_with_its_options(cli, command):
    rows = " ".join(re.findall(rf"(?m)^\| `{command}\b.*", read("docs/reference/commands.md")))
    assert rows
    assert set(re.findall(r"--[a-z-]+", rows)) == options_of(cli, command) - {"--set", "--out", "--json"}


def test_the_readme_leads_to_every_page():
    assert all(f"({page.relative_to(ROOT).as_posix()})" in read("README.md") for page in PAGES[1:])


def test_the_strength_model_that_is_shown_is_the_one_in_use():
    model, keys = (text for _, _, text in FENCE.findall(read("docs/reference/architecture.md"))[:2])
    assert read("fem_slope/ground/strength/power_curve.py").endswith(model)
    assert keys in read("fem_slope/case/strengths.py")
