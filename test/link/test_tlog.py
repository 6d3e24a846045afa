import os

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymavlink import mavutil
from pymavlink.dialects.v20 import common as mavlink

from uav_inspection_planner.link.packets import split
from uav_inspection_planner.link.tlog import Tlog


def reached(item, **options):
    return mavlink.MAVLink_mission_item_reached_message(item).pack(
        mavlink.MAVLink(None, 1, 1), **options
    )


def append(path, time_s, item):
    log = Tlog(path)
    log.write(time_s, [reached(item)])
    log.close(None)


@pytest.mark.parametrize("kept, zeros", [(1, 0), (9, 0), (15, 0), (0, 40)])
def test_a_log_cut_short_is_mended_before_it_grows(tmp_path, kept, zeros):
    path = tmp_path / "flights" / "one.tlog"
    append(path, 1.8e9, 1)
    path.write_bytes(path.read_bytes() + path.read_bytes()[:kept] + bytes(zeros))
    append(path, 1.8e9 + 2.5, 2)
    log = mavutil.mavlink_connection(str(path))
    assert [(m._timestamp, m.seq) for m in iter(log.recv_msg, None)] == [
        (1.8e9, 1),
        (1.8e9 + 2.5, 2),
    ]
    log.close()


def test_a_log_that_cannot_be_written_is_named(tmp_path):
    log = Tlog(tmp_path)
    log.close(None)
    assert f"{tmp_path}: cannot write the flight log" in log.error


def test_a_disk_that_stalls_delays_no_packet_and_loses_none(tmp_path):
    os.mkfifo(path := tmp_path / "stalled.tlog")  # Opening it blocks until it has a reader.
    log = Tlog(path)
    for item in range(3):
        log.write(1.8e9, [reached(item)])
    log.close()
    assert path.read_bytes().count(reached(2)) == 1


@given(st.integers(0, 60))
def test_packets_are_found_wherever_a_stream_is_cut(cut):
    damaged = reached(9)[:-1] + b"\x00"
    sent = [reached(1), reached(2, force_mavlink1=True), reached(3)]
    stream = b"noise" + sent[0] + damaged + sent[1] + sent[2]
    first, rest = split(stream[:cut])
    second, rest = split(rest + stream[cut:])
    assert ([packet.raw for packet in first + second], rest) == (sent, b"")
