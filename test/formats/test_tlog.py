import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymavlink.dialects.v10 import common as mavlink1
from pymavlink.dialects.v20 import common

from uav_inspection_planner.formats.tlog import read_track
from uav_inspection_planner.model.errors import InputError

from ..report.runs import START_S, battery, position, stamped

RECORDS = [stamped(START_S + k, position(-40 + k / 100, 179.5, 10.0 * k)) for k in range(10)]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tlog") / "flight.tlog"

    def read(*records):
        path.write_bytes(b"".join(records))
        return read_track(path)

    return read


def test_positions_are_read_in_degrees_and_metres_above_home(read):
    track = read(*RECORDS)
    assert track.time_s.tolist() == [START_S + k for k in range(10)]
    assert (track.lat[3], track.lon[3], track.up_m[3]) == pytest.approx((-39.97, 179.5, 30))
    assert track.up_m[0] == 0


@pytest.mark.parametrize(
    ("boot_s", "spacing_s"), [((7, 11, 15), [4, 4]), ((7, 11, 1), [8, 0]), ((7, 500, 900), [8, 0])]
)
def test_a_burst_is_spaced_by_the_autopilots_clock_if_that_is_sound(read, boot_s, spacing_s):
    sent = (position(54, -3.5, 5, boot_s=seconds) for seconds in boot_s)
    track = read(*map(stamped, START_S + np.array([0, 8, 8]), sent))
    assert np.diff(track.time_s).tolist() == spacing_s
    assert track.time_s[0] == START_S


def test_mavlink_1_is_read(read):
    track = read(stamped(START_S, position(54, -3.5, 12, mavlink1), dialect=mavlink1))
    assert (track.lat[0], track.lon[0], track.up_m[0]) == (54, -3.5, 12)


def test_signed_frames_are_read(read):
    link = common.MAVLink(None, 1, 1)
    link.signing.secret_key, link.signing.sign_outgoing = bytes(32), True
    signed = RECORDS[0][:8] + position(54, -3.5, 12).pack(link)
    assert read(signed, RECORDS[1]).up_m.tolist() == [12, 10]


def test_battery_reports_are_kept_unless_unknown(read):
    reports = [stamped(START_S + k, battery(percent)) for k, percent in enumerate((80, -1, 0))]
    assert read(*RECORDS, *reports).battery_left.tolist() == [0.8, 0]


def test_another_vehicle_on_the_link_is_left_out(read):
    assert len(read(stamped(START_S, position(1, 1, 1), system=2), *RECORDS)) == 10


def test_positions_with_no_fix_are_left_out(read):
    assert len(read(stamped(START_S, position(0, 0, 0)), *RECORDS)) == 10


@given(cut=st.integers(0, len(b"".join(RECORDS))))
def test_a_log_cut_short_gives_its_whole_records(read, cut):
    whole = (np.cumsum([len(record) for record in RECORDS]) <= cut).sum()
    assert len(read(b"".join(RECORDS)[:cut])) == whole


@given(junk=st.binary(max_size=300), byte=st.integers(9, len(RECORDS[5]) - 1))
def test_damage_loses_only_the_record_that_it_hits(read, junk, byte):
    damaged = bytearray(RECORDS[5])
    damaged[byte] ^= 0x55
    track = read(*RECORDS[:5], bytes(damaged), junk, *RECORDS[6:])
    assert track.up_m.tolist() == [10 * k for k in range(10) if k != 5]


def test_a_missing_log_is_named(tmp_path):
    with pytest.raises(InputError, match="absent.tlog"):
        read_track(tmp_path / "absent.tlog")
