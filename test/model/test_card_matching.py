import math
import random

import pytest

from uav_inspection_planner.model import card_matching
from uav_inspection_planner.model.campaign import Flight, Photo
from uav_inspection_planner.model.card_matching import match_card

HOURS_OFF = -5 * 3600 - 1234.37
DAY_S = 86_400


def flight(times, dock="T0", confirmed=True):
    photos = tuple(Photo("T0", time_s, 54, -3, 90, True, confirmed=confirmed) for time_s in times)
    return Flight(dock, 1, None, (), "completed", "", times[0], 600, 0.5, "", photos)


def scan(start_s, seed=0, passes=8, dock="T0"):
    """Passes of evenly spaced photos, with transfers between them."""
    chance, times = random.Random(seed), []
    for _ in range(passes):
        gap = chance.choice([1.5, 2.0, 3.7])
        times += [start_s + k * gap for k in range(11)]
        start_s = times[-1] + chance.uniform(6, 25)
    return flight(times, dock)


def card(flights, lost=0.0, seed=0, clock=lambda time_s: time_s + HOURS_OFF, jitter_s=0.1):
    """Pairs of a time, cut to the second as in EXIF, and the photo that the file truly is."""
    chance = random.Random(seed)
    return [
        (math.floor(clock(photo.time_s) + chance.uniform(-jitter_s, jitter_s)) + 0.5, (number, k))
        for number, each in enumerate(flights)
        for k, photo in enumerate(each.photos)
        if chance.random() >= lost
    ]


def matched(files, flights):
    """The share of the files that are matched, none of them wrongly, and the reasons for others."""
    match = match_card([time_s for time_s, _ in files], flights)
    assert all(files[file][1] == photo for file, photo in match.photos.items())
    assert sorted([*match.photos, *match.unmatched]) == list(range(len(files)))
    return len(match.photos) / len(files), set(match.unmatched.values())


@pytest.mark.parametrize("lost", [0, 0.1, 0.5])
@pytest.mark.parametrize("seed", range(4))
def test_files_find_their_photos_with_the_clock_hours_off_and_some_missing(seed, lost):
    flights = [scan(1e9 + 1200 * k, 10 * seed + k) for k in range(3)]
    assert matched(card(flights, lost, seed), flights)[0] == 1


@pytest.mark.parametrize("seed", range(6))
def test_a_stretch_of_photos_recorded_a_second_early_shifts_no_file(seed):
    true, chance = scan(1e9, seed), random.Random(seed)
    early = [chance.expovariate(5) % 0.8 for _ in true.photos]
    early[24:29], early[50] = [1.1] * 5, 1.4
    recorded = flight([photo.time_s - by for photo, by in zip(true.photos, early, strict=True)])
    assert matched(card([true], 0, seed), [recorded])[0] > 0.9
    assert matched(card([true], 0.1, seed), [recorded])[0] > 0.75


def test_a_files_number_takes_back_a_match_that_a_wrong_time_made():
    true = scan(1e9)
    times = [photo.time_s for photo in true.photos]
    times[4:6] = times[4] - 1.2, times[4]
    files = card([true])
    del files[5]
    arguments = [time_s for time_s, _ in files], [flight(times)]
    assert match_card(*arguments).photos[4] == (0, 5)
    match = match_card(*arguments, counters=[100 + k for _, (_, k) in files])
    assert match.unmatched == {4: card_matching.AMBIGUOUS}


def test_a_card_is_told_from_the_other_docks_flights():
    flights = [scan(1e9 + k, k, dock=f"T{k}") for k in range(6)]
    assert matched(card(flights[:1], 0.2), flights)[0] == 1
    assert matched(card(flights, 0.2), flights)[0] == 1


def test_a_clock_that_drifts_by_one_photo_a_day_shifts_nothing():
    flights = [scan(1e9 + DAY_S * k, k) for k in range(6)]
    files = card(flights, 0.1, clock=lambda time_s: time_s + (time_s - 1e9) * 2 / DAY_S)
    assert matched(files, flights)[0] == 1


def test_a_clock_that_is_reset_with_each_battery_is_followed():
    flights = [scan(1e9 + 1200 * k, k) for k in range(3)]
    assert matched(card(flights, clock=lambda time_s: (time_s - 1e9) % 1200), flights)[0] == 1


def test_a_flight_with_one_file_left_is_placed_by_the_others():
    flights = [scan(1e9), scan(1e9 + 1200, 1)]
    files = card(flights)
    assert matched([*files[:88], files[130]], flights)[0] == 1


def test_unconfirmed_rings_are_matched_though_their_times_are_rough():
    times = [1e9 + 260 * ring + 13.1 * k + k % 3 for ring in range(2) for k in range(8)]
    flights = [flight(times, confirmed=False)]
    assert matched(card(flights, 0.15, jitter_s=1.5), flights)[0] == 1


def test_the_middle_of_an_even_row_is_not_guessed():
    flights = [flight([1e9 + 12 * k for k in range(20)])]
    assert matched(card(flights)[1:-1], flights) == (0, {card_matching.AMBIGUOUS})


@pytest.mark.parametrize("dock", ["T0", "T1"])
def test_one_of_two_flights_with_the_same_pattern_is_not_guessed(dock):
    flights = [scan(1e9), scan(1e9 + 5000, dock=dock)]
    assert matched(card(flights[:1]), flights) == (0, {card_matching.AMBIGUOUS})


def test_two_sets_of_files_for_one_flight_are_both_refused():
    flights = [scan(1e9)]
    assert matched(card(flights) * 2, flights) == (0, {card_matching.CONTESTED})


@pytest.mark.parametrize("count", [1, 2, 5, 9, 30, 200])
def test_files_from_elsewhere_match_nothing(count):
    flights = [scan(1e9 + 1200 * k, k) for k in range(3)]
    for seed in range(8):
        chance = random.Random(seed)
        times = sorted(chance.uniform(0, 6 * count) for _ in range(count))
        assert matched([(time_s, None) for time_s in times], flights)[0] == 0


def test_the_card_of_another_scan_matches_nothing():
    for seed in range(1, 30):
        files = [(time_s, None) for time_s, _ in card([scan(1e9, seed)])]
        assert matched(files, [scan(1e9)])[0] == 0


def test_stray_files_are_left_and_disturb_no_others():
    flights = [scan(1e9)]
    files = card(flights)
    files[40:40] = [(5e8, None)]
    files[11:11] = [(files[10][0] + 3, None)]
    files[:0] = [(files[0][0] - 900, None)]
    share, reasons = matched(files, flights)
    assert share == 88 / 91 and reasons == {card_matching.NO_FIT, card_matching.OUT_OF_ORDER}


def test_two_files_at_one_photo_are_both_left():
    flights = [scan(1e9)]
    files = card(flights)
    files[5:5] = [(files[5][0], None)]
    assert matched(files, flights)[0] == 87 / 89


def test_nothing_flown_or_nothing_on_the_card_is_no_error():
    assert match_card([], [scan(1e9)]) == ({}, {})
    assert match_card([1.0], []) == ({}, {0: card_matching.NO_FIT})
