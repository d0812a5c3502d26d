from dataclasses import dataclass

import pytest

from dpm_interp._saving import archive as _archive
from dpm_interp._saving.archive import FORMAT_VERSION, MIGRATIONS, Record, from_bytes, storable, to_bytes


@dataclass(frozen=True)
class Span:
    low: float
    width: float


@dataclass(frozen=True)
class Ruler:
    spans: dict


@dataclass(frozen=True)
class Interval:
    low: float
    high: float


@dataclass(frozen=True)
class NewRuler:
    intervals: list
    end: float


def span_to_interval(record):
    if record.tag != "Span":
        return record
    low, width = record.fields["low"], record.fields["width"]
    return Record("Interval", {"low": low, "high": low + width})


def ruler_gains_its_end(record):
    if record.tag != "Ruler":
        return record
    intervals = list(record.fields["spans"]["all"])
    return Record("Ruler", {"intervals": intervals, "end": max(each.fields["high"] for each in intervals)})


def become_release(patch, version, classes):
    patch.setattr(_archive, "FORMAT_VERSION", version)
    patch.setattr(_archive, "_BY_TAG", {})
    patch.setattr(_archive, "_TAG_OF", {})
    for tag, kind in classes.items():
        storable(tag)(kind)


def test_every_older_version_has_its_step():
    assert list(MIGRATIONS) == list(range(1, FORMAT_VERSION))


@pytest.mark.parametrize(
    ("version", "saved"),
    [
        (1, Ruler({"all": (Span(1, 2), Span(4, 3))})),
        (2, Ruler({"all": (Interval(1, 3), Interval(4, 7))})),
        (3, NewRuler([Interval(1, 3), Interval(4, 7)], 7)),
    ],
)
def test_a_file_takes_the_steps_since_its_version_in_order(version, saved, monkeypatch):
    become_release(monkeypatch, version, {"Span": Span, "Interval": Interval, "Ruler": type(saved)})
    content = to_bytes([saved])
    become_release(monkeypatch, 3, {"Interval": Interval, "Ruler": NewRuler})
    monkeypatch.setattr(_archive, "MIGRATIONS", {1: span_to_interval, 2: ruler_gains_its_end})
    assert from_bytes(content, "it") == [NewRuler([Interval(1, 3), Interval(4, 7)], 7)]
