/* Writes the code with which stubs answer their commonest requests by themselves, in some twenty instructions: a plain
 * sum to a labelled tally (labels.h), an LP's use of labelled bytes of its own, and a traversal with a precedent. Each
 * leaves the worker's mirror as the listener would. */
#pragma once

#include "tracking/patches.h"

shortcut_writer shortcut_for(const struct patch *patch);
