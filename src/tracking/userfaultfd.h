/* Protection by userfaultfd, in its two forms. Neither needs privileges. */
#pragma once

#include "tracking/guard.h"

/* Synchronous, from Linux 5.7: a write raises SIGBUS. */
extern const struct guard userfaultfd_guard;

/* Asynchronous, from Linux 6.7: the kernel lets a write through and remembers it for userfaultfd_scan. */
extern const struct guard userfaultfd_scan_guard;

/* Whether the kernel has the asynchronous form. REWARP_TEST_OLD_KERNEL makes it pretend to be Linux 5.7. */
bool userfaultfd_can_scan(void);

/* Marks the pages of the range that were written, and protects them again. */
void userfaultfd_scan(char *start, size_t size);
