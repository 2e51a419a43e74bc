"""One simulated study, written as each program would write it."""

import io
import os
import tempfile
import zipfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from bed_reader import to_bed

ID_STYLES = ("text", "numbers", "padded", "families")
_BASES = ("AG", "CT", "AC", "TG")
_HETEROZYGOTES = {"AG": "R", "CT": "Y", "AC": "M", "TG": "K"}


@dataclass
class Simulated:
    doses: np.ndarray  # samples × markers, with NaN for no call
    y: np.ndarray
    families: list
    individuals: list
    order: np.ndarray  # of the rows of a file of phenotypes that names its samples

    @classmethod
    def of(cls, seed, n=30, p=12, ids="text", missing=0.05):
        rng = np.random.default_rng(seed)
        doses = rng.binomial(2, rng.uniform(0.25, 0.75, p), (n, p)).astype(float)
        doses[rng.random((n, p)) < missing] = np.nan
        doses[-3:] = rng.permuted(np.tile([[0.0], [1], [2]], p), axis=0)  # so that every marker varies
        numbers = rng.permutation(3 * n)[:n] + 1
        individuals = {
            "text": [f"L{number}" for number in numbers],
            "numbers": list(map(str, numbers)),
            "padded": [f"{number:04}" for number in numbers],
            "families": [str(row % 4 + 1) for row in range(n)],
        }[ids]
        families = [str(row // 4 + 1) for row in range(n)] if ids == "families" else individuals
        return cls(doses, rng.normal(10, 2, n).round(3) + 0.0005, families, individuals, rng.permutation(n))

    @property
    def ids(self):
        """As a file with one column of IDs has them."""
        return self.individuals if self.families == self.individuals else self.joined

    @property
    def joined(self):
        return [f"{family}_{one}" for family, one in zip(self.families, self.individuals, strict=True)]

    @property
    def markers(self):
        """Name, chromosome, position, and the alleles of dose 0 and dose 2."""
        return [
            (f"rs{7 * j + 3}", str(j // 4 + 1), str(100_000 * (j % 4 + 1) + j), *_BASES[j % 4])
            for j in range(self.doses.shape[1])
        ]

    def calls(self, code):
        """A row per marker. From the alleles, `code` spells doses 0, 1 and 2, and no call."""
        return [
            [code(a, b)[3 if np.isnan(dose) else int(dose)] for dose in column]
            for column, (*_, a, b) in zip(self.doses.T, self.markers, strict=True)
        ]


def text(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def fixed(*spellings):
    return lambda a, b: spellings


CODES = {
    "doses": fixed(0, 1, 2, "NA"),
    "-1 for no call": fixed(0, 1, 2, -1),
    "9 for no call": fixed(0, 1, 2, 9),
    "5 for no call": fixed(0, 1, 2, 5),
    "255 for no call": fixed(0, 1, 2, 255),
    "AA, Aa, aa": fixed("AA", "Aa", "aa", "--"),
    "lengths": fixed(152152, 152156, 156156, 0),
    "a word for no call": fixed(0, 1, 2, "NoCall"),
    "centred": fixed(-1, 0, 1, "NA"),
    "0, H, 2": fixed(0, "H", 2, "-"),
    "11, 12, 22": fixed(11, 12, 22, 0),
    "AB": fixed("AA", "AB", "BB", "NC"),
    "A, H, B": fixed("A", "H", "B", "U"),
    "a, h, b": fixed("a", "h", "b", "-"),
    "B, H, D": fixed("B", "H", "D", "N"),
    "SS, SN, NN": fixed("SS", "SN", "NN", "--"),
    "as in a VCF": fixed("0/0", "0/1", "1/1", "./."),
    "linkage": fixed("1/1", "1/2", "2/2", "0/0"),
    "words": fixed("hom_ref", "het", "hom_alt", "missing"),
    "KASP": lambda a, b: (f"{a}:{a}", f"{a}:{b}", f"{b}:{b}", "Uncallable"),
    "bases": lambda a, b: (a + a, a + b, b + b, "NN"),
    "bases and zeros": lambda a, b: (a + a, b + a, b + b, "00"),
    "IUPAC": lambda a, b: (a, _HETEROZYGOTES[a + b], b, "N"),
    "bases and H": lambda a, b: (a, "H", b, "N"),
}
DOSES = CODES["doses"]


def in_rows(s, code, header=True):
    rows = [[name, *calls] for name, calls in zip(s.ids, zip(*s.calls(code), strict=True), strict=True)]
    if not header:
        return {"g.csv": text(rows), "g.map": text([m[1], m[0], 0, m[2]] for m in s.markers)}
    places = text([["pos", "marker", "chr"], *([m[2], m[0], m[1]] for m in s.markers)])
    return {"g.csv": text([["id", *(m[0] for m in s.markers)], *rows]), "places.csv": places}


def allele_pairs(s, titles, code):
    files = in_rows(s, code)
    header = text([["id", *(title.format(m[0]) for m in s.markers for title in titles)]])
    return files | {"g.csv": header + files["g.csv"].partition("\n")[2]}


def in_columns(s, code, order, titles=("marker", "chr", "pos", "alleles")):
    described = [(m[0], m[1], m[2], f"{m[3]}/{m[4]}") for m in s.markers]
    rows = [[*(d[j] for j in order), *calls] for d, calls in zip(described, s.calls(code), strict=True)]
    return {
        "g.txt": text([[*(titles[j] for j in order), *s.ids]] * bool(titles) + rows if titles else rows, "\t")
    }


def bim(s):
    return text(([m[1], m[0], 0, m[2], m[4], m[3]] for m in s.markers), "\t")


def pedigrees(s):
    return [[family, one, 0, 0, 0, -9] for family, one in zip(s.families, s.individuals, strict=True)]


def bed(s):
    with tempfile.TemporaryDirectory() as folder:
        to_bed(Path(folder) / "g.bed", s.doses)
        return {
            "g.bed": (Path(folder) / "g.bed").read_bytes(),
            "g.bim": bim(s),
            "g.fam": text(pedigrees(s), " "),
        }


def pgen(s):
    import pgenlib

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "g.pgen"
        with pgenlib.PgenWriter(os.fsencode(path), *s.doses.shape, nonref_flags=False) as writer:
            writer.append_biallelic_batch(
                np.ascontiguousarray(np.nan_to_num(s.doses.T, nan=-9), dtype=np.int8)
            )
        sites = [["#CHROM", "POS", "ID", "REF", "ALT"], *([m[1], m[2], m[0], m[3], m[4]] for m in s.markers)]
        samples = [["#FID", "IID", "SEX"], *([*row[:2], "NA"] for row in pedigrees(s))]
        return {
            "g.pgen": path.read_bytes(),
            "g.pvar": "##x=y\n" + text(sites, "\t"),
            "g.psam": text(samples, "\t"),
        }


def ped(s, between=" "):
    calls = s.calls(lambda a, b: [between.join(pair) for pair in (a + a, a + b, b + b, "00")])
    rows = [[*start, *row] for start, row in zip(pedigrees(s), zip(*calls, strict=True), strict=True)]
    return {"g.ped": text(rows, "\t"), "g.map": text(([m[1], m[0], 0, m[2]] for m in s.markers), "\t")}


def raw(s):
    header = ["FID", "IID", "PAT", "MAT", "SEX", "PHENOTYPE", *(f"{m[0]}_{m[4]}" for m in s.markers)]
    rows = [
        [*start, *row] for start, row in zip(pedigrees(s), zip(*s.calls(DOSES), strict=True), strict=True)
    ]
    return {
        "g.raw": text([header, *rows], " "),
        "g.map": text(([m[1], m[0], 0, m[2]] for m in s.markers), " "),
    }


def by_marker(s, header, describe, code, ids=None, delimiter="\t"):
    rows = [[*describe(*marker), *calls] for marker, calls in zip(s.markers, s.calls(code), strict=True)]
    return text([[*header.split(), *(ids or s.ids)]] * bool(header) + rows, delimiter)


def traw(s):
    titles = "CHR SNP (C)M POS COUNTED ALT"
    return {"g.traw": by_marker(s, titles, lambda m, c, at, a, b: (c, m, 0, at, b, a), DOSES, s.joined)}


def vcf(s, keys="GT", code=CODES["as in a VCF"], joined=False):
    titles = "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT"
    table = by_marker(
        s, titles, lambda m, c, at, a, b: (c, at, m, a, b, *"...", keys), code, joined and s.joined
    )
    return {"g.vcf": "##fileformat=VCFv4.2\n" + table}


def vcf_by_sample(s, keys, odd, even=("0/0", "0/1", "1/1", "./.")):
    """Every other sample has its calls spelled in another way."""
    lines = vcf(s, keys, fixed(*even))["g.vcf"].splitlines()
    rows = [line.split("\t") for line in lines[2:]]
    for row in rows:
        row[10::2] = [odd[even.index(call)] for call in row[10::2]]
    return {"g.vcf": text([line] for line in lines[:2]) + text(rows, "\t")}


def vcf_with_two_alternates(s):
    return {"g.vcf": vcf(s)["g.vcf"].replace("\t.\t.\t.\tGT", ",<NON_REF>\t.\t.\t.\tGT")}


def hapmap(s, code):
    titles = "rs# alleles chrom pos strand assembly# center protLSID assayLSID panelLSID QCcode"
    return {
        "g.hmp.txt": by_marker(
            s, titles, lambda m, c, at, a, b: (m, f"{a}/{b}", c, at, "+", *["NA"] * 6), code
        )
    }


def bimbam(s):
    doses = by_marker(s, "", lambda m, c, at, a, b: (m, b, a), DOSES, delimiter=", ")
    return {"g.geno.txt": doses, "g.anno.txt": text(([m[0], m[2], m[1]] for m in s.markers), "\t")}


def bare_matrix(s):
    return {
        "g.num": text(s.calls(DOSES), " "),
        "g.map": text([["SNP", "CHROM", "POS"], *(m[:3] for m in s.markers)]),
    }


def genenetwork(s):
    table = by_marker(s, "Chr Locus cM Mb", lambda m, c, at, a, b: (c, m, 0, at), fixed(*"BHDU"))
    return {"g.geno": "# A cross\n@name:BXD\n@type:intercross\n@mat:B\n@pat:D\n@het:H\n@unk:U\n" + table}


def dart(s, two_rows=False):
    titles = "AlleleID SNP CallRate RepAvg Chrom_v1 ChromPos_v1"
    above = ",".join(["*"] * 6 + ["plate1"] * len(s.ids)) + "\n"

    def lines(code, is_snp=True):
        def describe(m, c, at, a, b):
            return m if is_snp else f"{m}r", f"9:{a}>{b}" if is_snp else "", 0.9, 1, c, at

        return by_marker(s, titles, describe, code, delimiter=",").splitlines(keepends=True)

    if not two_rows:
        return {"g.csv": above + "".join(lines(fixed(0, 2, 1, "-")))}
    reference, snp = lines(fixed(1, 1, 0, "-"), is_snp=False), lines(fixed(0, 1, 1, "-"))
    return {"g.csv": above + snp[0] + "".join(a + b for a, b in zip(reference[1:], snp[1:], strict=True))}


def long_form(s, above, titles, code):
    cells = zip(s.markers, s.calls(code), strict=True)
    rows = [
        [m[0], name, m[1], m[2], call] for m, calls in cells for name, call in zip(s.ids, calls, strict=True)
    ]
    return {"g.txt": above + text([titles, *rows], "\t")}


def rqtl(s, code, rotated=False):
    rows = [
        ["id", "", "", *s.ids],
        *([*m[:3], *calls] for m, calls in zip(s.markers, s.calls(code), strict=True)),
    ]
    return {"g.csv": text(rows if rotated else zip(*rows, strict=True))}


def rqtl2(s):
    files = {"geno.csv": in_rows(s, fixed("SS", "SB", "BB", "x"))["g.csv"]}
    files["gmap.csv"] = text([["marker", "chr", "pos"], *(m[:3] for m in s.markers)])
    return {
        "c.yaml": "crosstype: f2\ngeno: geno.csv\ngmap: gmap.csv\ngenotypes: {SS: 1, SB: 2, BB: 3}\n",
        **files,
    }


_FINAL_REPORT = ["SNP Name", "Sample ID", "Chr", "Position", "Allele1 - Top", "Allele2 - Top"]
GENOTYPES = {
    **{f"rows, {name}": partial(in_rows, code=code) for name, code in CODES.items()},
    **{f"columns, {name}": partial(in_columns, code=code, order=(1, 2, 0)) for name, code in CODES.items()},
    "rows with haploid calls": lambda s: {
        name: content.replace("0/0,", "0,", 9).replace("1/1,", "1,", 9)
        for name, content in in_rows(s, CODES["as in a VCF"]).items()
    },
    "rows without a header, doses": partial(in_rows, code=DOSES, header=False),
    "rows without a header, bases": partial(in_rows, code=CODES["bases"], header=False),
    "two columns of bases": partial(
        allele_pairs, titles=("{}_1", "{}_2"), code=lambda a, b: (f"{a},{a}", f"{b},{a}", f"{b},{b}", "0,0")
    ),
    "two columns of lengths": partial(
        allele_pairs, titles=("{}", ""), code=fixed("98,98", "98,102", "102,102", "0,0")
    ),
    "columns with odd titles": partial(
        in_columns, code=DOSES, order=(2, 3, 1, 0), titles=("Tag", "Seq", "At", "Var")
    ),
    "bed": bed,
    "pgen": pgen,
    "ped": ped,
    "compound ped": partial(ped, between=""),
    "raw": raw,
    "traw": traw,
    "vcf": vcf,
    "vcf from PLINK": partial(vcf, joined=True),
    "vcf of doses": partial(vcf, keys="DS", code=fixed(0, 1, 2, ".")),
    "vcf of probabilities": partial(vcf, keys="GP", code=fixed("1,0,0", "0,1,0", "0,0,1", ".")),
    "vcf of phred-scaled probabilities": partial(
        vcf, keys="GP", code=fixed("0,70,255", "80,0,90", "255,70,0", ".")
    ),
    "vcf with 0/0 for no reads": partial(
        vcf, keys="GT:AD:DP", code=fixed("0/0:9,0:9", "0/1:0,10:10", "1/1:0,7:7", "0/0:0,0:0")
    ),
    "vcf of mixed ploidy": partial(
        vcf_by_sample, keys="GT", odd=("0/0/0/0", "0/0/1/1", "1/1/1/1", "./././.")
    ),
    "vcf with haploid calls": partial(vcf_by_sample, keys="GT", odd=("0", "0/1", "1", ".")),
    "vcf with haploid probabilities": partial(
        vcf_by_sample, keys="GP", odd=("1,0", ".5,.5", "0,1", "."), even=("1,0,0", "0,1,0", "0,0,1", ".")
    ),
    "vcf with an unused allele": vcf_with_two_alternates,
    "hapmap": partial(hapmap, code=CODES["bases"]),
    "hapmap in IUPAC": partial(hapmap, code=CODES["IUPAC"]),
    "genenetwork": genenetwork,
    "dart": dart,
    "dart in two rows": partial(dart, two_rows=True),
    "final report": partial(
        long_form,
        above="[Header]\nGSGT Version\t2.0\n[Data]\n",
        titles=_FINAL_REPORT,
        code=lambda a, b: (f"{a}\t{a}", f"{a}\t{b}", f"{b}\t{b}", "-\t-"),
    ),
    "long doses": partial(
        long_form, above="", titles=["marker", "sample", "chr", "pos", "dosage"], code=DOSES
    ),
    "rqtl": partial(rqtl, code=fixed(*"AHB-")),
    "rqtl in numbers": partial(rqtl, code=fixed(*"123-")),
    "rqtl rotated": partial(rqtl, code=fixed("CC", "CB", "BB", "-"), rotated=True),
    "rqtl2": rqtl2,
}
GENOTYPES_WITHOUT_IDS = {
    "bimbam": bimbam,
    "bare matrix": bare_matrix,
    **{
        f"columns {order} without a header, {name}": partial(
            in_columns, code=CODES[name], order=order, titles=()
        )
        for order in ((0, 1, 2), (1, 2, 0), (0, 2, 1), (1, 0, 3, 2))
        for name in ("doses", "bases")
    },
}


def _shuffled(s, *columns):
    return [[column[row] for column in columns] for row in s.order]


def workbook(s):
    buffer = io.BytesIO()
    pd.DataFrame(_shuffled(s, s.ids, s.y), columns=["line", "y"]).to_excel(buffer, index=False)
    return {"p.xlsx": buffer.getvalue()}, "y"


def repeats(s):
    rows = [
        [name, plot, y + shift]
        for plot, shift in (("a", 1), ("b", -1))
        for name, y in _shuffled(s, s.ids, s.y)
    ]
    return {"p.csv": text([["line", "plot", "y"], *rows])}, "y"


def _across(s, *rows):
    ids, y = zip(*_shuffled(s, s.ids, s.y), strict=True)
    return [[*start, *(ids if are_ids else y)] for *start, are_ids in rows]


def _plink_rows(s, *between):
    return [[family, one, *between, y] for family, one, y in _shuffled(s, s.families, s.individuals, s.y)]


# Each gives its files, and the name of the response in them.
PHENOTYPES = {
    "table": lambda s: ({"p.csv": text([["sample", "y"], *_shuffled(s, s.ids, s.y)])}, "y"),
    "rotated": lambda s: ({"p.csv": text(_across(s, ("trait", True), ("y", False)))}, "y"),
    "csvsr": lambda s: ({"p.csv": text(_across(s, ("y", False), ("id", True)))}, "y"),
    "plink": lambda s: ({"p.txt": text([["FID", "IID", "y"], *_plink_rows(s)], " ")}, "y"),
    "plink without a header": lambda s: ({"p.txt": text(_plink_rows(s), " ")}, "V3"),
    "oxford": lambda s: ({"p.sample": "ID_1 ID_2 missing y\n0 0 0 P\n" + text(_plink_rows(s, 0), " ")}, "y"),
    "tassel": lambda s: (
        {"p.txt": "<Phenotype>\ntaxa\tdata\nTaxa\ty\n" + text(_shuffled(s, s.ids, s.y), "\t")},
        "y",
    ),
    "bed": lambda s: (
        {
            "p.bed": text(
                _across(s, ("#chr", "start", "end", "gene_id", True), (1, 99, 100, "y", False)), "\t"
            )
        },
        "y",
    ),
    "workbook": workbook,
    "repeats": repeats,
}
PHENOTYPES_IN_ORDER = {
    "one column": lambda s: ({"p.txt": text([y] for y in s.y)}, "V1"),
    "two columns": lambda s: ({"p.txt": text(([y, -y] for y in s.y), "\t")}, "V1"),
}
