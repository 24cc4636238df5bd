noinst_LIBRARIES = libsteps.a
libsteps_a_SOURCES = steps.c
bin_PROGRAMS = walk answers
walk_SOURCES = walk.cc
answers_SOURCES = answers.c
LDADD = libsteps.a
