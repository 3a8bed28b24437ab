find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(ZLIB REQUIRED)
find_package(Iconv REQUIRED)

add_library(saddle_input_file STATIC input/input_file.cpp)
target_include_directories(saddle_input_file PUBLIC .)
target_link_libraries(saddle_input_file PUBLIC ZLIB::ZLIB PRIVATE saddle_own Iconv::Iconv)

add_library(saddle_chart STATIC output/chart.cpp text.cpp)
target_include_directories(saddle_chart PUBLIC .)
target_link_libraries(saddle_chart PRIVATE saddle_own)

# What needs Eigen is one unit, and so has one copy of the readers and the solver.
add_library(saddle_commands OBJECT
  commands/game.cpp commands/lasso.cpp commands/lp.cpp commands/markowitz.cpp
  input/asset_names.cpp input/mandate.cpp input/market.cpp input/rounded_covariance.cpp
  input/source.cpp
  solving/solve_game.cpp solving/solve_lasso.cpp solving/solve_lp.cpp solving/solve_markowitz.cpp
  solving/solve_qp.cpp)
target_link_libraries(saddle_commands PUBLIC saddle_input_file)
saddle_use_solves(saddle_commands)

add_executable(saddle_program main.cpp
  arguments/command_line.cpp arguments/step_rule.cpp solving/interrupt.cpp solving/monitor.cpp
  output/answer.cpp output/csv.cpp output/json.cpp output/output_file.cpp output/plots.cpp
  output/report.cpp output/summary.cpp)
set_target_properties(saddle_program PROPERTIES OUTPUT_NAME saddle)
set_target_properties(saddle_program saddle_commands PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(arguments/command_line.cpp
                            PROPERTIES COMPILE_DEFINITIONS SADDLE_VERSION="${PROJECT_VERSION}")
target_link_libraries(saddle_program PRIVATE saddle_own saddle_commands saddle_chart CLI11::CLI11
                                             nlohmann_json::nlohmann_json)

if(SADDLE_INSTALL)
  install(TARGETS saddle_program)
endif()
