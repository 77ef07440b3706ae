"""Published results that the public records reproduce."""

import pytest

from validation.paper_chain_codes import FOAM
from validation.paper_records import analysed, feature_table
from validation.paper_spectra import extrapolated_spectra, outside_controls, stride_spectra


def flagged(spectra):
    controls = [name for name in spectra if name.startswith("control")]
    reference, counts = outside_controls(
        spectra, controls, [name for name in spectra if name not in controls]
    )
    return reference, counts["renormalized"], counts["Shannon below"], counts["KL"]


def test_the_renormalized_entropy_paper_reproduces_only_with_extrapolation(shared_data):
    assert flagged(extrapolated_spectra(shared_data / "gaitndd")) == ("control2", 12, 4, 2)
    assert flagged(stride_spectra(shared_data / "gaitndd", keep_turns=True)) == ("control9", 6, 6, 11)


def test_foam_lowers_h_and_raises_e(shared_data):
    table = feature_table(analysed(shared_data / "balance", "BDS*.txt"))
    foam, firm = table.loc[list(FOAM)].mean(), table.drop(list(FOAM)).mean()
    assert foam["sway_chain_h"] < firm["sway_chain_h"]
    assert foam["sway_chain_e"] > firm["sway_chain_e"]


def test_healthy_force_records_look_like_gait(shared_data):
    table = feature_table(analysed(shared_data / "gaitpdb", "GaCo0[1-4]_01.txt"))
    assert table["left_stance_percent"].to_numpy() == pytest.approx(63, abs=5)
    assert table["left_stride_time_cv_percent"].between(1, 4).all()
    assert (table["landing_point_percent"] < 30).all() and (table["leaving_point_percent"] > 70).all()
