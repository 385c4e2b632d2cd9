"""What the public functions give back, and take again as a design."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from os import fspath
from typing import TYPE_CHECKING, Any

from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.specimen import Specimen
from lattice_opt.outputs.notebook import Displayed, folded_html, text_html
from lattice_opt.outputs.one_unit import one_unit_each
from lattice_opt.outputs.results_table import results_frame
from lattice_opt.storage import state, trial
from lattice_opt.system.wording import with_keywords

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from lattice_opt.outputs.answer.answer import Answer


@dataclass(frozen=True)
class Result(Displayed):
    """The analysis of one lattice."""

    specimen: Specimen = field(repr=False)


class Trial(trial.Trial):
    """A trial that knows its campaign, and so stands for a design with the campaign's settings."""

    campaign: "Campaign | None" = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, trial.Trial) and _fields(self) == _fields(other)

    def _repr_html_(self) -> str | None:
        if (campaign := self.campaign) is None:
            return None
        lines = [
            f"{campaign.name_of(self).capitalize()}, {campaign.described(self)}: {self.status}",
            self.reason,
        ]
        quantities = (each for each in campaign.design_file.quantities.values() if each.key in self.values)
        with one_unit_each(campaign):
            lines += [f"{each.label}: {each.text(self.values)}" for each in quantities]
        if self.status != trial.OK:
            return text_html("\n".join(filter(None, lines)))
        misses = [f"it misses {need}" for need in campaign.misses(self)]
        return text_html("\n".join(filter(None, lines)), misses) + lattice_html(campaign.specimen(self))


class Campaign(state.Campaign):
    """A campaign as it stood when it was read. As an argument, it stands for its folder."""

    @classmethod
    def of(cls, recorded: state.Campaign) -> "Campaign":
        trials = tuple(Trial(**_fields(each)) for each in recorded.trials)
        campaign = replace(cls(**_fields(recorded)), trials=trials)
        for each in trials:
            each.campaign = campaign
        return campaign

    def __eq__(self, other: object) -> bool:
        return isinstance(other, state.Campaign) and _fields(self) == _fields(other)

    def _as_reference(self, candidate: Candidate) -> Trial:
        reference = Trial(**_fields(super()._as_reference(candidate)))
        reference.campaign = self
        return reference

    @cached_property
    def _answer(self) -> "Answer":
        """It is kept, since it takes an analysis of the best design."""
        from lattice_opt.outputs.answer.answer import answer_of

        return answer_of(self)

    def __fspath__(self) -> str:
        return fspath(self.folder)

    def to_dataframe(self) -> "pd.DataFrame":
        """The rows and columns of results.csv: one row for each trial, in SI."""
        return results_frame(self)

    def plot(self) -> "Figure":
        """Each objective against the trial's number, with the best so far."""
        from lattice_opt.outputs.pictures.progress import progress_figure

        return progress_figure(self)

    def _repr_html_(self) -> str:
        from lattice_opt.outputs.summary import summary_text

        own_texts = [self._answer.command, self.title, fspath(self)]
        text = text_html(with_keywords(summary_text(self, self._answer), own_texts))
        if others := self._answer.other_warnings:
            text += folded_html(self._answer.others_text, [with_keywords(each.text) for each in others])
        return text + (lattice_html(self.design_file.specimen(self.winner)) if self.winner else "")


def lattice_html(specimen: Specimen) -> str:
    from lattice_opt.outputs.report.inline import structure_html

    return structure_html(specimen)


def _fields(value: Any) -> dict[str, Any]:
    return {each.name: getattr(value, each.name) for each in fields(value)}
