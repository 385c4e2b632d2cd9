"""The analysis that runs the drops among a design file's cases."""

from pydantic import Field

from lattice_opt.analyses.analysis import Analysis, Breakable, Curves
from lattice_opt.analyses.bows import Bows
from lattice_opt.analyses.drop.cautions import drop_cautions, model_cautions
from lattice_opt.analyses.drop.result import DROP_QUANTITIES, DropResults
from lattice_opt.analyses.drop.simulation import drop_result, simulate_drop
from lattice_opt.domain.cases import DropCase, DropOptions
from lattice_opt.domain.specimen import Specimen


class DropSettings(Bows):
    cases: dict[str, DropCase] = Field(default_factory=dict)


def _drop_all(specimen: Specimen, settings: DropSettings) -> DropResults:
    return DropResults(
        tuple(
            drop_result(specimen, name, case, simulate_drop(specimen, case, settings))
            for name, case in settings.cases.items()
        )
    )


DROP = Analysis(
    name="drop",
    version=1,
    seconds=60,
    command="drop",
    settings=DropSettings,
    table="compress",
    case_kind="drop",
    case_options=tuple(DropOptions.model_fields),
    warm_up_settings={"cases": {"tap": {"mass": "20 kg", "speed": "1 m/s"}}},
    quantities=DROP_QUANTITIES,
    run=lambda specimen, settings: _drop_all(specimen, settings).values,
    cautions=lambda specimen, _: model_cautions(specimen),
    curves=Curves(_drop_all, DropResults.from_dict, drop_cautions),
    breakable=Breakable(lambda results: results.largest_strain, lambda results: results.values),
)
