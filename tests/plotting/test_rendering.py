"""Whole figures: their order, size, formats, greys and fonts."""

import io
from dataclasses import replace

import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from matplotlib.font_manager import fontManager
from matplotlib.image import imread

from rmfs.analysis.options import About, AnalysisOptions
from rmfs.analysis.stats.compute import analyze
from rmfs.model.errors import InputError
from rmfs.plotting import fonts
from rmfs.plotting.results.difference import curves_overlap
from rmfs.plotting.results.selection import figures_of


def drawn(results, **options):
    found = analyze(results.drop(columns="seconds"), AnalysisOptions(**options), About())
    return figures_of(replace(found, variance=found.variance[:0]))


@pytest.mark.slow
def test_figures_for_a_paper_have_its_width_and_no_colour(grid):
    options = {"width": "8.89cm", "font_size": 8, "style": "grey", "formats": ["svg"]}
    figures, notes = drawn(grid(K=[1, 4]), **options)
    assert ([figure.name for figure in figures], notes) == (["overall", "difference", "curves"], [])
    for figure in figures:
        assert list(figure.files) == ["svg"]
        assert b'width="252pt"' in figure.files["svg"]
        assert np.ptp(imread(io.BytesIO(figure.png))[..., :3], axis=2).max() == 0


@pytest.mark.parametrize(("values", "overlap"), [([1, 4], True), ([40, 50], False)])
def test_the_difference_leads_only_where_curves_overlap(grid, values, overlap):
    assert curves_overlap(analyze(grid(K=values), AnalysisOptions(), About())) is overlap


@pytest.mark.slow
def test_without_a_font_there_is_one_note_and_no_box(grid, monkeypatch):
    monkeypatch.setattr(fonts, "_installed", lambda: ["DejaVu Serif"])
    (figure,), (note,) = drawn(grid(("仓库",), case=["日", "b"]), formats="svg", report=False)
    assert "No installed font has 仓, 库, 日" in note
    assert b"<!-- U+4ED3 U+5E93 -->" in figure.files["svg"]
    assert "日".encode() not in figure.files["svg"]


def write_cff_font(path, character):
    """A font with PostScript outlines, like Noto Sans CJK, that has a triangle for a character."""
    pen = T2CharStringPen(1000, None)
    pen.moveTo((100, 0))
    pen.lineTo((900, 0))
    pen.lineTo((500, 800))
    pen.closePath()
    glyphs = dict.fromkeys([".notdef", "triangle"], pen.getCharString())
    font = FontBuilder(1000, isTTF=False)
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap({ord(character): "triangle"})
    font.setupCFF("Triangle", {}, glyphs, {})
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 100)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable(
        {"familyName": "Triangle CJK", "styleName": "Regular", "psName": "Triangle"}
    )
    font.setupOS2()
    font.setupPost()
    font.save(path)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "font_type"), [("sim", b"/CIDFontType2"), ("\U00020001", b"/Type3")]
)
def test_only_a_truetype_font_is_embedded_as_one(grid, tmp_path, monkeypatch, name, font_type):
    write_cff_font(tmp_path / "triangle.otf", "\U00020001")
    monkeypatch.setattr(fontManager, "ttflist", list(fontManager.ttflist))
    fontManager.addfont(tmp_path / "triangle.otf")
    (figure,), notes = drawn(grid((name,), K=[1, 2]), formats="pdf", report=False)
    embedded = [kind for kind in (b"/CIDFontType2", b"/Type3") if kind in figure.files["pdf"]]
    assert (embedded, notes) == ([font_type], [])


def test_an_installed_font_fills_the_gaps(monkeypatch):
    # matplotlib brings STIX, which has a script letter that DejaVu Sans lacks.
    monkeypatch.setattr(fonts, "_installed", lambda: ["DejaVu Sans Mono", "STIXGeneral", "cmr10"])
    found = fonts.with_fallbacks(["DejaVu Sans"], ["é", "\U0001d49c", "仓"])
    assert found == (["DejaVu Sans", "STIXGeneral"], {"仓"})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"width": 85}, "8.5cm"),
        ({"width": "wide"}, "8.5cm"),
        ({"font_size": 0}, "font_size"),
        ({"formats": ["jpeg"]}, "png, pdf, svg"),
        ({"formats": []}, "png, pdf, svg"),
        ({"style": "dark"}, "colour, grey"),
        ({"font": "DejaVu Sens"}, "Did you mean 'DejaVu Sans'"),
    ],
)
def test_bad_options_name_the_fix(grid, options, message):
    with pytest.raises(InputError, match=message):
        drawn(grid(), **options)
