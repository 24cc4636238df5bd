/* The rule of --check for thread-local variables: a call of the model may use them as scratch, but must not read what
 * another has left there, as that one may have run on another thread. */
#pragma once

#include "kernel/model/check/trial.h"

void locals_start(void);
void locals_stop(void);

void locals_begin_trial(void);

/* In the real run. */
void locals_use(const void *address, size_t size, enum access access, const void *instruction);

/* A hash of the bytes that the real run wrote, as they are now. They are not put back for a rehearsal, so an update
 * such as `count++`, which counts as a plain write, gives another hash each time. */
uint64_t locals_hash(void);
_Noreturn void locals_refuse_update(void);
