"""The designs that were run again with other bows."""

from lattice_opt.outputs.report.charts import Row, Section
from lattice_opt.outputs.reruns import rerun_designs, rerun_explanation, rerun_table
from lattice_opt.storage.state import Campaign


def reruns_section(campaign: Campaign) -> Section | None:
    if not (trials := rerun_designs(campaign)):
        return None
    header, cells = rerun_table(campaign, trials)
    rows = [Row(each, str(trial.number)) for each, trial in zip(cells, trials, strict=True)]
    return Section("reruns", "With other bows", [rerun_explanation(campaign)], (), header, rows)
