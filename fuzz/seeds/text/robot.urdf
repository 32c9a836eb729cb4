<robot name="r"><joint name="j" type="fixed"><parent link="a"/><child link="b"/><origin xyz="1 2 3" rpy="0 0 1"/></joint></robot>
