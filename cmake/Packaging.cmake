include(CMakePackageConfigHelpers)

set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/CornerMG)
file(RELATIVE_PATH program_to_library /${CMAKE_INSTALL_BINDIR} /${CMAKE_INSTALL_LIBDIR})
set_target_properties(cornermg_program PROPERTIES INSTALL_RPATH $ORIGIN/${program_to_library})
configure_file(cmake/CornerMGConfig.cmake.in CornerMGConfig.cmake @ONLY)
write_basic_package_version_file(CornerMGConfigVersion.cmake COMPATIBILITY AnyNewerVersion)

list(TRANSFORM CORNERMG_FLAVORS PREPEND cornermg_ OUTPUT_VARIABLE libraries)
# The installed files must find a deal.II that is outside the system's folders.
set_target_properties(${libraries} cornermg_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS ${libraries} cornermg_program EXPORT CornerMG)
install(EXPORT CornerMG NAMESPACE CornerMG:: FILE CornerMGTargets.cmake
  DESTINATION ${package_directory})
install(FILES cmake/DealII.cmake cmake/Flavors.cmake ${PROJECT_BINARY_DIR}/CornerMGConfig.cmake
  ${PROJECT_BINARY_DIR}/CornerMGConfigVersion.cmake DESTINATION ${package_directory})
install(DIRECTORY include/cornermg include/compat/cornermg TYPE INCLUDE)
set(documents ${CMAKE_INSTALL_DATADIR}/doc/cornermg)
install(FILES README.md DESTINATION ${documents})
install(DIRECTORY docs parameter_files tutorials DESTINATION ${documents})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME cornermg)
set(CPACK_PACKAGE_CONTACT "The CornerMG authors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
# The names of library packages change between releases, so dpkg-shlibdeps looks them up.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
if(DEAL_II_PATH STREQUAL "/usr")
  set(CPACK_DEBIAN_PACKAGE_DEPENDS libdeal.ii-dev)
endif()
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libopenblas-dev)
include(CPack)
