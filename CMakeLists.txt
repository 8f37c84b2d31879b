cmake_minimum_required(VERSION 3.21)
project(tadef_ros)

option(TADEF_MESSAGES_ONLY "Build only msg/, for an installation made with pip" OFF)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(std_msgs REQUIRED)

if(TADEF_MESSAGES_ONLY)
  # Python needs only the C type supports, and the C++ ones are slow to build.
  list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "_cpp:")
endif()
file(GLOB messages RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS msg/*.msg)
rosidl_generate_interfaces(${PROJECT_NAME} ${messages} DEPENDENCIES builtin_interfaces std_msgs)
ament_export_dependencies(rosidl_default_runtime)

# The ROS wheels on PyPI name include folders of the machine that built them.
get_directory_property(imported_targets IMPORTED_TARGETS)
foreach(target ${imported_targets})
  get_target_property(folders ${target} INTERFACE_INCLUDE_DIRECTORIES)
  foreach(folder ${folders})
    if(IS_ABSOLUTE "${folder}" AND NOT EXISTS "${folder}")
      list(REMOVE_ITEM folders "${folder}")
      set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${folders}")
    endif()
  endforeach()
endforeach()

if(NOT TADEF_MESSAGES_ONLY)
  # rosidl has installed a Python package of this name, with an empty __init__.py and msg/.
  # ament_python_install_package would clash with it, so the rest goes in beside them.
  configure_file(tadef_ros/__init__.py rosidl_generator_py/${PROJECT_NAME}/__init__.py COPYONLY)
  ament_get_python_install_dir(python_dir)
  file(GLOB_RECURSE sources RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS
    tadef_ros/*.py tadef_ros/*.html tadef_ros/*.js tadef_ros/*.css)
  list(FILTER sources EXCLUDE REGEX "^tadef_ros/(__init__.py|msg/)")
  foreach(source ${sources})
    get_filename_component(folder ${source} DIRECTORY)
    install(FILES ${source} DESTINATION ${python_dir}/${folder})
  endforeach()
  install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME})

  # One small program for each node, and tadef itself, run by the Python that built the messages.
  function(install_program name module arguments)
    set(program ${PROJECT_BINARY_DIR}/programs/${name})
    file(WRITE ${program} "#!${Python3_EXECUTABLE}\nfrom ${module} import main\n\nmain(${arguments})\n")
    file(CHMOD ${program} PERMISSIONS
      OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
    foreach(destination lib/${PROJECT_NAME} ${ARGN})
      install(PROGRAMS ${program} DESTINATION ${destination})
    endforeach()
  endfunction()
  foreach(node evader defender pursuer simulator recorder viewer player referee bridge rotorpy_plant)
    install_program(${node} tadef_ros.nodes.runtime.entry "'${node}'")
  endforeach()
  install_program(tadef tadef_ros.cli.main "" bin)

  if(BUILD_TESTING)
    find_package(ament_cmake_pytest REQUIRED)
    ament_add_pytest_test(pytest test TIMEOUT 2400 WORKING_DIRECTORY ${PROJECT_BINARY_DIR}
      APPEND_ENV PYTHONPATH=${PROJECT_SOURCE_DIR}/test)
  endif()
endif()

ament_package()
