"""Headers, units and clocks as loggers and controllers write them."""

import datetime
import functools
import operator

import numpy as np
import pytest
from made_robot import codes
from poses import miss, rotation, tum
from test_imu_drivers import SEEDS, HandHeld
from test_vehicles import LIDAR, Car, assert_antenna

EVENING = datetime.datetime(2024, 3, 5, 23, 59, 30, tzinfo=datetime.timezone.utc)  # The runs pass midnight.
G = 9.80665


def clock(times, form):
    return [(EVENING + datetime.timedelta(seconds=float(one))).strftime(form) for one in times]


def write(path, header, *columns, separator=","):
    """Each of `columns` is a list of texts, or an array of one or more columns."""
    cells = []
    for one in columns:
        cells += [one] if isinstance(one, list) else [[f"{v:.10f}" for v in each] for each in np.c_[one].T]
    rows = [separator.join(row) for row in zip(*cells, strict=True)]
    path.write_text("\n".join([header, *rows] if header else rows) + "\n", encoding="utf-8")
    return path


def unused(result):
    return " ".join(one["message"] for one in result["diagnostics"] if one["code"] == "columns_unused")


IMU_LOGS = {
    "xsens": lambda t, g, a: ("SampleTimeFine,Acc_X,Acc_Y,Acc_Z,Gyr_X,Gyr_Y,Gyr_Z", np.round(1e4 * t) + 1e6, a, g),
    "xsens_dot": lambda t, g, a: ("SampleTimeFine,Acc_X,Acc_Y,Acc_Z,Gyr_X,Gyr_Y,Gyr_Z", 1e6 * t[::2], a[::2], g[::2]),
    "witmotion": lambda t, g, a: (
        "time,AccX(g),AccY(g),AccZ(g),AsX(°/s),AsY(°/s),AsZ(°/s)",
        clock(t, "%H:%M:%S.%f"),
        a / G,
        np.degrees(g),
    ),
    "rates": lambda t, g, a: ("t,ax,ay,az,roll_rate,pitch_rate,yaw_rate", t, a, g),
    "thousandths": lambda t, g, a: (
        "t,accx[mg],accy[mg],accz[mg],gyrox[mdps],gyroy[mdps],gyroz[mdps]",
        t,
        1e3 * a / G,
        1e3 * np.degrees(g),
    ),
}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("log", IMU_LOGS)
def test_an_imus_log_needs_no_guess_at_its_units(fastcal, tmp_path, seed, log):
    rig = HandHeld(seed)
    camera, imu = rig.write(tmp_path)
    write(imu, *IMU_LOGS[log](rig.times, rig.rows[:, :3], rig.rows[:, 3:]))
    result = fastcal.json("calibrate", camera, imu)
    rig.assert_found(result)
    assert not {"unit_inferred", "stamps_repaired"} & set(codes(result))


def test_bare_increments_of_a_vehicles_imu_are_no_poses(fastcal, simulated, tmp_path):
    lidar, imu = simulated("imu").files
    rows = np.loadtxt(imu)
    path = write(tmp_path / "imu.txt", "", rows[:, 0] + 456300, 0.01 * rows[:, 1:], separator=" ")
    found, plain = (fastcal.json("calibrate", lidar, one)["sensors"][0] for one in (path, imu))
    assert (found["kind"], found["status"]) == ("imu", "converged")
    assert np.allclose(found["translation"], plain["translation"], atol=0.002)


def test_measurements_that_are_not_read_are_named(fastcal, tmp_path):
    rig = HandHeld(1)
    camera, imu = rig.write(tmp_path)
    write(imu, "t,gx,gy,gz,ax,ay,az,lat,lon,speed[furlongs]", rig.times, rig.rows, rig.rows[:, :3])
    assert "'lat', 'lon', 'speed[furlongs]'" in unused(fastcal.json("calibrate", camera, imu))
    write(imu, "t,speed[furlongs],yaw_rate", rig.times, rig.rows[:, :2])
    assert "the unit of 'speed[furlongs]' is not known" in fastcal("calibrate", camera, imu, status=2).stderr


