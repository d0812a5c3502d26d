import gzip

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from dpm_interp._messages.errors import InputError
from dpm_interp._readers.rdata import read_r_objects
from dpm_interp.io import read_table


def test_every_way_that_r_saves_a_table_gives_one_result(run_r):
    folder = run_r(r"""
        d <- data.frame(x = c(0.1, NA, -2.5), n = 1:3, gaps = c(1L, NA, 3L), ok = c(TRUE, NA, FALSE),
                        arm = factor(c("b", NA, "a")), town = c("Bonn", NA, "Ulm"),
                        day = as.Date(c("2024-02-01", NA, "1960-01-01")), row.names = c("r1", "r2", "r3"))
        saveRDS(d, "gzip.rds"); saveRDS(d, "plain.rds", compress = FALSE); saveRDS(d, "v2.rds", version = 2)
        saveRDS(d, "xz.rds", compress = "xz"); saveRDS(d, "ascii.rds", ascii = TRUE)
        other <- list(1, "a"); save(d, other, file = "gzip.RData")
        save(d, file = "bz.rda", compress = "bzip2")
        write.csv(d, "comma.csv"); write.csv2(d, "semicolon.csv")
        write.table(d, "space.txt"); write.table(d, "tab.txt", sep = "\t", quote = FALSE)
    """)
    expected = pd.DataFrame(
        {
            "x": [0.1, np.nan, -2.5],
            "n": [1, 2, 3],
            "gaps": [1, np.nan, 3],
            "ok": pd.array([True, None, False], "boolean"),
            "arm": ["b", np.nan, "a"],
            "town": ["Bonn", np.nan, "Ulm"],
            "day": ["2024-02-01", np.nan, "1960-01-01"],
        },
        index=["r1", "r2", "r3"],
    )
    paths = [path for path in folder.iterdir() if path.suffix != ".R"]
    assert len(paths) == 11
    for path in paths:
        assert_frame_equal(read_table(path), expected, check_exact=True, obj=path.name)


def test_rs_own_kinds_of_column_are_understood(run_r):
    folder = run_r(r"""
        d <- data.frame(cyl = factor(c(4, 6)), code = c("007", "010"), made = as.character(c(1L, NA)),
                        town = c("K\u00f6ln", iconv("K\u00f6ln", "UTF-8", "latin1")), third = c(1, 2) / 3,
                        at = as.POSIXct(c("2024-02-01 10:30", NA), tz = "Europe/Berlin"))
        d$m <- matrix(1:4, 2, dimnames = list(NULL, c("a", "b"))); d$z <- scale(c(1, 3), scale = FALSE)
        class(d) <- c("tbl_df", "tbl", "data.frame")
        counts <- matrix(1:4, 2, dimnames = list(c("s1", "s2"), NULL))
        save(d, counts, file = "both.RData")
    """)
    path = folder / "both.RData"
    expected = {
        "cyl": ["4", "6"],
        "code": ["007", "010"],
        "made": [1, np.nan],
        "town": ["Köln", "Köln"],
        "third": [1 / 3, 2 / 3],
        "at": ["2024-02-01 10:30:00+01:00", np.nan],
        "m.a": [1, 2],
        "m.b": [3, 4],
        "z": [-1, 1],
    }
    assert_frame_equal(read_table(path, sheet="d"), pd.DataFrame(expected), check_exact=True)
    assert read_r_objects(path)["counts"].to_dict() == {"V1": {"s1": 1, "s2": 2}, "V2": {"s1": 3, "s2": 4}}
    with pytest.raises(InputError, match=r"'d', 'counts'.*sheet="):
        read_table(path)


def test_what_is_no_sound_table_is_refused(run_r, file):
    folder = run_r("""
        saveRDS(list(1), "list"); saveRDS(data.frame(a = 1, a = 2, check.names = FALSE), "twice")
        d <- data.frame(a = 1:2); d$l <- list(1, 2); saveRDS(d, "nested"); saveRDS(mtcars, "cars")
        saveRDS(structure(list(a = 1:2e9), class = "data.frame", row.names = c(NA, -2000000000L)), "huge")
    """)
    for name, message in {
        "list": "no data frame",
        "twice": "named 'a'",
        "nested": "'l'",
        "huge": "limit",
    }.items():
        with pytest.raises(InputError, match=message):
            read_table(folder / name)
    whole = gzip.decompress((folder / "cars").read_bytes())
    for end in range(20, len(whole), 97):
        with pytest.raises(InputError, match="cut short"):
            read_table(file(whole[:end]))


def test_the_papers_data_sets_equal_what_r_loads(shared_data, run_r):
    folder = run_r(f"""
        for (name in c("diabetes", "Goodrich")) {{
            load(file.path("{shared_data.as_posix()}", paste0(name, ".RData")))
            m <- as.matrix(get(name)); writeBin(as.vector(m), name)
            writeLines(colnames(m), paste0(name, ".txt"))
        }}
    """)
    for name in ("diabetes", "Goodrich"):
        table = read_r_objects(shared_data / f"{name}.RData")[name]
        assert list(table.columns) == (folder / f"{name}.txt").read_text().splitlines()
        np.testing.assert_array_equal(table.to_numpy().ravel(order="F"), np.fromfile(folder / name))
