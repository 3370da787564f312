"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest

from tests.conftest import ROOT
from tests.helpers import write

PAGES = ["README.md", "data/README.md", *sorted(f"docs/{p.name}" for p in ROOT.glob("docs/*.md"))]
SECONDS = re.compile(r"(?<=\d) +\d+\.\d{3}\*? (?= )|\* Plain Python.*")


def blocks(page):
    return re.findall(r"(?ms)^```(\w+)\n(.*?)^```", (ROOT / page).read_text("utf-8"))


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES)
def test_examples_run(page, drsub, request, monkeypatch):
    for folder in ("configs", "data", "examples"):
        shutil.copytree(ROOT / folder, folder)
    monkeypatch.setattr(sys, "path", [str(Path.cwd()), *sys.path])
    targets = re.findall(r"(?m)^([a-z-]+):", (ROOT / "Makefile").read_text())
    for kind, text in blocks(page):
        if kind == "python" and (file := re.match(r"# (\w+\.py)\n", text)):
            write(file[1], text)
        elif kind == "python":
            exec(text, {"__name__": "example"})
        text = text.replace("\\\n", " ")
        commands = text.splitlines() if kind == "sh" else re.findall(r"(?m)^\$ (.*)", text)
        for program, *words in (shlex.split(line, comments=True) for line in commands):
            if program == "make":
                assert not words or words[0] in targets
            if program != "drsub":
                continue
            if re.search("advogato|beyond|bisect.toml|figure1", " ".join(words)):
                request.getfixturevalue("networks")
                words += ["--dry-run"] * (words[0] == "sweep")  # Other tests hold their figures.
            words += ["--dry-run"] * bool(re.search("(frank-wolfe|vouchers).toml$", words[-1]))
            status, out, err = drsub("", *words)
            assert status == 0, err
            if kind == "console":  # It is real, but for the seconds and what an ellipsis hides.
                shown, printed = (
                    " ".join(SECONDS.sub(" ", each).split())
                    for each in (re.sub(r"(?m)^\$ .*", "", text), out)
                )
                pattern = ".*".join(re.escape(part.strip()) for part in shown.split("…"))
                assert re.fullmatch(pattern, printed), out


@pytest.mark.parametrize(
    ("page", "start", "file"),
    [
        ("methods.md", "graphs =", "configs/race.toml"),
        ("methods.md", "@rule", "examples/mine.py"),
        ("methods.md", "across =", "configs/frank-wolfe.toml"),
        ("walkthrough.md", "B = 200\ntotal", "configs/vouchers.toml"),
        ("method-reference.md", "def chunks", "examples/mine.py"),
        ("objectives.md", "class Pooled", "examples/pooled.py"),
    ],
)
def test_a_page_shows_a_file_as_it_is(page, start, file):
    (text,) = (text for _, text in blocks(f"docs/{page}") if start in text)
    assert text[text.index(start) :] in (ROOT / file).read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("config", sorted(path.name for path in ROOT.glob("configs/*.toml")))
def test_every_config_plans(drsub, config):
    status, out, err = drsub("sweep --dry-run --stand-ins", ROOT / "configs" / config)
    assert status == 0 and "to do" in out and "Note" not in err


def test_links_lead_somewhere():
    for page in (ROOT / page for page in PAGES):
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / name if name else page
            assert target.exists(), (page, name)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
                assert anchor in [
                    re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
                ]
