find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(ZLIB REQUIRED)
find_package(Iconv REQUIRED)

add_library(saddle_input_file STATIC input_file.cpp)
target_include_directories(saddle_input_file PUBLIC .)
target_link_libraries(saddle_input_file PUBLIC ZLIB::ZLIB PRIVATE saddle_own Iconv::Iconv)

# Each solver is a unit of its own, being slow to compile. The commands share one unit, and so one
# copy of the readers. What needs neither Eigen nor CLI11 shares another.
set(solvers solve_game.cpp solve_lasso.cpp solve_lp.cpp solve_markowitz.cpp)
set(commands game.cpp lasso.cpp lp.cpp market.cpp markowitz.cpp source.cpp)
set(plain answer.cpp chart.cpp csv.cpp interrupt.cpp json.cpp main.cpp monitor.cpp output_file.cpp
          plots.cpp report.cpp step_rule.cpp summary.cpp text.cpp)

add_executable(saddle_program command_line.cpp ${solvers} ${commands} ${plain})
set_target_properties(saddle_program PROPERTIES OUTPUT_NAME saddle UNITY_BUILD ON
                                                UNITY_BUILD_MODE GROUP)
set_source_files_properties(${commands} PROPERTIES UNITY_GROUP commands)
set_source_files_properties(${plain} PROPERTIES UNITY_GROUP plain)
set_source_files_properties(command_line.cpp PROPERTIES COMPILE_DEFINITIONS
                                                        SADDLE_VERSION="${PROJECT_VERSION}")
target_link_libraries(saddle_program PRIVATE saddle_own saddle_input_file CLI11::CLI11
                                             nlohmann_json::nlohmann_json)

if(SADDLE_INSTALL)
  install(TARGETS saddle_program)
endif()
