"""The planner in the real QGIS desktop, driven by mouse and keys."""

import math
import re

import pytest

from support.desktop import on_the_desktop
from support.running import pdf_text

SQUARE_OF_100_TRAPS = [0.7991, 0.2917, 0.9031]


def test_a_first_visit_needs_no_data_and_no_manual(tmp_path):
    seen = on_the_desktop("a_first_visit", tmp_path)
    assert seen["open_at_first"]
    assert seen["no_map"][0].startswith("There is no map to draw on yet.")
    assert not seen["no_map"][1]
    assert seen["example"] == ["Invented valley", False]
    assert seen["in_view"] == [True] * 4
    assert seen["warning_in_view"]
    assert not seen["button_moved"]
    assert seen["after_scrolling"] == [95, "on average"]
    assert '"Diffusion"' in seen["no_diffusion"]
    assert "DIFFUSION" not in seen["no_diffusion"]
    assert seen["blocks_in_view"]
    assert seen["offer"] == "Use only the 3 selected"
    assert seen["selected_km2"] == pytest.approx(2.5 / 0.9996**2, rel=1e-4)
    assert seen["manual"] == "The planner"
    assert not seen["opens_next_time"]


def test_from_drawing_to_a_pdf(tmp_path):
    seen = on_the_desktop("from_drawing_to_pdf", tmp_path)
    # The shoelace formula gives 19.5 km², and a pixel is some 12 m wide.
    assert float(seen["hint"].split()[0]) == pytest.approx(19.5, rel=0.015)
    assert seen["area_km2"] == pytest.approx(19.5, rel=0.015)
    count = seen["trap_count"]
    assert seen["planned"]["lead"].startswith(f"{count} traps, ")
    assert seen["planned"]["lead"].endswith(f"costing {25 * count:,}.00")
    assert seen["planned"]["text"].startswith(f"These {count} traps would find an outbreak of 100")
    assert 0.95 <= seen["planned"]["chances"][0] < 0.96
    assert seen["placed"]["chances"] == pytest.approx(seen["planned"]["chances"])
    assert seen["map_told"]
    assert seen["saved"] == "Saved plan.pdf."
    printed = pdf_text(tmp_path / "plan.pdf")
    assert re.search(rf"at 25.00 each +{25 * count:,}.00", printed)
    assert (tmp_path / "crew.gpx").read_text().count("<wpt ") == count
    assert "does not say how the insect flies" in seen["no_flight_values"]
    assert seen["layers"] == [
        "Traps needed",
        "Flight tracks",
        "Out of date: Chance of finding an outbreak of 100 moths",
        "Region",
    ]


def test_shapes_snap_are_true_on_the_ground_and_can_be_cancelled(tmp_path):
    seen = on_the_desktop("drawing_shapes", tmp_path)
    assert seen["cancelled"] == [True, 0]
    assert seen["snapped_rectangle"] == pytest.approx(25, rel=1e-4)
    assert seen["circle"] == pytest.approx(math.pi * (0.03 * 111.5) ** 2, rel=0.03)


def test_figures_follow_edits_and_nothing_breaks_when_layers_or_the_plugin_go(tmp_path):
    seen = on_the_desktop("editing_and_removing", tmp_path)
    assert seen["grid"]["lead"] == "100 traps, 500 m apart"
    assert seen["grid"]["chances"] == pytest.approx(SQUARE_OF_100_TRAPS, abs=1e-3)
    assert seen["placed"] == "100 traps, 500 m apart"
    assert seen["spacing_of_edited"] == "As they stand"
    assert seen["while_working"] == {"lead": "Working…", "text": "", "chances": []}
    assert seen["half_deleted"]["lead"] == "50 traps"
    assert seen["half_deleted"]["chances"][1] == 0
    assert seen["rolled_back"]["chances"] == pytest.approx(SQUARE_OF_100_TRAPS, abs=1e-3)
    assert seen["removed"] == ["Choose a region, or draw one on the map.", 0, False]
    assert seen["left_behind"] == []
    assert not seen["provider"]


def test_qgis_can_be_closed_in_the_middle_of_printing(tmp_path):
    assert on_the_desktop("quitting_while_printing", tmp_path) < 98
    assert not [*tmp_path.glob("*.pdf"), *tmp_path.glob(".trapnet*")]


def test_a_drawn_plan_comes_back_with_its_project(tmp_path):
    seen = on_the_desktop("reopening_a_project", tmp_path)
    assert "an outbreak of 250 moths" in seen["before"]["text"]
    assert seen["cleared"] == [100, "Pink bollworm"]
    assert seen["after"]["text"] == seen["before"]["text"]
    assert not seen["dirty"]


def test_from_a_sheet_to_densities_and_the_source(tmp_path):
    seen = on_the_desktop("from_a_sheet_to_the_source", tmp_path)
    assert "TRAPS" in seen["unread"][0]
    assert seen["unread"][1], "the full import tool is offered"
    assert seen["layers"][:3] == ["Density of moths", "Catches", "Search zones (95%)"]
    assert len(seen["layers"]) == 4
    assert seen["densest"] == pytest.approx(12 * 1.5872, rel=1e-4)
    assert seen["sheet_in_view"]
    # The exact Poisson limits of a count of 12 are 6.20 and 20.96.
    assert "about 19 per ha, with bounds of 9.84 to 33.3." in seen["density"]
    assert seen["source"].startswith("The catch is 27, in 5 of 100 traps.")
    assert seen["after_correcting"] == ["Out of date: Density of moths", ""]
    assert seen["models"] == ["Interpret a season", "Plan a zone"]
