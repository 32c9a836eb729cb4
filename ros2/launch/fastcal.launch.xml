<launch>
  <arg name="params" default="$(find-pkg-share fastcal_ros)/config/fastcal.yaml" description="The parameter file; config/auto.yaml finds the sensors"/>
  <arg name="use_sim_time" default="false" description="True when playing a bag with its clock"/>
  <node pkg="fastcal_ros" exec="calibrator" name="fastcal" output="screen">
    <param from="$(var params)"/>
    <param name="use_sim_time" value="$(var use_sim_time)"/>
  </node>
</launch>
