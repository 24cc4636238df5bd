/* Signals during a run: crashes of a handler, and handlers that do not return. */
#pragma once

#include <stdbool.h>

/* Installs the handlers, and puts the earlier ones back. A page guard that starts in between goes in front. An event
 * that uses more than `event_timeout` seconds of processor time fails, unless that is 0. */
void signals_start(double event_timeout);
void signals_stop(void);

/* For each thread that runs handlers: a stack for its overflow, and its watchdog. */
void signals_start_thread(void);
void signals_stop_thread(void);

/* For a request from outside any handler. */
void signals_request_stop(void);
bool signals_stop_requested(void);
