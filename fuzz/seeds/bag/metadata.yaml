rosbag2_bagfile_information:
  relative_file_paths:
    - bag/bag_0.mcap
    - bag_1.db3.zstd