POSE_LOGS = {
    "omega_phi_kappa": lambda p, R: ("t,X,Y,Z,Omega,Phi,Kappa", p, R.as_euler("XYZ", degrees=True)),
    "phi_theta_psi": lambda p, R: ("t,x,y,z,phi,theta,psi", p, R.as_euler("xyz")),
    "psi_theta_phi": lambda p, R: ("t,north,east,down,psi,theta,phi", p, R.as_euler("ZYX")),
    "commanded": lambda p, R: (
        "t,x,y,z,roll,pitch,yaw,qx_des,qy_des,qz_des,qw_des",
        p,
        R.as_euler("xyz"),
        R[::-1].as_quat(),
    ),
    "rot_xyz": lambda p, R: ("t,pos_x,pos_y,pos_z,rot_x,rot_y,rot_z", p, R.as_euler("xyz", degrees=True)),
    "beside_joints": lambda p, R: ("t,X,Y,Z,A,B,C,A1,A2,A3", p, R.as_euler("ZYX", degrees=True), p),
    "epson": lambda p, R: ("t,X,Y,Z,U,V,W", p, R.as_euler("ZYX", degrees=True)),
    "axis_first": lambda p, R: ("t,tx_a_b,ty_a_b,tz_a_b,qx_a_b,qy_a_b,qz_a_b,qw_a_b,gx,gy,gz", p, R.as_quat(), p),
    "north_east_down": lambda p, R: ("t,Roll,Pitch,Yaw,PN,PE,PD", R.as_euler("xyz", degrees=True), p),
    "quaternion_first": lambda p, R: ("", R.as_quat(), p),
    "rotation_first": lambda p, R: ("", R.as_matrix().reshape(-1, 9), p),
    "position_first": lambda p, R: ("", p, R.as_matrix().reshape(-1, 9)),
}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("log", POSE_LOGS)
def test_a_pose_keeps_its_rotation_under_any_names(fastcal, tmp_path, seed, log):
    rig = HandHeld(seed)
    times, poses = rig.times[::10], rig.cameras @ rig.mount
    header, *columns = POSE_LOGS[log](poses[:, :3, 3], rotation(poses))
    (tmp_path / "camera.txt").write_text(tum(times, rig.cameras))
    path = write(tmp_path / "log.csv", header, times, *columns)
    (sensor,) = fastcal.json("calibrate", tmp_path / "camera.txt", path)["sensors"]
    assert (sensor["kind"], sensor["status"], sensor["held"]) == ("pose", "converged", [])
    assert np.all(np.less(miss(sensor, rig.mount), (0.001, 0.01)))


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("t,x,y,z,rx,ry,rz,Tx_Nm,Ty_Nm,Tz_Nm", "t x y z rx ry rz"),
        ("t,easting,northing,height,tz_name", "t x y z"),
        ("tow,unix_time,x,y,z,roll,pitch,yaw", "_ t x y z roll pitch yaw"),
        ("t,roll,pitch,yaw,rollspeed,pitchspeed,yawspeed", "t roll pitch yaw"),
        ("t,x,y,z,u[m/s],v[m/s],w[m/s]", "t x y z"),
        ("t,linear,angular,v,w", "t _ _ speed yaw_rate"),
        ("t,lat,lon,alt_msl,alt_amsl", "t lat lon alt"),
        ("t,speed,ang,wz", "t speed _ gz"),
        ("t,speed,yaw_rate,altitude,pitch,a,b,c", "t speed yaw_rate"),
        ("t,x_as_seen,y_as_seen,z_as_seen,roll,pitch,yaw", "t x y z roll pitch yaw"),
    ],
)
def test_a_rare_spelling_displaces_no_usual_one(fastcal, tmp_path, header, columns):
    times = np.arange(100) * 0.1
    values = np.sin(times[:, None] + np.arange(header.count(",")))
    values[:, 0] = 1.7e9 + times if "unix" in header else values[:, 0]
    path = write(tmp_path / "log.csv", header, times, values)
    assert f"columns {columns}," in fastcal.json("inspect", path)["streams"][0]["read_as"]


def test_velocities_beside_a_heading_are_no_angles(fastcal, tmp_path):
    car = Car(1)
    lidar = car.write(tmp_path, car.fixes())[0]
    yaw = rotation(car.path).as_euler("xyz")[:, 2]
    path = write(tmp_path / "boat.csv", "t,x,y,z,psi,u,v,w", car.times, car.path[:, :3, 3], yaw, car.fixes())
    assert np.all(np.less(miss(fastcal.json("calibrate", path, lidar)["sensors"][0], LIDAR), (0.02, 0.1)))


@pytest.mark.parametrize(
    ("header", "speed", "rate"),
    [
        ("t,vEgo,yawRate", 1, 180 / np.pi),
        ("t,linear,angular", 1, 1),
        ("t,vx,vth", 1, 1),
        ("t,v,psi_dot", 1, 1),
        ("t,speed[mm/s],yaw_rate[mrad/s]", 1e3, 1e3),
        ("t,speed[knots],angular_vel", 3600 / 1852, 1),
        ("# Time [s]    forward velocity [m/s]    angular velocity[rad/s]", 1, 1),
    ],
)
def test_a_vehicles_speeds_have_many_names(fastcal, tmp_path, header, speed, rate):
    car = Car(2)
    separator = "," if "," in header else " "
    path = write(tmp_path / "base.txt", header, car.times, speed * car.speeds, rate * car.rates, separator=separator)
    (sensor,) = fastcal.json("calibrate", path, car.write(tmp_path, car.fixes())[0])["sensors"]
    assert (sensor["status"], sensor["scale"]) == ("converged", 1.0)
    assert np.all(np.less(miss(sensor, LIDAR), (0.02, 0.1)))


def on_globe(car):
    """In the south and the west."""
    east, north, up = car.fixes().T
    return np.c_[-48 + north / 111_190, -11 + east / 74_625], 500 + up


def sentence(text):
    return f"${text}*{functools.reduce(operator.xor, text.encode()):02X}"


