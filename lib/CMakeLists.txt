pkg_check_modules(OPENBLAS REQUIRED IMPORTED_TARGET GLOBAL openblas)
pkg_check_modules(LAPACKE REQUIRED IMPORTED_TARGET GLOBAL lapacke)

add_library(hbf_objects OBJECT
  analog/analog.c
  analog/captured.c
  analog/climb.c
  analog/eigen.c
  analog/grid.c
  analog/objective.c
  analog/search.c
  analog/shares.c
  analog/start.c
  analog/subspace.c
  analog/tracker.c
  analog/wiring.c
  baselines/baseline.c
  baselines/fc.c
  baselines/hui.c
  baselines/hui_cost.c
  baselines/omp.c
  baselines/problem.c
  baselines/zero_forcing.c
  channel/channel.c
  core/arena.c
  core/array.c
  core/block.c
  core/calibration.c
  core/common.c
  core/power.c
  core/random.c
  core/setting.c
  core/small.c
  core/whitening.c
  digital/digital.c
  digital/errors.c
  digital/oracle.c
  digital/rate.c
  digital/saa.c
  digital/selection.c
  digital/wmmse.c)
target_include_directories(hbf_objects PRIVATE include .)
target_compile_definitions(hbf_objects PRIVATE HBF_VERSION="${PROJECT_VERSION}")
target_compile_options(hbf_objects PRIVATE -fno-math-errno)
target_link_libraries(hbf_objects PRIVATE hbf_warnings PkgConfig::OPENBLAS PkgConfig::LAPACKE)
set(parts hbf_objects)

# One source, compiled for each instruction set; dispatch.c chooses among them at run time.
macro(hbf_add_kernel name)
  string(TOUPPER ${name} upper)
  add_library(hbf_kernel_${name} OBJECT kernels/kernel.c)
  target_include_directories(hbf_kernel_${name} PRIVATE include .)
  target_compile_definitions(hbf_kernel_${name} PRIVATE KERNEL_${upper} KERNEL_NAME=${name})
  target_compile_options(hbf_kernel_${name} PRIVATE -ffp-contract=fast -fno-math-errno ${ARGN})
  target_link_libraries(hbf_kernel_${name} PRIVATE hbf_warnings)
  list(APPEND parts hbf_kernel_${name})
  list(APPEND kernels HAVE_KERNEL_${upper})
endmacro()

hbf_add_kernel(generic)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  hbf_add_kernel(avx2 -mavx2 -mfma)
  hbf_add_kernel(avx512 -mavx512f -mavx512dq -mavx512vl -mfma)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  hbf_add_kernel(neon)
endif()

add_library(hbf_dispatch OBJECT kernels/dispatch.c)
target_include_directories(hbf_dispatch PRIVATE include .)
target_compile_definitions(hbf_dispatch PRIVATE ${kernels})
target_link_libraries(hbf_dispatch PRIVATE hbf_warnings)

hbf_add_public_library(hbf hbf ${parts} hbf_dispatch)
target_link_libraries(hbf_shared PRIVATE PkgConfig::OPENBLAS PkgConfig::LAPACKE)
target_link_libraries(hbf_static PRIVATE
  "$<BUILD_INTERFACE:PkgConfig::OPENBLAS;PkgConfig::LAPACKE>"
  $<INSTALL_INTERFACE:PkgConfig::HBF_ALGEBRA>)
add_library(libhbf ALIAS hbf_static)

# For the library's own tests: its private symbols are in reach, and it has one more kernel.
if(HBF_TESTS)
  if(NOT CMAKE_CROSSCOMPILING)
    hbf_add_kernel(wide -O1 -Wno-psabi)
  endif()
  list(TRANSFORM parts REPLACE ".+" "$<TARGET_OBJECTS:\\0>")
  add_library(hbf_internals STATIC kernels/dispatch.c ${parts})
  target_include_directories(hbf_internals PUBLIC include .)
  target_compile_definitions(hbf_internals PRIVATE ${kernels})
  target_link_libraries(hbf_internals PUBLIC PkgConfig::OPENBLAS PkgConfig::LAPACKE m)
endif()
