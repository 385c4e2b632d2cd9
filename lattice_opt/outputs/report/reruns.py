"""The designs that were run again, with other bows or as their weakest and strongest prints."""

from lattice_opt.outputs.report.charts import Row, Section
from lattice_opt.outputs.reruns import further_runs
from lattice_opt.storage.state import Campaign


def reruns_section(campaign: Campaign) -> Section | None:
    if not (runs := further_runs(campaign)):
        return None
    title = (
        "The weakest and the strongest print" if campaign.design_file.tables.tolerance else "With other bows"
    )
    rows = [Row(cells, str(trial.number)) for cells, trial in zip(runs.rows, runs.trials, strict=True)]
    return Section("reruns", title, runs.paragraphs, (), runs.header, rows)
