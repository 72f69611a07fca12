"""No option is dropped in silence, and what cannot be written is refused before the work."""

import json
from pathlib import Path

import pytest

import qecrepro as qr

THRESHOLD = "threshold --code steane --noise depolarizing --vary p"
NOISE = "--noise depolarizing:p=0.01"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (f"{THRESHOLD} --decoder css --decoder symmetric", "one --decoder, got css and symmetric"),
        (f"{THRESHOLD} --decoder optimized --dec=css", "one --decoder"),
        (f"{THRESHOLD} --code five-qubit", "one --code"),
        (f"{THRESHOLD} --vary q", "one --vary"),
        (f"{THRESHOLD} --noise damping", "one --noise"),
        (f"analyze {NOISE} --levels 1 --levels 2", "one --levels"),
        (f"decoder {NOISE} --code steane --out a.json --out b.json", "one --out"),
        (f"design {NOISE} --max-qubits 5 --max-qubits 7", "one --max-qubits"),
        ("verify --jobs 1 --jobs 2", "one --jobs"),
        ("reproduce fig5 -p mesh 5 -p mesh 7", "mesh is given twice"),
    ],
)
def test_two_values_for_one_option(refused, arguments, message):
    assert message in refused(*arguments.split())


def test_the_same_value_twice_is_no_conflict(run):
    assert run(*THRESHOLD.split(), "--vary", "p") == run(*THRESHOLD.split())


@pytest.mark.parametrize("code", [[], ["--code", "repetition-3"]])
def test_the_threshold_of_a_saved_design(run, code):
    codes = ["repetition-3", "five-qubit"]
    qr.save_decoder(qr.find_decoder(codes, "pauli:px=0.01", "symmetric"), "design.json")
    arguments = ["--noise", "pauli", "--vary", "px", "--decoder", "design.json", "--json"]
    status, out, remarks = run("threshold", *code, *arguments)
    assert (status, "five-qubit, serves for all further" in remarks) == (0, True)
    # The first level leaves flips of probability 3p² − 2p³ to the five-qubit code.
    p = json.loads(out)["threshold"]
    outer = qr.threshold("five-qubit", qr.pauli_channel, "symmetric").value
    assert 3 * p**2 - 2 * p**3 == pytest.approx(outer, abs=1e-4)


def test_only_a_saved_decoder_brings_its_code(refused):
    assert "--code is required" in refused("threshold", "--noise", "depolarizing", "--vary", "p")


@pytest.mark.parametrize(
    ("fixed", "varied", "where"),
    [("t1=100us", "t2", "t2 is above 200 µs"), ("t2=80us", "t1", "t1 is below 40 µs")],
)
def test_a_clamp_is_told(run, fixed, varied, where):
    noise = f"thermal:{fixed},time=1us"
    status, _, error = run("threshold", "--code", "five-qubit", "--noise", noise, "--vary", varied)
    assert (status, error.count("\n")) == (0, 1)
    assert f"clamped to that where {where}" in error


@pytest.mark.parametrize(
    "command",
    [
        "design --max-qubits 5 --out {}.json",
        "design --max-qubits 5 --plot {}.png",
        "decoder --code steane --out {}.csv",
        "analyze --plot {}.png",
    ],
)
@pytest.mark.parametrize("place", ["file/a", "file/missing/a", "folder", "x" * 300])
def test_an_unwritable_output_is_refused_before_the_work(refused, monkeypatch, command, place):
    for work in ("beyond.designs.search", "cli.own_noise.find_decoder", "cli.own_noise.compare"):
        monkeypatch.setattr(f"qecrepro.{work}", lambda *_, **__: pytest.fail("the work began"))
    Path("file").touch()
    for suffix in ("json", "png", "csv"):
        Path(f"folder.{suffix}").mkdir()
    assert "cannot write" in refused(*command.format(place).split(), *NOISE.split())


def test_a_missing_folder_is_made_only_for_a_result(run, refused):
    arguments = ["decoder", *NOISE.split(), "--out", "new/table.csv", "--code"]
    refused(*arguments, "stean")
    assert run(*arguments, "steane")[0] == 0
    assert Path("new/table.csv").is_file()


def test_a_fixed_t2_is_clamped_in_round_numbers(run):
    noise = "thermal:t1=100us,t2=300us"
    _, _, error = run("threshold", "--code", "steane", "--noise", noise, "--vary", "time")
    assert "t2 = 0.0003 is above 2 t1 = 0.0002," in error
