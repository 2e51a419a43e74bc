"""The files that a result can be handed on as, but for the report."""

import io

from ess_app.text.file_names import SAVED_RUN, for_trait
from ess_core.results.data_files import DATA_FILE, KINSHIP_FILE, data_file, data_file_names
from ess_core.results.export import SUMMARY, output, output_files
from ess_core.results.result import Result, posterior_of
from ess_core.results.run_file.saving import write_run

# What each file that holds anything of single samples holds of them.
SAMPLES_IN = {
    SAVED_RUN: "every sample’s ID, genotypes and values",
    DATA_FILE: "every sample’s ID, genotypes and values",
    "fitted.csv": "every sample’s ID and value",
    KINSHIP_FILE: "every sample’s ID and relatives",
    SUMMARY: "the IDs of samples that were left out or lie far out",
}


def table_names(result: Result) -> tuple[str, ...]:
    return (*output_files(result.dataset), *data_file_names(result.dataset))


def download_name(result: Result, name: str) -> str:
    """Named for the trait, but for the data, which the command that reproduces the run asks for by name."""
    return name if name in data_file_names(result.dataset) else for_trait(result.dataset.title, name)


def content(result: Result, name: str) -> bytes:
    """Return the content of the saved run, or of one of `table_names`."""
    if name == SAVED_RUN:
        file = io.BytesIO()
        write_run(result, file)
        return file.getvalue()
    if name in output_files(result.dataset):
        return output(result, name)
    return data_file(posterior_of(result).regression.dataset.as_given, name)
