"""Known formats that are not read. Each is named, with a way to convert it, lest it pass for a table."""

import re
from typing import NamedTuple

from ess_core.data.files import InputFile
from ess_core.support.errors import InputError

_FROM_R = "In R, load it and save the table with write.csv()."
_FROM_RQTL = 'In R/qtl, open it with read.cross("{}", ...), and save it with write.cross(cross, "csv").'
_FROM_PANDAS = "In Python, open it with pandas.{}(), and save it with to_csv() or pass it to ess_core.fit()."
_FROM_SOURCE = "Give the PLINK set or the VCF that it was made from."
_OXFORD = "Convert it: plink2 --{} FILE ref-first --sample FILE.sample --make-pgen."
_MARKER_COLUMNS = rb"([^\s,]+[ \t]+){2,3}\d+[ \t]+[A-Z*-]+[ \t]+[A-Z*-]+[ \t]+"


class _Foreign(NamedTuple):
    """A file is of this format if it has both the `ending` of its name and the `start` of its content."""

    name: str
    advice: str
    start: bytes = b""
    ending: str = ""


_FORMATS = (
    _Foreign("BCF", "Convert it: bcftools view -Oz -o out.vcf.gz FILE.", rb"BCF\x02"),
    _Foreign("BGEN", _OXFORD.format("bgen"), rb"(?s).{16}bgen"),
    _Foreign("BGEN", _OXFORD.format("bgen"), ending=r"\.bgen"),
    _Foreign("Oxford's phased haplotypes", _OXFORD.format("haps"), ending=r"\.haps?"),
    _Foreign(
        "Genepop",
        "Convert it to VCF, as with PGDSpider.",
        rb"(?is).{0,20000}?\npop[ \t]*\r?\n[^\n]*,[ \t]*\d{4,6}\s",
    ),
    _Foreign("Oxford's genotype probabilities", _OXFORD.format("gen"), _MARKER_COLUMNS, r"\.(gen|impute2?)"),
    _Foreign("PLINK's transposed text", "Convert it: plink --tfile STEM --make-bed.", ending=r"\.tped"),
    _Foreign("PLINK's long text", "Convert it: plink --lfile STEM --make-bed.", ending=r"\.lgen"),
    _Foreign(
        "Zstandard compression",
        "Unpack it: plink2 --zst-decompress FILE OUT, or zstd -d FILE.",
        rb"\x28\xb5\x2f\xfd",
    ),
    _Foreign("a 7-Zip or RAR archive", "Unpack it, and open the files.", rb"7z\xbc\xaf|Rar!\x1a"),
    _Foreign("a tar archive", "Unpack it, and open the files.", rb"(?s).{257}ustar"),
    _Foreign(
        "EIGENSTRAT",
        "Convert it to PACKEDPED with EIGENSOFT's convertf.",
        rb"T?GENO +\d|[0129]{4,}\r?\n[0129]{4,}\r?\n",
        r"\.\w*geno",
    ),
    _Foreign(
        "OneMap's raw format",
        "Give the VCF that it was made from. Or, for an F2, save read_onemap(inputfile = FILE)$geno with "
        "write.csv() in R, and give that with --genotype-codes 1,2,3.",
        rb"(?i)\s*data type [^\n]*\n\s*(\d+[ \t]+){2}([01][ \t]+){2}\d+\s*\n",
    ),
    _Foreign(
        "MapMaker's raw format", _FROM_RQTL.format("mm"), rb"(?i)(\s*#[^\n]*\n)*\s*data type (f2|f3|ri) "
    ),
    _Foreign(
        "JoinMap or MapQTL",
        "Copy the genotypes from JoinMap's data sheet into a table with a row for each marker. "
        + _FROM_RQTL.format("mapqtl").replace("In R/qtl,", "Or, for a CP population, in R/qtl,"),
        rb"(?i)(\s*(;[^\n]*|name[ \t]*=[^\n]*)\n)*\s*(popt|nloc|ntrt|nind)[ \t]*=",
    ),
    _Foreign("PLINK's lists by genotype", _FROM_SOURCE, rb"(\S+ ){4}", r"\.r?list"),
    _Foreign(
        "Beagle 3",
        "Convert it with beagle2vcf, which comes with Beagle.",
        rb"(P FID [^\n]*\n)?I (IID|id) (\S+) \3 ",
    ),
    _Foreign(
        "BLUPF90's packed genotypes",
        """Put spaces between the calls: awk '{gsub(/./, " &", $2); print}' FILE > genotypes.txt.""",
        rb"([ \t]*\S+[ \t]+[0125]{12,}[ \t]*(\r?\n|$)){3}|\s*\S+[ \t]+[0125]{1000}",
    ),
    _Foreign("VCFtools' 012 matrix", "Give the VCF that it was made from.", rb"0\t(-1|[012])\t", r"\.012"),
    _Foreign(
        "a pangenome's table of gene names",
        "Give gene_presence_absence.Rtab, which Roary and Panaroo write beside it.",
        rb'"?Gene"?[,;\t]"?Non-unique Gene name',
    ),
    _Foreign("fastPHASE", _FROM_SOURCE, rb"\d+\r?\n\d+\r?\n", r"\.inp"),
    _Foreign("Map Manager QTX", _FROM_RQTL.format("qtx"), ending=r"\.qtx"),
    _Foreign("QTL Cartographer", _FROM_RQTL.format("qtlcart"), rb"#[^\n]*-filetype (Rcross|Rmap|cross)"),
    _Foreign("STRUCTURE", "Convert it to VCF, as with PGDSpider.", ending=r"\.(str|stru|structure|strct_in)"),
    _Foreign(
        "MaCH's doses",
        "Convert it to VCF, or use the .dose.vcf of the imputation.",
        rb"\S+->\S+\s+(ML_?)?DOSE\s",
    ),
    _Foreign(
        "Beagle's genotype likelihoods",
        "Have the program write a VCF instead.",
        rb"marker\s+allele[1A]\s+allele[2B]\s+(\S+)\s+\1\s+\1\s",
    ),
    _Foreign(
        "sequences in FASTA", "Make a VCF of an alignment: snp-sites -v FILE.", rb">[^\n]*\n[ACGTNacgtn-]{10}"
    ),
    _Foreign(
        "aligned reads",
        "Call the genotypes first, as with bcftools mpileup and call.",
        rb"BAM\x01|CRAM[\x02\x03]|@HD\tVN",
    ),
    _Foreign(
        "GDS", "In R, convert it with SeqArray::seqGDS2VCF() or SNPRelate::snpgdsGDS2BED().", rb"COREARRAY"
    ),
    _Foreign("R data", _FROM_R, rb"RD[XAB][23]\n|X\n\0\0\0[\x02\x03]"),
    _Foreign(
        "HDF5", "Export its genotypes as VCF, HapMap or CSV from the program that wrote it.", rb"\x89HDF"
    ),
    _Foreign("Parquet", _FROM_PANDAS.format("read_parquet"), rb"PAR1\x15"),
    _Foreign("Feather", _FROM_PANDAS.format("read_feather"), rb"ARROW1\0"),
    _Foreign("NumPy", "In Python, open it with numpy.load(), and pass it to ess_core.fit().", rb"\x93NUMPY"),
    _Foreign("SPSS", _FROM_PANDAS.format("read_spss"), rb"\$FL[23]@"),
    _Foreign("Stata", _FROM_PANDAS.format("read_stata"), rb"<stata_dta>"),
    _Foreign("SAS", _FROM_PANDAS.format("read_sas"), ending=r"\.(sas7bdat|xpt)"),
)


def refuse_if_foreign(file: InputFile, head: bytes) -> None:
    name = re.sub(r"\.(gz|bz2|xz)$", "", file.label.lower())
    for known in _FORMATS:
        if re.search(f"{known.ending}$", name) and re.match(known.start, head.removeprefix(b"\xef\xbb\xbf")):
            raise InputError(
                f"{file.label} is in a format that is not read: {known.name}. {known.advice}", "format"
            )
