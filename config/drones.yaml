# For `uav-inspect fly` and fleet.launch.py. Only the docks listed here are flown.
drones:
  - dock: "1-B10"                  # The id of the dock's turbine, as in the site file.
    url: udpin://127.0.0.1:14601   # Or udpout://, tcpout://, serial:///dev/ttyUSB0:57600.
    system_id: 1                   # The drone's MAV_SYS_ID. No two may share one.
    # camera_url: http://192.168.144.25/DCIM   # Fetch images only from here. mftp:// is MAVLink FTP.
    # key_file: keys/1-B10.key                 # Sign MAVLink. The path counts from this file.
  - dock: "1-E05"
    url: udpin://127.0.0.1:14602
    system_id: 2
