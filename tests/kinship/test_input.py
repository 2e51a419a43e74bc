import gzip

import numpy as np
import pandas as pd
import pytest

import ess_core
from ess_core import InputError, InputFile
from ess_core.data.frames import dataset_from_frames
from ess_core.data.kinship import matrix as limits
from ess_core.data.loading import read_study
from ess_core.data.options import Options
from ess_core.data.wrapped import WrappedDataset
from tests.support.browser.server import ROOT
from tests.support.needs import program

BED = ROOT / "assets/samples/genotypes.bed"
TRAITS = ROOT / "assets/samples/phenotypes.csv"


def normalised(K):
    centring = np.eye(len(K)) - 1 / len(K)
    centred = centring @ np.asarray(K) @ centring
    return centred * (len(K) - 1) / centred.trace()


def shuffled(K):
    order = K.index[np.random.default_rng(0).permutation(len(K))]
    return K.loc[order, order]


def lower(K):
    return "".join(",".join([name, *map(str, K.iloc[i, : i + 1])]) + "\n" for i, name in enumerate(K.index))


LAYOUTS = {
    "both margins": lambda K: shuffled(K).to_csv(),
    "a blank corner": lambda K: shuffled(K).rename_axis(None).to_csv(sep="\t"),
    "R's table": lambda K: shuffled(K).to_csv(sep=" ", index_label=False, quoting=2),
    "only a header": lambda K: shuffled(K).to_csv(index=False),
    "only a first column": lambda K: shuffled(K).to_csv(header=False),
    "columns in another order": lambda K: shuffled(K).loc[K.index].to_csv(),
    "columns that R renamed": lambda K: shuffled(K).rename(columns=lambda c: c.replace("-", ".")).to_csv(),
    "no IDs": lambda K: K.to_csv(sep="\t", header=False, index=False),
    "pandas' numbers": lambda K: pd.DataFrame(K.to_numpy()).to_csv(),
    "R's numbers": lambda K: pd.DataFrame(K.values, range(1, 61), [f"V{i + 1}" for i in range(60)]).to_csv(),
    "decimal commas": lambda K: shuffled(K).to_csv(sep=";", decimal=","),
    "a title": lambda K: "Kinship of the lines" + "," * 60 + "\n\n" + shuffled(K).to_csv(),
    "minus signs": lambda K: shuffled(K).to_csv().replace(",-", ",−"),
    "TASSEL 3": lambda K: "60" + "\t" * 60 + "\n" + shuffled(K).to_csv(sep="\t", header=False),
    "TASSEL 5": lambda K: "##Matrix_Type=IBS\n60\n" + shuffled(K).to_csv(sep="\t", header=False),
    "a lower triangle": lambda K: lower(shuffled(K)),
    "an upper triangle": lambda K: shuffled(K).where(np.tri(60, dtype=bool).T).to_csv(),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_matrix(layout, family, files, tmp_path):
    K = family[3]
    (path := tmp_path / "matrix.txt.gz").write_bytes(gzip.compress(LAYOUTS[layout](K).encode()))
    dataset = ess_core.read(files, "height", kinship=path)
    assert dataset.kinship.matrix == pytest.approx(normalised(K), abs=1e-9)
    assert (dataset.account.matched_by == "position") == (layout == "no IDs" or "numbers" in layout)


def test_a_workbook_gives_it_too(family, files, tmp_path):
    shuffled(family[3]).to_excel(tmp_path / "k.xlsx", startrow=2, startcol=1)
    dataset = ess_core.read(files, "height", kinship=tmp_path / "k.xlsx")
    assert dataset.kinship.matrix == pytest.approx(normalised(family[3]))


@pytest.mark.parametrize("header", [True, False])
def test_ids_that_are_numbers_are_matched_as_ids(family, header, tmp_path):
    X, y, _, K = family
    ids = pd.Index(range(101, 161))
    shuffled(pd.DataFrame(K.to_numpy(), ids, ids)).to_csv(tmp_path / "k.csv", header=header, index_label="0")
    dataset = dataset_from_frames(X.set_axis(ids), y["height"].set_axis(ids), kinship=tmp_path / "k.csv")
    assert dataset.kinship.matrix == pytest.approx(normalised(K))


@pytest.mark.parametrize(
    ("plink", "flags", "name"),
    [
        ("plink1.9", "--make-rel", "k.rel"),
        ("plink1.9", "--make-rel square0 gz", "k.rel.gz"),
        ("plink1.9", "--make-rel bin", "k.rel.bin"),
        ("plink1.9", "--make-rel triangle bin4", "k.rel.id"),
        ("plink1.9", "--make-grm-bin", "k"),
        ("plink1.9", "--make-grm-gz", "k.grm.gz"),
        ("plink2", "--make-rel square", "k.rel"),
        ("plink2", "--make-grm-bin", "k.grm.bin"),
    ],
)
def test_what_plink_writes(plink, flags, name, tmp_path):
    stem, response = BED.with_suffix(""), pd.read_csv(TRAITS).columns[1]
    program("plink1.9", "--bfile", stem, "--make-rel", "square", "--out", "whole", folder=tmp_path)
    program(plink, "--bfile", stem, *flags.split(), "--out", "k", folder=tmp_path)
    ids = [line.split()[1] for line in (tmp_path / "whole.rel.id").read_text().splitlines()]
    dataset = ess_core.read([BED, TRAITS], response, kinship=tmp_path / name)
    expected = pd.DataFrame(np.loadtxt(tmp_path / "whole.rel"), ids, ids)
    assert dataset.account.matched_by == "id"
    used = dataset.sample_ids
    assert dataset.kinship.matrix == pytest.approx(normalised(expected.loc[used, used]), abs=1e-4)


def test_uploads_find_their_role_and_their_id_file(family, files):
    K = shuffled(family[3])
    triangle = K.to_numpy(dtype="<f4")[np.tri(60, dtype=bool)].tobytes()
    ids = InputFile("a.grm.id", "".join(f"f {name}\n" for name in K.index).encode())
    text = "".join("\t".join(map(str, K.iloc[i, : i + 1])) + "\n" for i in range(60))
    for uploads in (
        [InputFile("a.grm.bin", triangle), ids],
        [InputFile("a.rel", text.encode()), InputFile("a.rel.id", ids.content)],
        [InputFile("kin.csv", K.to_csv().encode())],
    ):
        study = read_study([*files, *uploads])
        assert study.files[-1].role == "kinship"
        assert study.dataset("height").kinship.matrix == pytest.approx(normalised(family[3]), abs=1e-5)
        assert study.dataset("height", Options(kinship="none")).kinship is None
    lone = read_study([*files, InputFile("a.grm.bin", triangle)])
    assert lone.kinship is None
    assert "a.grm.bin needs a.grm.id" in lone.files[-1].notes[0]
    with pytest.raises(InputError, match="not a matrix of the 60 samples"):
        read_study([*files, InputFile("a.grm.bin", triangle[:-4], role="kinship"), ids])
    two = [InputFile(name, K.to_csv().encode()) for name in ("a.cXX.txt", "a.sXX.txt")]
    assert [report.role for report in read_study([*files, *two]).files[-2:]] == ["kinship", "ignored"]


def test_tassels_file_loses_the_lines_that_it_lacks(shared_data):
    files = [shared_data / "maize" / name for name in ("mdp_genotype.hmp.txt.gz", "mdp_traits.txt")]
    dataset = ess_core.read(files, "dpoll", kinship=shared_data / "maize/mdp_kinship.txt.gz")
    given = pd.read_csv(
        shared_data / "maize/mdp_kinship.txt.gz", sep="\t", skiprows=1, header=None, index_col=0
    )
    given = given.set_axis(given.index, axis=1).loc[dataset.sample_ids, dataset.sample_ids]
    assert dataset.kinship.matrix == pytest.approx(normalised(given))
    assert any("not in mdp_kinship.txt.gz" in note for note in dataset.notes)


def distances(K):
    return np.add.outer(K.to_numpy().diagonal(), K.to_numpy().diagonal()) - 2 * K


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda K: K.iloc[:, :-1].to_csv(), "not square: it has 60 rows and 59 columns"),
        (lambda K: K.iloc[:-1].to_csv(), "not square: it has 59 rows and 60 columns"),
        (lambda K: K.iloc[:, :-1].to_csv(header=False, index=False), "60 rows and 59 columns"),
        (lambda K: K.iloc[:-1].to_csv(header=False, index=False), "59 rows and 60 columns"),
        (lambda K: K.to_csv()[:-200], "not square: row 61 has"),
        (lambda K: (K + np.tri(60) / 5).to_csv(), "not symmetric"),
        (lambda K: distances(K).to_csv(), "far from positive semidefinite.*distances"),
        (lambda K: K.mask(np.eye(60, k=3) > 0).to_csv(na_rep="NA"), "missing or infinite"),
        (lambda K: K.astype(object).mask(np.eye(60, k=3) > 0, "x").to_csv(), "row 2, column 5: 'x' is not"),
        (lambda K: K.rename(index={"family1-2": "family1-1"}).to_csv(), "repeats sample IDs: family1-1"),
        (lambda K: K.rename(index=str.upper, columns=str.upper).to_csv(), "share no sample ID"),
        (lambda K: K.iloc[1:, 1:].to_csv(header=False, index=False), "60 samples and k.csv has 59"),
    ],
)
def test_a_bad_matrix_is_refused_with_the_reason(spoil, message, family, files):
    with pytest.raises(InputError, match=message):
        ess_core.read(files, "height", kinship=InputFile("k.csv", spoil(family[3]).encode()))


