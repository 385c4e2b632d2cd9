"""A campaign keeps the values that its preset had when it began."""

import pytest

import lattice_opt
from lattice_opt.config import recorded_preset
from lattice_opt.domain.materials import preset_tables

TABLES = {
    "lattice": {"sites": [2, 1], "layers": 1, "cell_size": "10 mm", "strut_radius": "0.3 mm"},
    "material": {"name": "Ti64"},
    "search": {"initial": 2, "budget": 2},
}


@pytest.mark.slow
def test_a_corrected_preset_leaves_a_campaign_as_it_began(tmp_path, monkeypatch):
    first = lattice_opt.run(TABLES, tmp_path / "old", workers=0, progress=False)
    table = preset_tables()["Ti-6Al-4V"]
    softer = table | {"keys": table["keys"] | {"youngs_modulus": "55 GPa"}}
    monkeypatch.setattr(recorded_preset, "preset_tables", lambda: {"Ti-6Al-4V": softer})

    resumed = lattice_opt.run(TABLES, tmp_path / "old", budget=3, workers=0, progress=False)
    assert resumed.specimen(resumed.trials[-1]).youngs_modulus == 110e9
    assert "your own" not in str(lattice_opt.evaluate(resumed))
    fresh = lattice_opt.run(TABLES, tmp_path / "new", workers=0, progress=False)
    assert fresh.trials[0].values["pc"] == pytest.approx(first.trials[0].values["pc"] / 2)


def test_a_recorded_text_is_a_design_file_and_a_damaged_one_says_so(tmp_path):
    text = lattice_opt.run(TABLES, tmp_path / "old", workers=0, progress=False).design_file.text
    (file := tmp_path / "copy.toml").write_text(text.replace("110 GPa", "100 GPa"))
    assert lattice_opt.evaluate("face:AA", using=file).specimen.youngs_modulus == 100e9
    file.write_text(text.replace("source", "sauce"))
    with pytest.raises(lattice_opt.InputError, match="recorded_preset is damaged"):
        lattice_opt.evaluate("face:AA", using=file)
