"""The ROS 2 node of FastCal: it converts, calls the `fastcal` package, and publishes."""
