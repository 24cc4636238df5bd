/* mpirun and mpiexec give standard input to rank 0 only. Another rank finds its end at once, and the run says so. */
#pragma once

#include "kernel/transport/transport.h"

/* All ranks call it together. It warns, once in a process, if a rank has tried to read an input that it lacks. */
void standard_input_check(struct transport *transport);
