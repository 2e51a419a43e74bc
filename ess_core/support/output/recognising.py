"""Tell ESS Explorer's files from a user's by their names and contents, where a folder's list cannot.

The files that only the program reads are always known this way, since a journal grows and a damaged archive
must be replaceable. The others are looked at only in a folder without a list, as version 0.1.0 wrote them.
These patterns describe stored files, so they do not follow later changes to the tables.
"""

import os
import re
from codecs import BOM_UTF8
from pathlib import Path

from ess_core.support.spreadsheet import EXCEL_FOLDER

_ARCHIVE = r"PK\x03\x04.{26}manifest\.json"
_MAKER = r"ESS Explorer \d"
_PLACE, _UNIT = "(,chromosome,position)?", "(,position_unit)?"
_VARIANCE = "variance_explained,variance_explained_lower_95,variance_explained_upper_95"
_TRAIT = (
    "verdict,p_any_signal,credible_sets,weak_signals,mean_model_size,top_predictor,top_pip,n,p,seed,burn_in,"
    "sweeps,stop_reason,largest_mcse,reason(,concerns,cautions)?(,background_share)?"
)

# Each table goes from the pattern of a name to that of the start of the file.
_WORKING_FILES = {
    r"run\.ess|\.checkpoint\.ess": _ARCHIVE,
    r"\.permutations-[0-9a-f]{24}\.jsonl": "",
    r"scan\.json": r'\{\s*"format": "ess-explorer scan"',
}
_WORKING_FILES_OF_A_SCAN = {r"data\.zip": _ARCHIVE, r"finished\.jsonl": ""}
_RESULTS_OF_A_SCAN = {
    r"signals\.csv": (
        "trait,set,strength,probability,lead,lead_pip,effect_if_included,chromosome,position,region,size,"
        "min_abs_correlation,members,verdict(,caution)?\r\n"
    ),
    r"traits\.csv": f"trait,{_TRAIT}\r\n",
}
_SUMMARY = r'\{\n  "version": "[^"]+",\n  "response": '
_RESULTS_OF_A_RUN = {
    r"inclusion\.csv": f"predictor,pip,mcse,bayes_factor(,prior_pip)?,q_value,set{_PLACE}{_UNIT}\r\n",
    r"signals\.csv": (
        f"set,probability,lead,lead_pip,size,min_abs_correlation,region{_UNIT},caution,lead_maf,"
        f"lead_carriers,lead_missing,{_VARIANCE}\r\n"
    ),
    r"credible_sets\.csv": (
        f"set,predictor,pip{_PLACE},set_probability,lead,set_size,min_abs_correlation,region{_UNIT},"
        "caution\r\n"
    ),
    r"effects\.csv": (
        "predictor(,response)?,pip,effect,effect_if_included,lower_95,upper_95(,counted_allele)?\r\n"
    ),
    r"models\.csv": "rank,probability,size,r_squared,log10_bayes_factor,predictors\r\n",
    r"model_size\.csv": "size,probability,prior\r\n",
    r"fitted\.csv": "sample(,response)?,observed,fitted,residual\r\n",
    r"signal_effects\.csv": (
        f"set,lead,response,effect,lower_95,upper_95,wrong_sign,{_VARIANCE}(,counted_allele)?\r\n"
    ),
    r"residual_correlations\.csv": "response,[^\n]+\r\n[^\n]+,(1|1\\.0*\\d*|0\\.99999\\d+),",
    r"genes\.csv": (
        "set,gene,name,chromosome,start,end,strand,distance,lead_distance,position_unit,biotype,description,"
        "caution\r\n"
    ),
    r"permutations\.csv": f"permutation,{_TRAIT}\r\n",
    r"report\.html": r'<!doctype html>\n<html lang="en-GB">.*: ESS Explorer report</title>',
    # A drawing program keeps the name of the maker, but writes the lines around it in its own way.
    r"figures/(genome|region_\d+|effects|traces)\.svg": (
        rf'<\?xml version="1\.0" encoding="utf-8" standalone="no"\?>\s+<!DOCTYPE svg [^>]+>\s+'
        rf"<svg xmlns:xlink=.*<dc:title>{_MAKER}"
    ),
    r"figures/(genome|region_\d+|effects|traces)\.pdf": rf"%PDF.*<< /Creator \({_MAKER}.*%%EOF\n\Z",
    r"figures/(genome|region_\d+|effects|traces)\.png": rf"\x89PNG.{{33}}tEXtSoftware\x00{_MAKER}",
    r"summary\.json": _SUMMARY,
}
_LEFT_BY_A_KILL = {r"((figures|excel)/)?\.[0-9a-f]{12}\.partial": ""}
_SUBFOLDERS = ("figures", EXCEL_FOLDER)
_BYTES_READ = 4096  # but all of a PDF, which names its maker at the end


def working_files(folder: Path) -> list[str]:
    """Name the saved runs, journals and other files here that only the program reads."""
    found = _matching(folder, _WORKING_FILES)
    return found + (_matching(folder, _WORKING_FILES_OF_A_SCAN) if "scan.json" in found else [])


def unlisted_results(folder: Path) -> list[str]:
    """Name the tables, reports and figures of the run or scan here. Without one, such files are copies."""
    working = working_files(folder)
    if "scan.json" in working:
        found = _matching(folder, _RESULTS_OF_A_SCAN)
    elif "run.ess" in working or _matching(folder, {r"summary\.json": _SUMMARY}):
        found = _matching(folder, _RESULTS_OF_A_RUN)
    else:
        return []
    copies = {f"{EXCEL_FOLDER}/{name}": folder / name for name in found if name.endswith(".csv")}
    return [copy for copy, table in copies.items() if _is_excel_copy(folder / copy, table)] + found


def partial_files(folder: Path) -> list[str]:
    """Name the half-written files that a kill of version 0.1.0 left behind."""
    return _matching(folder, _LEFT_BY_A_KILL)


def _matching(folder: Path, patterns: dict[str, str]) -> list[str]:
    names = os.listdir(folder)  # noqa: PTH208 (far quicker in a folder of many files)
    names += [f"{place}/{path.name}" for place in _SUBFOLDERS for path in (folder / place).glob("*")]
    return [
        name
        for pattern, start in patterns.items()
        for name in filter(re.compile(pattern).fullmatch, names)
        if _starts_with(folder / name, start)
    ]


def _starts_with(path: Path, pattern: str) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(-1 if path.suffix == ".pdf" else _BYTES_READ)
    except OSError:  # such as a folder of that name
        return False
    return re.match(pattern.encode(), start, re.DOTALL) is not None


def _is_excel_copy(copy: Path, table: Path) -> bool:
    return copy.is_file() and copy.read_bytes() == BOM_UTF8 + table.read_bytes()
