# hbf_add_public_library(NAME FILE OBJECT_LIBRARY...) makes the targets hbf::NAME, which is
# libFILE.so, and hbf::NAME_static, which is libFILE.a. Their headers are in the caller's include/.
function(hbf_add_public_library name file)
  # objcopy cannot hide a symbol in the compiler's intermediate code.
  foreach(part ${ARGN})
    set_target_properties(${part} PROPERTIES INTERPROCEDURAL_OPTIMIZATION OFF)
    target_compile_options(${part} PRIVATE -fno-lto)
    list(APPEND objects $<TARGET_OBJECTS:${part}>)
  endforeach()

  # Visibility means nothing in an archive, so its objects are joined into one, in which all but the
  # public symbols are made local. They then cannot collide with a program's own.
  set(joined ${CMAKE_CURRENT_BINARY_DIR}/${file}.o)
  add_custom_command(OUTPUT ${joined}
    COMMAND ${CMAKE_LINKER} -r -o ${joined} ${objects}
    COMMAND ${CMAKE_OBJCOPY} --localize-hidden ${joined}
    DEPENDS ${ARGN} ${objects} COMMAND_EXPAND_LISTS VERBATIM)

  add_library(${file}_static STATIC ${joined})
  add_library(${file}_shared SHARED ${objects})
  set_target_properties(${file}_static PROPERTIES EXPORT_NAME ${name}_static)
  set_target_properties(${file}_shared PROPERTIES EXPORT_NAME ${name}
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
  add_library(hbf::${name}_static ALIAS ${file}_static)
  add_library(hbf::${name} ALIAS ${file}_shared)
  foreach(target ${file}_static ${file}_shared)
    set_target_properties(${target} PROPERTIES OUTPUT_NAME ${file} LINKER_LANGUAGE C)
    target_include_directories(${target} INTERFACE
      $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
    target_link_libraries(${target} PRIVATE m)
  endforeach()

  if(HBF_INSTALL)
    install(TARGETS ${file}_static ${file}_shared EXPORT hbf
      INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
    install(DIRECTORY include/hbf TYPE INCLUDE)
  endif()
endfunction()
