<?xml version="1.0" encoding="UTF-8"?>
<!-- Makes Fast DDS send by UDP, and not through shared memory. docs/bridge.md says why. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>udp</transport_id>
      <type>UDPv4</type>
      <receiveBufferSize>2097152</receiveBufferSize>
      <!-- As in the transport that ROS adds after this one when discovery is kept local. -->
      <maxInitialPeersRange>32</maxInitialPeersRange>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="tadef_flight" is_default_profile="true">
    <rtps>
      <userTransports><transport_id>udp</transport_id></userTransports>
      <useBuiltinTransports>false</useBuiltinTransports>
      <!-- ROS may add shared memory all the same, so give others no address in it. -->
      <defaultUnicastLocatorList><locator><udpv4/></locator></defaultUnicastLocatorList>
    </rtps>
  </participant>
  <!-- A lost datagram holds up its topic until the next heartbeat, which by default is in 3 s. -->
  <data_writer profile_name="tadef_flight_writer" is_default_profile="true">
    <times><heartbeatPeriod><sec>0</sec><nanosec>60000000</nanosec></heartbeatPeriod></times>
  </data_writer>
</profiles>
