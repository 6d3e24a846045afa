# The published model: points at one height, a budget in minutes, no reserve and no obstacles.
# It plans, but is not safe to fly. Keys not named here are those of falcon8.yaml.
flight_model: points

battery:
  endurance_min: 20
  reserve_fraction: 0
  change_min: 0

wind:
  margin_m_s: 0
