/* A scheduler's dealings with the other workers: their messages, and its reports for GVT. */
#pragma once

#include "kernel/timewarp/scheduler.h"

/* Queues the events that have arrived, carries out the anti-messages, and hands over all that was sent. */
void exchange_messages(struct scheduler *scheduler);

/* Does that, and takes part in the GVT round. Returns false if all workers are to stop at a barrier. */
bool exchange_poll(struct scheduler *scheduler);

/* For an emulated worker with nothing to do: sleeps until mail arrives or the round ends. */
void exchange_await_news(struct scheduler *scheduler);
