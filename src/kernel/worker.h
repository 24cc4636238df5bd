/* A worker is a thread that runs the events of the LPs that it owns. */
#pragma once

/* The whole life of one: INIT, events and barriers, and the end. The argument is its `struct member`. */
void *worker_main(void *argument);
