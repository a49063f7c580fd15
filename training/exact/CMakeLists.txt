add_executable(fit_exact fit.cpp)
ondelet_configure(fit_exact)
target_link_libraries(fit_exact PRIVATE ondelet)
