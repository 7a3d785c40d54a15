# The manual as it is installed, and the manual pages.
set(script ${HBF_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR})
file(GLOB chapters CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/*.md)

add_custom_command(OUTPUT doc/README.md
  COMMAND ${CMAKE_COMMAND} -E rm -rf doc
  COMMAND ${script}/relink.py ${PROJECT_SOURCE_DIR} doc ${examples}
  DEPENDS relink.py ${PROJECT_SOURCE_DIR}/README.md ${chapters} ${examples} VERBATIM)
add_custom_target(hbf_manual ALL DEPENDS doc/README.md)
install(DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/doc/ TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs TYPE DOC PATTERN *.md EXCLUDE)

# The pages come from the programs' --help, so the programs must run here.
if(CMAKE_CROSSCOMPILING OR HBF_SANITIZE)
  message(STATUS "hbf: no manual pages in a cross or sanitizer build")
  return()
endif()

set(pages hbf.1 hbfd.conf.5 hbfd.8)
foreach(page ${pages})
  add_custom_command(OUTPUT ${page}
    COMMAND ${script}/pages.py ${CMAKE_CURRENT_SOURCE_DIR}/${page}.in ${page}
      $<TARGET_FILE:hbf> $<TARGET_FILE:hbfd> ${PROJECT_SOURCE_DIR}/docs/configuration.md
    DEPENDS hbf hbfd ${page}.in pages.py roff.py ${PROJECT_SOURCE_DIR}/docs/configuration.md
    VERBATIM)
  string(REGEX MATCH "[0-9]$" section ${page})
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${page}
    DESTINATION ${CMAKE_INSTALL_MANDIR}/man${section})
endforeach()
add_custom_target(hbf_manual_pages ALL DEPENDS ${pages})
