import pytest

from popkit.readers.steps.units import flow_units, has_stray_multiple, is_no_flow

FOOT = 0.028316846592
SIZES = {
    1: [
        "m3/s",
        "m³ s⁻¹",
        "m^3/sec",
        "Q_M3S",
        "flow.m3.s.1",
        "cumecs",
        "m$^3$ s$^{-1}$",
        "mÂ³/s",
        "cubic metres per second",
    ],
    FOOT: ["cfs", "ft^3/s", "ft3_s", "cu. ft/sec", "cubic feet per second", "cusecs"],
    1000 * FOOT: [
        "kcfs",
        "1000 cfs",
        "1,000 ft3/s",
        "thousands of cfs",
        "cfs x 1000",
        "10³ cfs",
        "10^3 ft3/s",
    ],
    0.001: ["l/s", "L s-1", "litres per second", "lps", "q_l_s"],
    0.001 / 60: ["l/min"],
    1 / 3600: ["m3/h", "m3_per_hour", "cubic meters per hour"],
    1 / 86.4: ["ML/d", "Ml/day", "megalitres per day", "dam3/day", "thousand m3/day"],
    1e6 / 31_557_600: ["GL/yr", "million m3/year", "hm3/a"],
    1233.48183754752 / 86400: ["acre-feet/day", "ac-ft/d"],
    6.30901964e-5: ["US gal/min"],
    4546.09 / 86400: ["million imperial gallons per day"],
}


@pytest.mark.parametrize(("text", "size"), [(t, size) for size in SIZES for t in SIZES[size]])
def test_a_volume_over_a_time(text, size):
    for heading in (text, f"Daily mean flow ({text})"):
        assert [unit.size for unit in flow_units(heading)] == [pytest.approx(size, rel=1e-9)]
        assert not has_stray_multiple(heading) and not is_no_flow(heading)


@pytest.mark.parametrize(
    "text", ["flow", "m", "cm/s", "m3", "gal/min", "mgd", "total days", "level s"]
)
def test_what_is_no_unit_of_flow(text):
    assert flow_units(text) == []


def test_a_multiple_that_cannot_be_placed_is_noticed():
    assert all(map(has_stray_multiple, ["flow in thousands, as cfs", "cfs/1000", "'000 m3/s"]))
