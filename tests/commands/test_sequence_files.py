"""Sequence files as other programs write them."""
import io
import json
import resource
import shutil
import subprocess
import zipfile
from pathlib import Path

import hdf5storage
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
from conftest import PROGRAM, ROOT

LAYOUTS = ROOT / "tests/sequences/data/layouts"
PHI = np.random.default_rng(1).choice([-3, -1, 1, 3], (30, 12))
BITS = np.random.default_rng(2).integers(0, 2, (30, 12))


def qpsk(phi):
    return np.exp(1j * np.pi * phi / 4)


def read(pucchsim, name, *flags):
    """The elements, and the notes."""
    done = pucchsim("seq", "show", name, "--json", *flags)
    pairs = np.array(json.loads(done.stdout)["values"])
    return pairs[..., 0] + 1j * pairs[..., 1], done.stderr


def assert_reads(pucchsim, name, expected, *flags):
    values, notes = read(pucchsim, name, *flags)
    assert values.shape == expected.shape and np.abs(values - expected).max() < 1e-3, name
    assert f"of length {expected.shape[1]}, alphabet " in notes and f"read {len(expected)} sequence" in notes
    return notes


def refusal(pucchsim, name):
    return pucchsim("seq", "show", name, status=2).stderr


def bit_set(pucchsim, bits):
    np.savetxt(pucchsim.folder / "bits.txt", bits, "%d")
    return read(pucchsim, "bits.txt", "--alphabet", "pi2bpsk")[0]


@pytest.mark.parametrize("name", [
    "row-comments.h.txt", "two-rows-a-line.h.txt", "one-line.json", "one-line.m", "assignment.h.txt", "assignment.m",
    "assignment.py.txt", "tuples.py.txt"])
def test_literals_read_as_the_plain_table(pucchsim, name):
    for copy in {name.removesuffix(".txt"), "pasted.txt"}:
        shutil.copy(LAYOUTS / name, pucchsim.folder / copy)
        assert_reads(pucchsim, copy, qpsk(np.loadtxt(LAYOUTS / "plain.txt")))


@pytest.mark.parametrize("name", [
    "numpy-print.txt", "numpy-repr.txt", "matlab-display.txt", "table.tex", "radians.csv", "table.mat", "table.npy",
    "table.xlsx"])
def test_printed_and_binary_tables(pucchsim, name):
    assert_reads(pucchsim, LAYOUTS / name, np.load(LAYOUTS / "table.npy"))


def test_bit_strings_signs_and_quoted_line_breaks(pucchsim):
    expected = bit_set(pucchsim, [list(map(int, line.split()[1])) for line in (LAYOUTS / "bit-strings.txt").open()])
    for name in ("bit-strings.txt", "plus-minus-one.csv"):
        assert "which alphabet" in refusal(pucchsim, LAYOUTS / name)
        assert_reads(pucchsim, LAYOUTS / name, expected, "--alphabet", "pi2bpsk")
    parts = pd.read_csv(LAYOUTS / "label-linebreak.csv", index_col=0).to_numpy()
    assert_reads(pucchsim, LAYOUTS / "label-linebreak.csv", parts[:, :6] + 1j * parts[:, 6:])


def test_a_flat_list_needs_its_length(pucchsim):
    flat = LAYOUTS / "wrapped-flat.h.txt"
    assert "flat list of 72 numbers" in refusal(pucchsim, flat)
    expected = qpsk(np.loadtxt(LAYOUTS / "plain.txt"))
    assert_reads(pucchsim, f"{flat}:length=12", expected)
    for comment in ("# length: 12", "// length: 12", "/* length = 12 */"):
        assert_reads(pucchsim, pucchsim.write("stated.h", f"{comment}\n{flat.read_text()}"), expected)


