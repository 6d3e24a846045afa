import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from uav_inspection_planner.formats.nmea import NmeaWindParser, WindReading, checksum_of


def sentence(body):
    return f"${body}*{checksum_of(body.encode()):02X}\r\n".encode()


MWD = sentence("WIMWD,120.0,T,119.0,M,,N,5.0,M")
MDA = sentence("WIMDA,29.9,I,1.013,B,12.0,C,,,70,,6,C,250.0,T,252.0,M,,N,8.0,M")
RELATIVE = sentence("WIMWV,300.0,R,6.0,M,A")
THEORETICAL = sentence("WIMWV,310.0,T,7.0,M,A")


def read(data, offset=0.0):
    parser = NmeaWindParser(offset)
    return parser.feed(data) + parser.flush()


def test_the_checksum_is_that_of_a_real_instrument():
    assert checksum_of(b"WIMWV,297.6,R,5.6,N,A") == 0x2A


@pytest.mark.parametrize(("unit", "speed"), [("M", 36), ("K", 10), ("N", 18.52), ("S", 16.09344)])
def test_speeds_come_out_in_metres_a_second(unit, speed):
    [reading] = read(sentence(f"WIMWV,10,R,36,{unit},A"))
    assert reading.speed == pytest.approx(speed)


@pytest.mark.parametrize(("data", "bearing"), [(RELATIVE, 30), (THEORETICAL, 40), (MWD, 120)])
def test_the_offset_turns_every_mwv_and_no_mwd(data, bearing):
    assert read(data, offset=90)[0].from_deg == bearing


@given(st.permutations([MWD, RELATIVE, THEORETICAL]), st.integers(1, 50))
def test_a_moment_reported_three_times_counts_once_however_it_is_split(moment, size):
    stream, parser = b"\xff$\x00noise".join(moment * 4), NmeaWindParser()
    readings = [r for i in range(0, len(stream), size) for r in parser.feed(stream[i : i + size])]
    assert readings == [WindReading(5.0, 120.0)] * 4


def test_mda_comes_before_mwv_and_is_not_turned_and_a_time_prefix_is_passed_over():
    stream = b"".join(b"2024-03-05T12:00:00Z " + line for line in (RELATIVE, MDA) * 2)
    assert read(stream, offset=90) == [WindReading(8.0, 250.0)] * 2


def test_a_barometers_mda_is_no_fault():
    parser = NmeaWindParser()
    parser.feed(sentence("WIMDA,29.9,I,1.013,B,12.0,C,,,,,,,,T,,M,,N,,M"))
    assert (parser.kind, parser.rejected) == (None, {})


def test_a_stream_of_mwv_alone_loses_no_reading():
    assert NmeaWindParser().feed((RELATIVE + THEORETICAL) * 3) == [WindReading(7.0, 310.0)] * 3


def test_it_falls_silent_rather_than_change_frames():
    assert read(MWD + RELATIVE * 100) == [WindReading(5.0, 120.0)]


def test_an_empty_mwd_does_not_shut_out_mwv():
    assert read((sentence("WIMWD,,T,,M,,N,,M") + RELATIVE) * 2) == [WindReading(6.0, 300.0)] * 2


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (RELATIVE.replace(b"6.0", b"1.0"), "wrong checksum"),
        (b"$WIMWV,300.0,R,6.0,M,A\r\n", "no checksum"),
        (sentence("WIMWV,300.0,R,6.0,M,V"), "flagged as not valid"),
        (sentence("WIMWV,400.0,R,6.0,M,A"), "no usable direction"),
        (sentence("WIMWV,300.0,R,nan,M,A"), "no usable speed"),
        (sentence("WIMWV,300.0,R,-6,M,A"), "no usable speed"),
        (sentence("WIMWV,300.0,R,6,X,A"), "no usable speed"),
        (sentence("WIMWD,,T,119.0,M,9.7,N,5.0,M"), "no true direction"),
    ],
)
def test_an_unusable_sentence_is_counted_by_reason(data, reason):
    parser = NmeaWindParser()
    assert parser.feed(data) + parser.flush() == []
    assert parser.rejected == {reason: 1}


def test_an_endless_line_is_not_kept():
    parser = NmeaWindParser()
    tracemalloc.start()
    for block in (b"$", *[b"x" * 1000] * 1000):
        parser.feed(block)
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 100_000
    assert len(parser.feed(MWD)) == 1
