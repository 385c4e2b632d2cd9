"""The answer at the head of an exported part's summary."""

from dataclasses import replace

from lattice_opt.domain.quantities import shown_in
from lattice_opt.outputs.answer.answer import gain_rows, part_rows
from lattice_opt.outputs.answer.scatter import Scatter
from lattice_opt.outputs.one_unit import one_unit_each, units_for
from lattice_opt.outputs.printing.answer import goal_summary
from lattice_opt.outputs.printing.departures import Departures
from lattice_opt.outputs.printing.summary import Part
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import Trial


def campaign_summary(part: Departures, campaign: Campaign, trial: Trial | None) -> Part:
    """There is no `trial` where the record's figures do not hold, as for an altered design."""
    if trial is None:
        with one_unit_each(campaign):
            return goal_summary(part, {})
    # The campaign's units would not suit a scaled part's figures. Those of the limits still hold.
    with one_unit_each(campaign) if part.scale == 1 else shown_in(units_for(campaign.goal, {})):
        scatter = Scatter.of(campaign, trial)
        summary = goal_summary(part, campaign.standing(trial), scatter.runs, scatter.remarks)
    with one_unit_each(campaign):
        rows = *part_rows(campaign, trial), *gain_rows(campaign, trial)
    remark = "" if part.scale == 1 else " (at scale 1)"
    context = ((row.label, row.text + remark) for row in rows)
    return replace(summary, answer=(*summary.answer, *context))
