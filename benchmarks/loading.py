"""Time and peak memory of loading large files, each in a fresh process.

Usage: python benchmarks/loading.py [CASE...]    (Linux or macOS; the PLINK case needs Debian's gemma-doc)
"""

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

GEMMA = Path("/usr/share/doc/gemma/example/HLC.bed.gz")
FILE_BYTES = 200 * 10**6

Cells = Callable[[np.random.Generator, int], list[str]]


def drawn_from(*cells: str) -> Cells:
    return lambda rng, size: np.array(cells, dtype=object)[rng.integers(len(cells), size=size)].tolist()


def decimals(rng: np.random.Generator, size: int) -> list[str]:
    return [f"{value:.6f}" for value in rng.normal(size=size).tolist()]


def table(cells: Cells, width: int) -> Iterator[str]:
    rng = np.random.default_rng(1)
    yield ",".join(["sample", "y", *(f"m{j}" for j in range(width))])
    for row in range(sys.maxsize):
        yield ",".join([f"s{row}", *decimals(rng, 1), *cells(rng, width)])


def vcf(samples: int) -> Iterator[str]:
    rng, calls = np.random.default_rng(1), drawn_from("0|0", "0|1", "1|0", "1|1")
    yield "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t" + "\t".join(
        f"s{i}" for i in range(samples)
    )
    for site in range(sys.maxsize):
        yield f"1\t{site}\t.\tA\tC\t.\t.\t.\tGT\t" + "\t".join(calls(rng, samples))


GENERATED: dict[str, Callable[[], Iterator[str]]] = {
    "genotypes": lambda: table(drawn_from("0", "1", "2"), 100_000),
    "letters": lambda: table(drawn_from("AA", "AG", "GG"), 100_000),
    "decimals": lambda: table(decimals, 20_000),
    "tall": lambda: table(decimals, 200),
    "vcf": lambda: vcf(1_000),
}


def write(case: str, folder: Path) -> list[Path]:
    with (folder / "data").open("w") as file:
        size = 0
        for line in GENERATED[case]():
            size += file.write(line + "\n")
            if size >= FILE_BYTES:
                break
    if case != "vcf":
        return [folder / "data"]
    (folder / "traits").write_text("id,y\n" + "".join(f"s{i},{i % 17}.5\n" for i in range(1_000)))
    return [folder / "data", folder / "traits"]


def peak_megabytes() -> float:
    return (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    )


def measure(case: str, paths: list[str]) -> None:
    """One row of the table. Time and memory are the whole process's, imports included."""
    start = time.perf_counter()
    from ess_core.data.loading import read_study

    idle = peak_megabytes()
    study = read_study(paths)
    dataset = study.dataset(study.responses[0])
    seconds, matrix, peak = time.perf_counter() - start, dataset.n * dataset.p * 4 / 1e6, peak_megabytes()
    print(
        f"| {case} | {dataset.n:,} × {dataset.p:,} | {seconds:.1f} | {time.process_time():.1f} | "
        f"{matrix:.0f} | {peak:.0f} | {peak / matrix:.1f} | {(peak - idle) / matrix:.1f} |"
    )


def main(cases: list[str]) -> None:
    print("| Case | n × p | Seconds | CPU seconds | Matrix, MB | Peak, MB | Ratio | Ratio less imports |")
    print("|---" * 8 + "|", flush=True)
    for case in cases or ["plink", *GENERATED]:
        if case == "plink" and not GEMMA.exists():
            print(f"| plink | skipped: there is no {GEMMA} |", flush=True)
            continue
        with tempfile.TemporaryDirectory() as folder:
            paths = [GEMMA] if case == "plink" else write(case, Path(folder))
            subprocess.run([sys.executable, __file__, "--measure", case, *map(str, paths)], check=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        measure(sys.argv[2], sys.argv[3:])
    else:
        main(sys.argv[1:])
