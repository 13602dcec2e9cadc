"""What all subcommands share: help, files that are written, and the report."""

import base64
import html
import os
import re
import shlex
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest

from agerep import Costs, io, lifetime, optimal_age
from agerep.cli import main

AGE = "age pumps.csv --family weibull --preventive 200 --failure 1500"
AWKWARD = ["<script>document.title='run'</script>", "=cmd|' /C calc'!A0", "$x^$", "a\x1b[2Jb"]


@pytest.fixture(scope="module")
def browser():
    sync_api = pytest.importorskip("playwright.sync_api")
    names = ("chromium", "chromium-browser", "google-chrome")
    with sync_api.sync_playwright() as playwright:
        path = next(filter(None, map(shutil.which, names)), playwright.chromium.executable_path)
        if not os.path.exists(path):
            pytest.skip("needs Chromium, which .ci/run installs")
        chromium = playwright.chromium.launch(executable_path=path)
        yield chromium
        chromium.close()


@pytest.fixture
def opened(browser):
    """A report on a phone's screen, with no network."""
    context, trouble = browser.new_context(viewport={"width": 360, "height": 700}, offline=True), []

    def opened(name):
        page = context.new_page()
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("request", lambda asked: asked.url.startswith("http") and trouble.append(asked))
        page.goto(Path(name).resolve().as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        return page

    yield opened
    context.close()
    assert not trouble


def figure_texts(name):
    images = re.findall(r"base64,([^']*)'", Path(name).read_text("utf-8"))
    return [t for i in images for t in ElementTree.fromstring(base64.b64decode(i)).itertext()]


@pytest.mark.parametrize("name", ["age", "scales", "condition", "repairs", "visit"])
def test_the_example_in_the_help_runs_with_every_output(example, capsys, name):
    with pytest.raises(SystemExit):
        main([name, "--help"])
    line = re.search(r"example:\n  agerep (.*)", capsys.readouterr().out)[1].replace(
        "examples/", ""
    )
    fields = example(line + " --json --out out.csv --report out.html")
    assert fields["read"][0].startswith("Read ")
    assert len(pd.read_csv("out.csv")) > 0
    page = html.unescape(Path("out.html").read_text("utf-8"))
    assert fields["read"][0] in page
    assert f"agerep {line}" in page
    assert "The costs are " in page
    assert figure_texts("out.html")


@pytest.mark.browser
def test_the_slider_shows_the_answer_at_each_cost(example, opened):
    example(AGE + " --report out.html")
    page, fitted = opened("out.html"), lifetime.fit(io.read_lifetimes("pumps.csv").records)
    assert page.inner_text("#cost") == "1500"
    for key in ("ArrowRight", "End"):
        page.press("#slider", key)
        failure = float(page.inner_text("#cost"))
        policy = optimal_age(fitted, Costs(preventive=200, failure=failure))
        assert failure > 1500
        said = f"replace at {policy.age:.5g} hours, which saves {100 * policy.saving:.3g}%."
        assert page.inner_text("#answer") == said
    page.press("#slider", "Home")
    assert page.inner_text("#answer") == "run to failure."


@pytest.fixture
def awkward(example):
    """The pumps with awkward names for parts, and their report."""
    pumps = pd.read_csv("pumps.csv")
    pumps["part"] = pumps["part"].map(dict(zip(pumps["part"].unique(), AWKWARD, strict=True)))
    pumps.rename(columns={"hours": "$x^$ </script> km"}).to_csv("pumps.csv", index=False)
    return example(AGE + " --by part --out out.csv --report out.html")


def test_users_text_stays_text(awkward):
    assert "\x1b" not in awkward + Path("out.csv").read_text() + Path("out.html").read_text("utf-8")
    assert set(pd.read_csv("out.csv")["group"]) >= {AWKWARD[0], "'" + AWKWARD[1], AWKWARD[2]}
    assert "replace at ($x^$ </script> km)" in figure_texts("out.html")


@pytest.mark.browser
def test_users_text_stays_text_in_a_browser(awkward, example, opened):
    page = opened("out.html")
    assert all(name in page.inner_text("table") for name in AWKWARD[:3])
    assert page.locator("script").count() == 0
    example(AGE + " --report one.html")
    page = opened("one.html")
    page.press("#slider", "End")
    assert "$x^$ </script> km, which saves" in page.inner_text("#answer")


@pytest.mark.parametrize(
    "flags", ["--out pumps.csv", "--report ./pumps.csv", "--out link.csv", "--out a --report a"]
)
def test_nothing_is_written_over_an_input(example, flags):
    before = Path("pumps.csv").read_bytes()
    os.link("pumps.csv", "link.csv")
    assert "written over" in example(f"{AGE} {flags}", code=2)
    assert Path("pumps.csv").read_bytes() == before


@pytest.mark.parametrize("flags", ["--out ages.xlsx", "--report ages.pdf"])
def test_a_name_that_promises_another_format(example, flags):
    assert "would not open" in example(f"{AGE} {flags}", code=2)


def test_a_failed_write_leaves_the_old_file(example, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    Path("out.csv").write_text("old")
    before = sorted(os.listdir())
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in example(AGE + " --out out.csv", code=2)
    assert (Path("out.csv").read_text(), sorted(os.listdir())) == ("old", before)


def documented_commands():
    root = Path(__file__).parents[2]
    for page in [root / "README.md", *sorted(root.glob("docs/*.md"))]:
        for block in re.findall(r"```sh\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
            if lines := re.findall(r"(?m)^agerep (.*)", block.replace("\\\n", "")):
                yield pytest.param(lines, id=f"{page.name}: {lines[0][:40]}")


@pytest.mark.parametrize("lines", list(documented_commands()))
def test_every_documented_command_runs(example, lines):
    for line in lines:
        assert main(shlex.split(line.replace("examples/", ""), comments=True)) == 0