def test_a_built_in_table_is_recognised(pucchsim):
    best, notes = read(pucchsim, "best-qpsk-12")
    assert notes == ""
    assert "transposed, it is best-qpsk-12" in assert_reads(pucchsim, LAYOUTS / "columns.csv", best)
    assert read(pucchsim, f"{LAYOUTS}/columns.csv:rows")[0].shape == (12, 30)
    assert ("it is best-qpsk-12, but for 1 cell: line 4, column 11 (sequence 3, element 10) is -3 instead of 3"
            in read(pucchsim, LAYOUTS / "one-typo.txt")[1])
    np.save(pucchsim.folder / "turned.npy", best[::-1].T)
    assert "reordered (its rows 29 28 27" in assert_reads(pucchsim, "turned.npy", best[::-1])


@pytest.mark.parametrize("shape", [(30, 12), (2, 6), (5, 24), (3, 72), (40, 36)])
def test_what_numpy_and_pandas_print(pucchsim, shape):
    random = np.random.default_rng(shape)
    phi = random.choice([-3, -1, 1, 3], shape)
    psk12 = np.exp(2j * np.pi * random.integers(0, 12, shape) / 12)
    for array, expected in ((phi, qpsk(phi)), (phi.astype(np.float32), qpsk(phi)), (phi * np.pi / 4, qpsk(phi)),
                            (psk12, psk12), (psk12.round(8), psk12)):
        with np.printoptions(threshold=10000):
            texts = [str(array), repr(array), str(array.tolist()), "\n".join(map(str, array)), repr(list(array)),
                     pd.DataFrame({"name": "a", "phi": array.tolist()}).to_csv(index=False)]
            for text in texts:
                assert_reads(pucchsim, pucchsim.write("printed.txt", text), expected)
            if array.size > 36:
                assert "flat list" in refusal(pucchsim, pucchsim.write("flat.txt", str(array.ravel())))
                assert_reads(pucchsim, f"flat.txt:length={shape[1]}", expected)
        with np.printoptions(threshold=5, edgeitems=2):
            for text in (str(array), repr(array), str(array.ravel())):
                assert "were not printed" in refusal(pucchsim, pucchsim.write("short.txt", text))


def test_the_json_of_seq_show_is_a_sequence_file(pucchsim):
    pucchsim.write("shown.json", pucchsim("seq", "show", "nr-type2-12", "--json").stdout)
    assert_reads(pucchsim, "shown.json", read(pucchsim, "nr-type2-12")[0])


@pytest.mark.parametrize("dtype", ["i1", ">i2", "<i4", "i8", "f4", ">f8", "c8", ">c16", "U2"])
def test_npy_of_each_type_and_order(pucchsim, dtype):
    array = (qpsk(PHI) if "c" in dtype else PHI).astype(dtype)
    for name, stored in (("c.npy", array), ("f.npy", np.asfortranarray(array)), ("wrapped.npy", array[None])):
        np.save(pucchsim.folder / name, stored)
        assert_reads(pucchsim, name, qpsk(PHI))


def test_npy_of_other_shapes(pucchsim):
    x = qpsk(PHI)
    np.savez_compressed(pucchsim.folder / "all.npz", flat=PHI.ravel(), turned=PHI.T, bits=BITS.astype(bool),
                        pairs=np.stack([x.real, x.imag], -1), pages=np.asfortranarray([-PHI, PHI]), one=PHI[0],
                        holes=np.where(PHI == 3, np.nan, PHI), objects=np.array([{}]))
    assert "flat (360 numbers), turned (12 x 30)" in refusal(pucchsim, "all.npz")
    for choice in ("flat:length=12", "turned:columns", "pairs", "pages.1"):
        assert_reads(pucchsim, f"all.npz:{choice}", x)
    assert_reads(pucchsim, "all.npz:one", x[:1])
    assert_reads(pucchsim, "all.npz:bits:alphabet=pi2bpsk", bit_set(pucchsim, BITS))
    for choice, message in (("flat", "flat:length=L"), ("turned", "direction is open"), ("holes", "not a finite"),
                            ("objects", "plain numbers"), ("absent", "no table has that name")):
        assert message in refusal(pucchsim, f"all.npz:{choice}")


def save_mat(path, variables, version):
    if version == "7.3":
        hdf5storage.savemat(str(path), variables, store_python_metadata=False, truncate_existing=True)
    else:
        scipy.io.savemat(path, variables, format=min(version, "5"), do_compression=version == "7")


