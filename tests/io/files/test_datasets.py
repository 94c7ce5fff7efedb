"""Parquet files, and R's as R itself writes them."""

import shutil
import subprocess
import sys

import pandas as pd
import pytest

from ordim import read_responses
from tests.io.samples import answers, assert_reads_as

CLEAN = answers()
IDS = [f"p{i}" for i in range(1, 61)]
SCRIPT = """
d <- read.csv("a.csv"); items <- names(d)[1:6]
saveRDS(d, "plain.rds"); saveRDS(d[60:1, ][60:1, ], "xz.rds", compress = "xz")
saveRDS(d[-1, ], "subset.rds")
key <- data.frame(item = items, trait = 1); save(key, d, file = "workspace.rda")
m <- as.matrix(d[items]); rownames(m) <- d$id; saveRDS(m, "matrix.rds")
words <- c("meh", "so-so", "neat", "great", "stellar")
f <- d; f[items] <- lapply(d[items], factor, 1:5, words); saveRDS(f, "factors.rds")
for (j in items) attr(d[[j]], "label") <- paste("About", j)
class(d$Q5_1) <- c("haven_labelled", "vctrs_vctr", "integer")
saveRDS(d, "labels.rds"); saveRDS(list(1, 2), "list.rds")
"""


@pytest.fixture(scope="module")
def from_r(tmp_path_factory):
    pytest.importorskip("rdata")
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    folder = tmp_path_factory.mktemp("r")
    CLEAN.assign(id=IDS).to_csv(folder / "a.csv", index=False)
    subprocess.run(["Rscript", "-"], input=SCRIPT, text=True, cwd=folder, check=True)
    return folder


@pytest.mark.parametrize(
    "name", ["plain.rds", "xz.rds", "workspace.rda", "matrix.rds", "factors.rds", "labels.rds"]
)
def test_r_files(from_r, name):
    responses = read_responses(from_r / name)
    assert_reads_as(responses, CLEAN)
    assert responses.ids.tolist() == IDS and not responses.warnings


def test_r_labels_row_names_and_other_objects(from_r):
    assert read_responses(from_r / "labels.rds").texts == tuple(f"About {item}" for item in CLEAN)
    assert read_responses(from_r / "subset.rds").ids.tolist() == IDS[1:]
    with pytest.raises(ValueError, match="no data frame or matrix"):
        read_responses(from_r / "list.rds")


def test_parquet_and_its_missing_library(tmp_path, monkeypatch):
    pytest.importorskip("pyarrow")
    CLEAN.set_axis(pd.Index(IDS, name="who")).to_parquet(tmp_path / "a.parquet")
    responses = read_responses(tmp_path / "a.parquet")
    assert_reads_as(responses, CLEAN)
    assert (responses.id_name, responses.ids.tolist()) == ("who", IDS)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ValueError, match=r"needs pyarrow.*\[formats\]"):
        read_responses(tmp_path / "a.parquet")
