"""Warnings that come with a picture."""

from lattice_opt.outputs.warnings.table import Sentences

SENTENCES = Sentences()


@SENTENCES.add
def unsolvable_case(case: str, fault: str) -> str:
    return f"the case {case} cannot be solved: {fault}"
