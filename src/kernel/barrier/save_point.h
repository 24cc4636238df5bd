/* Saving a run at a barrier, and taking one up in place of INIT. */
#pragma once

#include "kernel/barrier/member.h"

/* Whether this rank's clock says that it is time for --save-every. */
bool save_point_is_due(const struct leader *leader);

/* Whether the run stands where a sequential one would. Only a conservative run may not, and then this sets the time at
 * which it will. All leaders call it together. */
bool save_point_is_reached(struct leader *leader);

/* All leaders call it together. Returns false, after a message, if the last save has had to stay. */
bool save_point_write(struct leader *leader);

/* Every member calls it. */
void save_point_resume(struct member *member);
