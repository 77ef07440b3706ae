import re
from pathlib import Path

from docs import make_features

ROOT = Path(__file__).resolve().parents[2]


def test_the_features_page_matches_the_catalogue():
    assert make_features.PAGE.read_text(encoding="utf-8") == make_features.page()


def test_links_between_pages_lead_somewhere():
    pages = [
        *ROOT.glob("*.md"),
        *ROOT.glob("docs/**/*.md"),
        *ROOT.glob("models/*.md"),
        *ROOT.glob("sample_videos/*.md"),
    ]
    broken = [
        f"{page.name}: {target}"
        for page in pages
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
        if not (page.parent / target).exists()
    ]
    assert broken == []
