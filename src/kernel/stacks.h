/* The stacks of the workers that are not main's thread. */
#pragma once

#include <pthread.h>
#include <stdint.h>

/* Ends the process, naming the amount, if a limit on mapped memory leaves no room for so many workers. */
void stacks_expect_room(uint32_t workers);

/* Initialises the attributes for their threads. */
void stacks_choose(pthread_attr_t *attributes, uint32_t workers);