@pytest.mark.parametrize("version", ["4", "5", "7", "7.3"])
def test_mat_of_each_version(pucchsim, version):
    path = pucchsim.folder / "t.mat"
    save_mat(path, {"phi": PHI.astype(np.int16), "count": 30.0, "note": "a remark"}, version)
    assert "from phi" in assert_reads(pucchsim, "t.mat", qpsk(PHI))
    variables = {"x": qpsk(PHI).astype(np.complex64), "turned": PHI.T.astype(float)}
    choices = ["x", "turned:columns"]
    if version != "4":
        cells = np.empty((1, 30), object)
        cells[0] = [row[None].astype(float) for row in PHI]
        variables |= {"study": {"inner": {"phi": PHI}}, "cells": cells, "pages": np.dstack([-PHI, PHI])}
        choices += ["study.inner.phi", "phi", "cells", "pages.2"]
    save_mat(path, variables, version)
    assert "turned (12 x 30)" in refusal(pucchsim, "t.mat")
    for choice in choices:
        assert_reads(pucchsim, f"t.mat:{choice}", qpsk(PHI))
    path.write_bytes(path.read_bytes()[:-40])
    assert "damaged" in refusal(pucchsim, "t.mat:x")


def test_a_wrong_checksum_in_a_mat_file_is_noticed(pucchsim):
    path = pucchsim.folder / "t.mat"
    save_mat(path, {"phi": PHI}, "7")
    sound = path.read_bytes()
    path.write_bytes(sound[:-1] + bytes([sound[-1] ^ 1]))
    assert "damaged" in refusal(pucchsim, "t.mat")


def test_bits_in_a_mat_file(pucchsim):
    scipy.io.savemat(pucchsim.folder / "t.mat",
                     {"text": ["".join(map(str, row)) for row in BITS], "flags": BITS.astype(bool)})
    for name in ("text", "flags"):
        assert_reads(pucchsim, f"t.mat:{name}", bit_set(pucchsim, BITS), "--alphabet", "pi2bpsk")


def test_a_workbook_with_several_sheets(pucchsim):
    book = openpyxl.Workbook()
    book.active.append(["Only a remark"])
    sheet = book.create_sheet("Set A")
    sheet["C2"] = "Table 1: our sequences"
    for r, row in enumerate([["u", *(f"φ({k})" for k in range(12)), "PAPR [dB]"],
                             *([u, *phi, 2.5] for u, phi in enumerate(PHI.tolist()))]):
        for c, value in enumerate(row):
            sheet.cell(r + 4, c + 3, value)
    book.save(pucchsim.folder / "one.xlsx")
    assert "from Set A" in assert_reads(pucchsim, "one.xlsx", qpsk(PHI))
    texts, strings = book.create_sheet("texts"), book.create_sheet("strings")
    for row, bits in zip(qpsk(PHI), BITS):
        texts.append([f"{x.real:.5f}{x.imag:+.5f}i" for x in row])
        strings.append(["".join(map(str, bits))])
    sheet["E6"] = "=1+2"
    book.save(pucchsim.folder / "all.xlsx")
    assert "3 tables: Set A (30 x 16), texts (30 x 12), strings" in refusal(pucchsim, "all.xlsx")
    assert "row 6" in refusal(pucchsim, "all.xlsx:Set A")
    assert_reads(pucchsim, "all.xlsx:texts", qpsk(PHI))
    assert_reads(pucchsim, "all.xlsx:strings", bit_set(pucchsim, BITS), "--alphabet", "pi2bpsk")


