saddle_add_tests(saddle_program_tests .)
target_link_libraries(saddle_program_tests PRIVATE saddle_input_file)

file(GLOB scripts CONFIGURE_DEPENDS *_test.py)
foreach(script IN LISTS scripts)
  get_filename_component(stem ${script} NAME_WE)
  add_test(NAME program_${stem}
           COMMAND ${CMAKE_COMMAND} -E env SADDLE_PROGRAM=$<TARGET_FILE:saddle_program>
                   ${Python3_EXECUTABLE} -B ${script})
endforeach()