def nmea(car, types):
    places, heights = on_globe(car)
    times, dates = clock(car.times, "%H%M%S.%f"), clock(car.times, "%d%m%y")
    for (lat, lon), height, time, date in zip(-places, heights, times, dates, strict=True):
        place = f"{lat // 1:02.0f}{lat % 1 * 60:010.7f},S,{lon // 1:03.0f}{lon % 1 * 60:010.7f},W"
        sentences = {
            "GGA": f"GNGGA,{time},{place},4,12,0.6,{height - 47:.3f},M,47.0,M,1.0,0000",
            "RMC": f"GNRMC,{time},A,{place},9.7,81.0,{date},,,R",
            "GST": f"GNGST,{time},0.1,0.01,0.01,0.0,0.01,0.01,0.02",
            "HDT": "GNHDT,81.0,T",
        }
        yield from (sentence(sentences[one]) for one in types.split())


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("types", "midnight"), [("GGA GST RMC HDT", EVENING.timestamp()), ("RMC", EVENING.timestamp()), ("GGA", 86370)]
)
def test_nmea_is_an_antenna_on_its_own_clock(fastcal, tmp_path, seed, types, midnight):
    car = Car(seed)
    lidar, gnss = car.write(tmp_path, car.fixes())
    gnss.write_text("".join(f"{i},{line}\r\n" for i, line in enumerate(nmea(car, types))))
    result = fastcal.json("calibrate", lidar, gnss)
    assert_antenna(result["sensors"][0])
    assert result["sensors"][0]["time_offset"] == pytest.approx(-midnight, abs=0.01)
    assert ("heading" in unused(result)) == ("HDT" in types)
    assert result["warnings"] == []


def test_damaged_and_unmeasured_nmea_fixes_are_gaps(fastcal, tmp_path):
    car = Car(1)
    lidar, gnss = car.write(tmp_path, car.fixes())
    lines = list(nmea(car, "GGA"))
    lines[100] = lines[100].replace(",S,", ",N,")
    lines[200] = sentence(lines[200][1:-3].replace(",W,4,", ",W,6,"))
    lines[-1] = lines[-1][:50]
    lines.insert(300, sentence("GNRMC,000000.00,V,,,,,,,060180,,,N"))
    gnss.write_text("\n".join([sentence("GNGGA,,,,,,0,00,99.99,,,,,,"), *lines]))
    result = fastcal.json("calibrate", lidar, gnss)
    assert_antenna(result["sensors"][0])
    assert any("2 samples" in text and "checksum" in text and "line 102" in text for text in result["warnings"])
    assert fastcal.json("inspect", gnss)["streams"][0]["poses"] == len(lines) - 4


def test_a_table_that_keeps_its_sentences_is_a_table(fastcal, tmp_path):
    car = Car(1)
    sentences = [f'"{one}"' for one in nmea(car, "GGA")]
    path = write(tmp_path / "log.csv", "t,x,y,yaw,nmea", car.times, car.fixes(), sentences)
    assert fastcal.json("inspect", path)["streams"][0]["kind"] == "pose"


FIX_LOGS = {
    "rtklib": ("%  GPST   latitude(deg) longitude(deg)  height(m)", lambda t, p, h: (["2304"] * len(t), t, p, h)),
    "u_center": ("time,Lat,Lon,Alt (MSL),Alt (HAE)", lambda t, p, h: (t, p, h - 47, h)),
    "px4": ("time,latitude_deg,longitude_deg,altitude_msl_m", lambda t, p, h: (t, p, h)),
    "letters": ("t,lat,ns,lon,ew,ele", lambda t, p, h: (t, -p[:, 0], ["S"] * len(t), -p[:, 1], ["W"] * len(t), h)),
}


@pytest.mark.parametrize("log", FIX_LOGS)
def test_a_receivers_table_gives_the_same_fixes(fastcal, tmp_path, log):
    car = Car(1)
    places, heights = on_globe(car)
    heights += 0.05 * car.path[:, 0, 3]  # A hill, so that the heights count.
    lidar = car.write(tmp_path, car.fixes())[0]
    header, columns = FIX_LOGS[log]
    separator = "," if "," in header else "  "
    given = write(tmp_path / "given.txt", header, *columns(car.times, places, heights), separator=separator)
    if log == "letters":
        given.write_text(given.read_text().replace("\n", "\n-0.1,,,,,\n", 1))  # It starts with no fix.
    plain = write(tmp_path / "plain.txt", "t,lat,lon,alt", car.times, places, heights)
    found, expected = (fastcal.json("calibrate", lidar, one)["sensors"][0] for one in (given, plain))
    assert found["translation"] == expected["translation"]


def test_single_letters_name_a_map(fastcal, tmp_path):
    car = Car(1)
    lidar, gnss = car.write(tmp_path, car.fixes())
    write(gnss, "time,N,E,H", clock(car.times, "%H:%M:%S.%f"), car.fixes()[:, [1, 0, 2]])
    assert_antenna(fastcal.json("calibrate", lidar, gnss)["sensors"][0])
