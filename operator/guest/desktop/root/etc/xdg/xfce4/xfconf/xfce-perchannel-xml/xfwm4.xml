<?xml version="1.0" encoding="UTF-8"?>
<channel name="xfwm4" version="1.0">
  <property name="general" type="empty">
    <property name="theme" type="string" value="Default"/>
    <property name="button_layout" type="string" value="O|HMC"/>
    <property name="workspace_count" type="int" value="1"/>
    <property name="placement_ratio" type="int" value="60"/>
    <!-- Shadows and transparency cost the guest's CPU, and traffic. -->
    <property name="use_compositing" type="bool" value="false"/>
  </property>
</channel>
