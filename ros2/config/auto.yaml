# With no reference and no sensors, the node finds them among the topics once the robot moves.
/**:
  ros__parameters:
    broadcast_tf: false
    # ignore: [/camera/color/image_raw]