def test_oversized_files_are_refused(pucchsim):
    with open(pucchsim.folder / "large.csv", "wb") as file:
        file.truncate(1 << 30)
    assert "limit of 16 MiB" in refusal(pucchsim, "large.csv")
    with open(pucchsim.folder / "large.npy", "wb") as file:
        np.lib.format.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": (2**32, 2**32)})
    assert "limit of 2000000 cells" in refusal(pucchsim, "large.npy")
    with zipfile.ZipFile(LAYOUTS / "table.xlsx") as source:
        with zipfile.ZipFile(pucchsim.folder / "large.xlsx", "w", zipfile.ZIP_DEFLATED) as large:
            for name in source.namelist():
                large.writestr(name, source.read(name) + b" " * (70 << 20 if "sheet1" in name else 0))
    assert "limit of 64 MiB" in refusal(pucchsim, "large.xlsx")
    scipy.io.savemat(pucchsim.folder / "large.mat", {"zeros": np.zeros((3000, 3000), np.int8), "phi": PHI},
                     do_compression=True)
    assert "limit of 2000000 cells" in refusal(pucchsim, "large.mat:zeros")
    assert_reads(pucchsim, "large.mat:phi", qpsk(PHI))


@pytest.mark.parametrize("name", ["table.mat", "table.npy", "table.xlsx", "7", "7.3"])
def test_a_damaged_binary_file_is_read_or_refused(pucchsim, name):
    path = pucchsim.folder / f"damaged{Path(name).suffix if 'table' in name else '.mat'}"
    if "table" not in name:
        save_mat(path, {"phi": PHI}, name)
    sound = (LAYOUTS / name if "table" in name else path).read_bytes()
    random = np.random.default_rng(3)
    for _ in range(15):
        damaged = io.BytesIO(sound)
        damaged.seek(random.integers(0, min(len(sound), random.choice([200, 2000]))))
        damaged.write(random.bytes(3))
        path.write_bytes(damaged.getvalue())
        done = subprocess.run([PROGRAM, "seq", "show", path], capture_output=True)
        assert done.returncode in (0, 2) and path.name.encode() in done.stderr


def test_binary_files_are_read_in_little_memory(pucchsim):
    if b"__asan_init" in Path(PROGRAM).read_bytes() or b"__tsan_init" in Path(PROGRAM).read_bytes():
        pytest.skip("a sanitizer reserves terabytes")
    for name in ("table.mat", "table.xlsx"):
        done = subprocess.run([PROGRAM, "seq", "show", LAYOUTS / name], capture_output=True, text=True,
                              preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (300000 << 10,) * 2))
        assert done.returncode == 0 and "read 30 sequences" in done.stderr


def test_a_table_is_picked_wherever_a_set_is_named(pucchsim):
    scipy.io.savemat(pucchsim.folder / "t.mat", {"a": PHI, "b": -PHI.T})
    stats = pucchsim.json("seq", "stats", "t.mat:a", "--against", "t.mat:b:columns")["sets"][0]
    assert (stats["name"], stats["size"]) == ("t:a", 30)
    scenario = pucchsim.write("s.yaml", "snr_db: 0\nsignal: {type: pucch0, sequences: 't.mat:b:columns'}\n")
    result = pucchsim.json("run", scenario, "--no-plot", "--set", "stop.trials=10")
    pairs = np.array(result["scenario"]["sequence_files"][0]["values"])
    assert np.abs(pairs[..., 0] + 1j * pairs[..., 1] - qpsk(-PHI)).max() < 1e-6
    shutil.copy(LAYOUTS / "plain.txt", pucchsim.folder / "10:30.txt")
    assert read(pucchsim, "10:30.txt:rows")[0].shape == (6, 12)


@pytest.mark.parametrize("changes", [
    {"/xl/worksheets/": "./worksheets/"}, {"/xl/worksheets/": "../xl/worksheets/"}, {"workbook.xml": "workbook2.xml"},
    {"xl/": "book/"}, {"</t>": "_x000D_</t>"}])
def test_a_workbook_is_followed_by_its_relationships_and_escapes(pucchsim, changes):
    (old, new), = changes.items()
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in PHI:
        book.active.append([str(phase) for phase in row])
    book.save(saved)
    with zipfile.ZipFile(saved) as plain, zipfile.ZipFile(pucchsim.folder / "set.xlsx", "w") as changed:
        assert any(old.encode() in plain.read(name) for name in plain.namelist())
        for name in plain.namelist():
            changed.writestr(name.replace(old, new), plain.read(name).replace(old.encode(), new.encode()))
    assert_reads(pucchsim, "set.xlsx", qpsk(PHI))
