# An AscTec Falcon 8 under PX4. docs/config.md explains each key.
flight_model: real

vehicle:
  max_speed_m_s: 16
  climb_m_s: 3
  descent_m_s: 1.5
  acceleration_m_s2: 2.05
  climb_stop_s: 3.7
  descent_stop_s: 2.3
  takeoff_s: 7.9
  landing_s: 11
  max_mission_items: 500

battery:
  capacity_wh: 71
  reserve_fraction: 0.2
  endurance_min: null
  change_min: 5

power:
  weight_n: 16
  rotor_radius_m: 0.1016
  air_density_kg_m3: 1.225
  disc_area_m2: 0.0314
  blade_speed_rad_s: 300
  tip_speed_m_s: 30
  solidity: 2.5464
  induced_correction: 0.1
  induced_speed_m_s: 14.4179
  profile_drag: 0.012
  fuselage_drag: 0.0787

wind:
  max_mean_m_s: 8
  max_gust_m_s: 15
  margin_m_s: 1
  shear_exponent: 0.14
  sectors: 36

weather:
  min_sun_deg: 5
  daylight_margin_s: 300
  max_rain_mm_h: 0.1
  min_temperature_c: -5
  max_temperature_c: 35
  icing_below_c: 3
  icing_humidity_pct: 90
  min_visibility_m: 1000
  forecast_margin_s: 1800
  forecast_stale_after_s: 21600
  without_forecast: wait

placement:
  max_turbines: 5
  range: round-trip
  radio: neighbour
  radio_range_m: 5000

inspection:
  pattern: ring
  standoff_m: 30
  min_standoff_m: 15
  crowded_rings: refuse
  photos: 8
  heights: 1
  hold_s: 2
  speed_m_s: 8

camera:
  width_px: 7360
  height_px: 4912
  sensor_width_mm: 35.9
  sensor_height_mm: 24
  focal_length_mm: 35
  interval_s: 1.5

scan:
  resolution_mm: 2
  overlap: 0.3
  speed_m_s: 3
  transfer_speed_m_s: 6
  settle_s: 1

dock:
  deck_height_m: 18
  offset_m: 8
  bearing_deg: 90
  lift_m: 4
  speed_m_s: 4

airspace:
  clearance_m: 5
  separation_m: 10
  tracking_error_m: 2.5
  height_error_m: 2.5
  min_height_m: 10
  boundary_margin_m: 0
  transit_min_m: 40
  transit_max_m: 120
  transit_step_m: 15

gate:
  mean_window_s: 600
  warm_up_s: 600
  calm_spell_s: 600
  silent_after_s: 30
  frozen_after_s: 300

pilot:
  dock_offline_after_s: 10
  cover_timeout_s: 90
  swap_timeout_s: 900
  charge_timeout_s: 10800
  link_lost_after_s: 5
  takeoff_timeout_s: 20
  on_dock_within_m: 3
  deck_height_within_m: 3
  recall_reserve_share: 0.9
  retry_after_s: 60
  max_failures: 3
  resume_within_s: 900
  required_fix: rtk
  slowest_upload_s: 15
  landing_charge: 0.12
  last_resort: sea
  alternate_bearing_deg: 270
  alternate_offset_m: 8
  overdue_after_s: 120
  min_free_disk_mb: 200
  max_logs_mb: 5000
  turbine_silent_after_s: 10
  park_timeout_s: 600
  max_task_tries: 3
