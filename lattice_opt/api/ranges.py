"""The ranges of one specimen's figures over its design file's `[tolerance]`."""

from lattice_opt.analyses.prints import Analyse, Prints
from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.goal import Values
from lattice_opt.domain.specimen import Specimen
from lattice_opt.outputs.ranges import Ranges


def ranges_of(
    specimen: Specimen, design_file: DesignFile, nominal: Values, analyse: Analyse
) -> tuple[Ranges | None, tuple[Caution, ...]]:
    """The ranges, or None where there is no tolerance, and the warnings about the two prints.

    `analyse` gives a print's values, in the way that `nominal` was found for the specimen.
    """
    if not (tolerance := design_file.tables.tolerance):
        return None, ()
    tolerance.check(specimen)
    ranges = Ranges.of(design_file, nominal, Prints.of(specimen, tolerance, analyse))
    return ranges, tuple(ranges.cautions(design_file.goal, specimen.name))
