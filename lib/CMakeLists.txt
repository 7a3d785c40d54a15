pkg_check_modules(OPENBLAS REQUIRED IMPORTED_TARGET GLOBAL openblas)
pkg_check_modules(LAPACKE REQUIRED IMPORTED_TARGET GLOBAL lapacke)

add_library(libhbf STATIC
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
  digital/wmmse.c
  kernels/dispatch.c)
set_target_properties(libhbf PROPERTIES OUTPUT_NAME hbf)
target_include_directories(libhbf PUBLIC include PRIVATE .)
target_compile_definitions(libhbf PRIVATE HBF_VERSION="${PROJECT_VERSION}")
target_compile_options(libhbf PRIVATE -fno-math-errno)
target_link_libraries(libhbf PRIVATE hbf_warnings PkgConfig::OPENBLAS PkgConfig::LAPACKE m)

# One source, compiled for each instruction set; dispatch.c chooses among them at run time.
function(hbf_add_kernel name)
  string(TOUPPER ${name} upper)
  add_library(kernel_${name} OBJECT kernels/kernel.c)
  target_include_directories(kernel_${name} PRIVATE include .)
  target_compile_definitions(kernel_${name} PRIVATE KERNEL_${upper} KERNEL_NAME=${name})
  target_compile_options(kernel_${name} PRIVATE -ffp-contract=fast -fno-math-errno ${ARGN})
  target_link_libraries(kernel_${name} PRIVATE hbf_warnings)
  target_sources(libhbf PRIVATE $<TARGET_OBJECTS:kernel_${name}>)
  set_property(SOURCE kernels/dispatch.c APPEND PROPERTY COMPILE_DEFINITIONS HAVE_KERNEL_${upper})
endfunction()

hbf_add_kernel(generic)
if(HBF_TESTS AND NOT CMAKE_CROSSCOMPILING)
  hbf_add_kernel(wide -O1 -Wno-psabi)
endif()
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  hbf_add_kernel(avx2 -mavx2 -mfma)
  hbf_add_kernel(avx512 -mavx512f -mavx512dq -mavx512vl -mfma)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  hbf_add_kernel(neon)
endif()
