"""The files that lie beside the data in a program's folder, and must not be taken for data.

To give a kind of file a role, change the role of its entry.
"""

import re
from typing import NamedTuple

from ess_core.data.files import InputFile, Role
from ess_core.data.parsing.streams import text_head
from ess_core.support.errors import InputError


class SideFile(NamedTuple):
    """A kind of file, known by how its name ends, or by a first line that holds all of one set of titles."""

    what: str
    ending: str
    titles: tuple[str, ...] = ()
    role: Role = "ignored"


KINSHIP = SideFile(
    "a kinship matrix",
    r"\.[cs]xx\.txt|\.(rel|king|mibs|grm)(\.bin)?|\.grm\.sp|\.kinf|kinship[^.]*(\.(txt|[ct]sv|xlsx?|mat))?|"
    r"(?<![a-z])kin(ship)?\.[\w.]*(txt|csv)",
    role="kinship",
)
_KINDS = (
    SideFile(
        "part of a kinship matrix", r"\.(rel|king|mibs|mdist|dist|grm)\.id|\.grm\.n\.bin|\.eigen[du]\.txt"
    ),
    KINSHIP,
    SideFile("a list of related pairs or of distances", r"\.m?dist(\.bin)?|\.kin0?"),
    SideFile(
        "the output of an association test",
        r"\.q?assoc(\.\w+)*|\.glm\.[\w.]+|\.(mlma|fastgwa|regenie|clumped|clumps|adjusted)|"
        r"\.(param|hyp|gamma|bv|prdt)\.txt|"
        r"\.(cis|trans)_(independent_)?qtl[\w.]*|\.(egenes|signif_\w+)\.txt",
        ("rs ps n_miss", "CHR SNP BP P", "CHROM POS ID OBS_CT", "phenotype_id variant_id", "Chr SNP bp se p"),
    ),
    SideFile(
        "a report of PLINK's",
        r"\.(nosex|hh|irem|eigenval|frqx?(\.\w+)?|afreq|[ags]count|hwe|hardy|[ilsv]miss|het|genome|ld|ibc|"
        r"sexcheck|missnp|snplist|prune\.(in|out)|eigenvec\.(var|allele)|profile|sscore|cluster[0-3]|"
        r"hom(\.indiv|\.summary)?|blocks(\.det)?|vcor|dupvar|[ilf]?mendel|nopheno|id|tfam)",
    ),
    SideFile("a log", r"\.(log|out|rout|err|stdout|stderr|hsq|[oe]\d{4,})|(^|\.)log\.(txt|csv)"),
    SideFile("part of VCFtools' 012 matrix", r"\.012\.(indv|pos)"),
    SideFile("an index", r"\.(tbi|csi|bgi|pgi|gzi|fai|idx|md5)"),
    SideFile(
        "a document or a script",
        r"\.(md|pdf|html?|docx?|png|jpe?g|svg|sh|r|rmd|py|pyc|ipynb)|^(readme|licen[cs]e|demo)(\.txt)?|^\.ds_store",
    ),
)


def side_file(file: InputFile) -> SideFile | None:
    name = re.sub(r"\.(gz|bz2|xz|zst)$", "", file.label.lower())
    if known := next((kind for kind in _KINDS if re.search(f"({kind.ending})$", name)), None):
        return known
    try:
        titles = set(text_head(file).text[:1000].partition("\n")[0].lstrip("#").split())
    except InputError:
        return None  # Its reader will say what is wrong.
    return next((kind for kind in _KINDS if any(set(t.split()) <= titles for t in kind.titles)), None)
