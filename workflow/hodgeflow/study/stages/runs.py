"""Reading, screening and cleaning the runs, a batch a job."""

from hodgeflow.errors import raise_all
from hodgeflow.study.cleaning.cleaner import Cleaner
from hodgeflow.study.files import Products
from hodgeflow.study.stages.regions import find_regions
from hodgeflow.study.stages.work import CLEANED, RECORDS, SURVEYS, Work


def survey(work: Work) -> Products:
    """The regions that are missing or constant in a run, where the config may drop those."""
    regions = find_regions(work.config["data"], work.given["naming"])
    cleaner = Cleaner(regions, work.given["settings"])
    subjects = cleaner.read(work.given["batch"])
    yield SURVEYS, [found for _, runs in subjects for found in cleaner.bad_regions(runs)]
    raise_all(cleaner.errors)


def clean(work: Work) -> Products:
    cleaner = Cleaner(work.regions, work.given["settings"])
    yield CLEANED, cleaner.cleaned(work.given["batch"])
    raise_all(cleaner.errors)
    yield RECORDS, cleaner.records
