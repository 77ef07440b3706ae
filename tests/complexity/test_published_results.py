"""Results as their papers print them, which the public records reproduce."""

from validation.paper_chain_codes import FOAM
from validation.paper_records import analysed, feature_table
from validation.paper_spectra import extrapolated_spectra, outside_controls


def flagged(spectra):
    controls = [name for name in spectra if name.startswith("control")]
    reference, counts = outside_controls(
        spectra, controls, [name for name in spectra if name not in controls]
    )
    return reference, counts["renormalized"], counts["Shannon below"], counts["KL"]


def test_figure_4_of_the_renormalized_entropy_paper(shared_data):
    """Afsar et al. (2016), in its caption: the second control is the reference. The renormalized entropy
    flags four patients above the controls and eight below, Shannon's four, and Kullback-Leibler's two."""
    assert flagged(extrapolated_spectra(shared_data / "gaitndd")) == ("control2", 4 + 8, 4, 2)


def test_foam_lowers_h_and_raises_e(shared_data):
    """Peña-Mendieta et al. give no grid for their figures, so only the directions can be held to them."""
    table = feature_table(analysed(shared_data / "balance", "BDS*.txt"))
    foam, firm = table.loc[list(FOAM)].mean(), table.drop(list(FOAM)).mean()
    assert foam["sway_chain_h"] < firm["sway_chain_h"]
    assert foam["sway_chain_e"] > firm["sway_chain_e"]
