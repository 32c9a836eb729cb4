/**:
  ros__parameters:
    reference: front
    sensors: [rear]
    inputs:
      front:
        topic: /front/odom
      rear:
        topic: /rear/odom
        # frame: rear_camera_link
        # guess: [-1.0, 0.0, 0.15, 0.0, 0.0, 3.14]  # x y z roll pitch yaw, or x y z qx qy qz qw
    broadcast_tf: false  # A frame may have only one parent: first take the sensor out of your URDF.
    # state_file: /var/lib/robot/fastcal.state
    # options:
    #   max_delay_s: 5.0