def test_frames_are_matched_by_their_index_and_arrays_by_position(family, files):
    X, traits, _, K = family
    y = traits["height"].mask(np.arange(60) == 7)
    kept = K.index.delete(7)
    for given in (shuffled(K), K.to_numpy(), pd.DataFrame(K.to_numpy())):
        assert dataset_from_frames(X, y, kinship=given).kinship.matrix == pytest.approx(
            normalised(K.loc[kept, kept])
        )
    fewer = ess_core.read(files, "height", kinship=K.loc[kept, kept])
    assert fewer.account.lost_samples == {"not in kinship": (K.index[7],)}
    with pytest.raises(InputError, match="lacks 1 sample: family1-8"):
        ess_core.fit(ess_core.read(files, "height"), kinship=K.loc[kept, kept])
    with pytest.raises(InputError, match='must be "markers"'):
        ess_core.fit(X, y, kinship=True)
    with pytest.raises(InputError, match=r'no file marker\. Kinship is "markers"'):
        ess_core.fit(X, y, kinship="marker")


def test_kinship_comes_from_every_marker_and_is_shared_by_traits(family, files):
    study, options = read_study(files), Options(kinship="markers", region="3")
    height, weight = (study.dataset(name, options) for name in ("height", "weight"))
    assert height.p < 20
    assert height.kinship.matrix == pytest.approx(normalised(family[3]), abs=1e-6)
    assert height.kinship is weight.kinship
    with pytest.raises(InputError, match="outside the region"):
        ess_core.fit(ess_core.read(files, "height", region="3"), kinship="markers")


def test_reopened_data_keep_their_kinship_when_a_sample_is_left_out(family, files):
    for region in (None, "3"):
        study = WrappedDataset(ess_core.read(files, "height", kinship="markers", region=region))
        dataset = study.dataset("height", study.options.amended(exclude_samples=("family1-1",)))
        assert dataset.kinship.matrix == pytest.approx(normalised(family[3].iloc[1:, 1:]), abs=0.1)
        assert (dataset.kinship.markers is None) == bool(region)


def test_too_many_samples_are_refused_with_the_memory_needed(family, files, monkeypatch):
    wide = InputFile("k.txt", b"0.5 " * 20_000 + b"\n")
    with pytest.raises(InputError, match=r"20,000 samples, which would need 19.2 GB.*limit is 10,000"):
        ess_core.read(files, "height", kinship=wide)
    monkeypatch.setattr(limits, "MAX_SAMPLES", 59)
    with pytest.raises(InputError, match=r"60 samples, which would need .* The limit is 59"):
        ess_core.read(files, "height", kinship="markers")
