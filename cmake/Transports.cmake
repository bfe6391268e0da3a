# What the transports link against.
if(GAUGECTL_WITH_FTDI)
  target_link_libraries(gauge_objects PUBLIC PkgConfig::ftdi)
endif()
