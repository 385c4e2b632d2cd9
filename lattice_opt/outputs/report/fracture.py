"""The finalists that were run a second time, with struts that break."""

from lattice_opt.outputs.fracture import explanation, fracture_notes, fracture_table, second_runs
from lattice_opt.outputs.report.charts import Row, Section
from lattice_opt.storage.state import Campaign


def fracture_section(campaign: Campaign) -> Section | None:
    if not (runs := second_runs(campaign)):
        return None
    header, rows = fracture_table(campaign, runs)
    paragraphs = [explanation(campaign)]
    notes = fracture_notes(campaign, runs)
    return Section("fracture", "If the struts break", paragraphs, (), header, list(map(Row, rows)), notes)
