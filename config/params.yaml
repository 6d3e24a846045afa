# For params_file:=. docs/ros.md lists every parameter.
/**:
  ros__parameters:
    mast_height_m: 25.0       # The anemometer's height above the sea.
    bearing_offset_deg: 0.0   # The true bearing of its zero, for MWV sentences.
    set_parameters: false     # Whether pilots may set unsafe PX4 parameters right.
