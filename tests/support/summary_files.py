"""A small simulated locus, as each program would write its association results, and a panel for it."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy import stats

from ess_core.data.files import InputFile
from ess_core.data.loading import read_study
from ess_core.data.options import Options
from ess_core.data.sufficient import CorrelatedColumns, SufficientData
from ess_core.examples.genotypes import Genome

N, PANEL, VARIANTS = 3_000, 400, 60
CAUSES = ("rs16", "rs45")


@dataclass(frozen=True)
class Simulated:
    """`table` has a row for each variant. The doses, a row for each variant too, count the allele `ea`."""

    table: pd.DataFrame
    doses: np.ndarray
    y: np.ndarray
    panel: np.ndarray

    @property
    def z(self):
        return pd.Series(self.table["z"].to_numpy(), self.table["id"].to_numpy())

    def ld(self, doses=None):
        names = self.table["id"].to_numpy()
        return pd.DataFrame(np.corrcoef(self.doses if doses is None else doses), names, names)


@cache
def locus():
    rng = np.random.default_rng(1)
    genome = Genome(chromosomes=1, spacing=2_000, breaks=0.03, frequencies=(0.2, 0.35))
    markers, places = genome.markers(rng, N + PANEL, VARIANTS)
    doses, panel = np.split(markers.values(np.arange(VARIANTS)).T.round(), [N], axis=1)
    y = 0.35 * doses[15] + 0.25 * doses[44] + rng.normal(size=N)
    fits = [stats.linregress(x, y) for x in doses]
    pairs = [("A", "G"), ("C", "T"), ("G", "T"), ("A", "T"), ("C", "A")] * (VARIANTS // 5)
    table = pd.DataFrame(
        {
            "id": [f"rs{j + 1}" for j in range(VARIANTS)],
            "chr": "7",
            "pos": places["position"].to_numpy().astype(int) + 5_000_000,
            "ea": [pair[0] for pair in pairs],
            "oa": [pair[1] for pair in pairs],
            "beta": [fit.slope for fit in fits],
            "se": [fit.stderr for fit in fits],
            "f": doses.mean(axis=1) / 2,
            "n": N,
        }
    )
    z = table["beta"] / table["se"]
    p = 2 * stats.norm.sf(z.abs())
    return Simulated(
        table.assign(z=z, p=p, lp=-np.log10(p), odds=np.exp(table["beta"]), add="ADD"), doses, y, panel
    )


# For each format, its titles and the columns of the simulated table that they hold.
FORMATS = {
    "GWAS-SSF": "chromosome=chr base_pair_location=pos effect_allele=ea other_allele=oa odds_ratio=odds "
    "standard_error=se effect_allele_frequency=f p_value=p rsid=id n=n",
    "PLINK 2": "#CHROM=chr POS=pos ID=id REF=ea ALT=oa A1=ea TEST=add OBS_CT=n OR=odds LOG(OR)_SE=se P=p",
    "PLINK 1.9": "CHR=chr SNP=id BP=pos A1=ea TEST=add NMISS=n BETA=beta STAT=z P=p",
    "REGENIE": "CHROM=chr GENPOS=pos ID=id ALLELE0=oa ALLELE1=ea A1FREQ=f N=n TEST=add BETA=beta "
    "SE=se LOG10P=lp",
    "BOLT-LMM": "SNP=id CHR=chr BP=pos GENPOS=f ALLELE1=ea ALLELE0=oa BETA=beta SE=se P_BOLT_LMM=p",
    "SAIGE": "CHR=chr POS=pos MarkerID=id Allele1=oa Allele2=ea AF_Allele2=f BETA=beta SE=se Tstat=lp N=n",
    "METAL": "MarkerName=id Allele1=ea Allele2=oa Effect=beta StdErr=se P-value=p",
    "METAL by size": "MarkerName=id Allele1=ea Allele2=oa Weight=n Zscore=z P-value=p",
    "GEMMA": "chr=chr rs=id ps=pos n_miss=f allele1=ea allele0=oa af=f beta=beta se=se p_wald=p",
    "fastGWA": "CHR=chr SNP=id POS=pos A1=ea A2=oa N=n AF1=f BETA=beta SE=se P=p",
    "COJO": "SNP=id A1=ea A2=oa freq=f b=beta se=se p=p N=n",
    "LDSC": "SNP=id A1=ea A2=oa Z=z N=n",
    "FinnGen": "#chrom=chr pos=pos ref=oa alt=ea rsids=id pval=p mlogp=lp beta=beta sebeta=se af_alt=f",
    "FINEMAP": "rsid=id chromosome=chr position=pos allele1=ea allele2=oa maf=f beta=beta se=se",
    "p-values": "SNP=id A1=ea A2=oa BETA=beta P=p N=n",
}


def written(table, name="fastGWA", sep="\t", **to_csv):
    columns = dict(pair.split("=") for pair in FORMATS[name].split())
    return pd.DataFrame({title: table[column] for title, column in columns.items()}).to_csv(
        sep=sep, index=False, **to_csv
    )


def panel_vcf(table, doses):
    """Every other variant has the effect allele as REF, so that the panel counts the other one."""
    samples = "\t".join(f"s{i}" for i in range(doses.shape[1]))
    lines = ["##fileformat=VCFv4.2", f"#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t{samples}"]
    for place, row in enumerate(table.itertuples()):
        ref, alt, counts = (row.ea, row.oa, 2 - doses[place]) if place % 2 else (row.oa, row.ea, doses[place])
        calls = "\t".join(np.array(["0/0", "0/1", "1/1"])[counts.astype(int)])
        lines.append(f"{row.chr}\t{row.pos}\t{row.id}\t{ref}\t{alt}\t.\t.\t.\tGT\t{calls}")
    return "\n".join(lines) + "\n"


def prepared(statistics, panel=None, panel_name="panel.vcf", response=None, **options):
    """The data from two uploads, by default with the simulated panel's genotypes."""
    panel = panel_vcf(locus().table, locus().panel) if panel is None else panel
    given = {"statistics": ("trait.txt", statistics), "ld": (panel_name, panel)}
    study = read_study(
        InputFile(name, text if isinstance(text, bytes) else text.encode(), role=role)
        for role, (name, text) in given.items()
    )
    return study.dataset(response or study.default_response, Options(**options))


def write_locus(folder, flipped="rs17"):
    """The paths of statistics with one wrong sign, and of the panel."""
    table = locus().table
    table = table.assign(beta=table["beta"].where(table["id"] != flipped, -table["beta"]))
    (folder / "height.tsv").write_text(written(table))
    (folder / "panel.vcf").write_text(panel_vcf(table, locus().panel))
    return folder / "height.tsv", folder / "panel.vcf"


def sums_of(X, y, names):
    """Data that hold only the cross products of these samples."""
    X, y = X - X.mean(axis=0), y - y.mean()
    lengths, length = np.linalg.norm(X, axis=0), float(np.linalg.norm(y))
    unit = X / lengths
    columns = CorrelatedColumns(pd.Index(names, dtype=object), unit.T @ unit, lengths)
    return SufficientData(columns, unit.T @ y / length, length, "y", len(y))
