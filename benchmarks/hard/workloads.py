"""The hard traits, as the files that a user would give."""

import gzip
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_cache_path

NAMES = ("mice", "apple", "maize", "pine")
GEMMA_DOC = Path("/usr/share/doc/gemma")
_IN_DATA_FOLDER = {
    "apple": (("genotypes.csv.gz", "phenotypes.csv"), "FF_HB"),
    "maize": (("mdp_genotype.hmp.txt.gz", "mdp_traits.txt"), "dpoll"),
    "pine": (("genotypes.csv.gz", "phenotypes.csv"), "DBH_Adj"),
}


@dataclass(frozen=True)
class Workload:
    name: str
    files: tuple[Path, ...]
    response: str


def load(name: str, data_folder: Path) -> Workload:
    if name == "mice":
        return Workload(name, tuple(map(_unpacked_mice, ("bed", "bim", "fam"))), "PHENOTYPE1")
    files, response = _IN_DATA_FOLDER[name]
    return Workload(name, tuple(data_folder.resolve() / name / file for file in files), response)


def _unpacked_mice(suffix: str) -> Path:
    """GEMMA reads them too, and cannot read them compressed."""
    path = user_cache_path("ess-explorer-benchmarks", ensure_exists=True) / f"mouse_hs1940.{suffix}"
    if not path.exists():
        packed = next(GEMMA_DOC.glob(f"example*/{path.name}.gz"), None)
        if packed is None:
            raise SystemExit(f"The mice are not in {GEMMA_DOC}. Install Debian's gemma-doc.")
        path.write_bytes(gzip.decompress(packed.read_bytes()))
    return path
