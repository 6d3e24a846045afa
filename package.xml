<?xml version="1.0"?>
<package format="3">
  <name>uav_inspection_planner</name>
  <version>0.1.0</version>
  <description>Place drone docks in an offshore wind farm, and fly its inspection on PX4</description>
  <maintainer email="maintainers@example.org">uav_inspection_planner maintainers</maintainer>
  <license>Apache-2.0</license>
  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
