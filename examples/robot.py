"""Calibrates a whole robot from its bag, and prints each sensor's corrected joint."""

import sys

import fastcal

if len(sys.argv) != 3:
    sys.exit("usage: robot.py BAG URDF")

result = fastcal.calibrate(sys.argv[1], urdf=sys.argv[2])
for sensor in result.sensors:
    print(f"{sensor.name}: {sensor.status}")
print(result.export("urdf"), end="")
