from xml.etree import ElementTree

from setuptools import setup  # type: ignore

NAME = "fastcal_ros"

setup(
    name=NAME,
    version=ElementTree.parse("package.xml").findtext("version"),
    packages=[NAME],
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        (f"share/{NAME}/config", ["config/fastcal.yaml", "config/auto.yaml"]),
        (f"share/{NAME}/launch", ["launch/fastcal.launch.xml"]),
    ],
    entry_points={"console_scripts": [f"calibrator = {NAME}.node:main"]},
)
