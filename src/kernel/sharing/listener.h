/* Answers the stubs of tracking/patches.h: with a grant, or, for a sum that is a tally, with a place for its addend.
 *
 * The load of such a sum gets zero in place of the tally, so what its store leaves is what it has added.
 */
#pragma once

#include "tracking/patches.h"

void listener_answer(struct stub_call *call);
