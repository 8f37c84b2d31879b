<?xml version="1.0" encoding="UTF-8"?>
<!-- fastdds_loopback.xml as Fast DDS 3 spells it, for Kilted and later. -->
<profiles xmlns="http://www.eprosima.com">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>loopback</transport_id>
      <type>UDPv4</type>
      <receiveBufferSize>2097152</receiveBufferSize>
      <maxInitialPeersRange>32</maxInitialPeersRange>
      <interfaceWhiteList><address>127.0.0.1</address></interfaceWhiteList>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="tadef_loopback" is_default_profile="true">
    <rtps>
      <userTransports><transport_id>loopback</transport_id></userTransports>
      <useBuiltinTransports>false</useBuiltinTransports>
      <!-- No multicast: it calls on this machine's other nodes port by port, as ROS's do. -->
      <builtin>
        <metatrafficUnicastLocatorList><locator><udpv4/></locator></metatrafficUnicastLocatorList>
        <initialPeersList>
          <locator><udpv4><address>127.0.0.1</address></udpv4></locator>
        </initialPeersList>
      </builtin>
    </rtps>
  </participant>
  <data_writer profile_name="tadef_loopback_writer" is_default_profile="true">
    <times><heartbeat_period><sec>0</sec><nanosec>60000000</nanosec></heartbeat_period></times>
  </data_writer>
</profiles>
