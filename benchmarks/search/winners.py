"""Whole campaigns, with each winner crushed again: with new bows, finer segments and slower platens."""

import time
import tomllib
from pathlib import Path
from typing import Any

import lattice_opt
from lattice_opt.analyses.compression.analyses import CRUSH
from lattice_opt.analyses.compression.simulation import crush_specimen
from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.encoder import Candidate

_STARTER = Path(__file__).parents[2] / "designs" / "energy_absorber.toml"
# What each job changes in the starter, table by table.
JOBS: dict[str, dict[str, dict[str, Any]]] = {
    "absorber": {},
    "other-absorber": {
        "lattice": {"size": ["36 mm", "28 mm", "22 mm"]},
        "material": {"name": "PLA"},
        "compress": {"force_limit": "1500 N"},
        "search": {"budget": 80},
    },
    "target": {
        "lattice": {"size": ["24 mm"] * 3},
        "compress": {"force_limit": None, "target": [["10%", "0.5 MPa"], ["60%", "0.5 MPa"]]},
        "goal": {"maximize": None, "minimize": ["curve_error"]},
        "search": {"budget": 40},
    },
}
NEW_BOWS = (101, 102, 103)


def changed_starter(changes: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """A key that is given None is left out."""
    tables = tomllib.loads(_STARTER.read_text("utf-8"))
    for name, keys in changes.items():
        tables[name] = {key: value for key, value in (tables[name] | keys).items() if value is not None}
    return tables


def crushed_again(design_file: DesignFile, candidate: Candidate, bows: int, **resolution: float) -> float:
    """The goal's value."""
    settings = design_file.setup.with_seed(CRUSH, bows).of(CRUSH)
    result = crush_specimen(design_file.specimen(candidate), settings, **resolution)
    return result.crush_values[design_file.goal.objectives[0].quantity.name]


def row(job: str, seed: int, workers: int) -> dict[str, str]:
    start = time.perf_counter()
    folder = Path(f"runs/search-{job}-{seed}")
    campaign = lattice_opt.run(changed_starter(JOBS[job]), folder, seed=seed, workers=workers, progress=False)
    minutes = (time.perf_counter() - start) / 60
    best = campaign.require_best()
    name = campaign.goal.objectives[0].quantity.name

    def again(bows: int, **resolution: float) -> str:
        return f"{crushed_again(campaign.design_file, best.candidate, bows, **resolution):.4g}"

    return {
        "seed": str(seed),
        "minutes": f"{minutes:.1f}",
        "winner": campaign.described(best),
        name: f"{campaign.standing(best)[name]:.4g}",
        "new bows": " ".join(again(bows) for bows in NEW_BOWS),
        "segments half as long": again(NEW_BOWS[0], fineness=2),
        "platens a third as fast": again(NEW_BOWS[0], slowness=3),
        "the sized reference": f"{campaign.reference_values[name]:.4g}",
    }
