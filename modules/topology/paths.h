/* Cheapest paths over obstacles or costs, as the running LP sees the map. No path starts in, crosses or ends in a
 * blocked region. Among equally cheap paths one with the fewest hops wins, so following first hops never loops.
 *
 * The two ends must be different regions. Nothing is kept between calls.
 */
#pragma once

#include <stdint.h>

/* NO_REGION if there is no path. */
uint32_t rewarp_path_first_hop(uint32_t source, uint32_t destination);

/* Stores the regions after `source`, and returns the cost, or -1 if there is no path. */
double rewarp_path_find(uint32_t source, uint32_t destination, unsigned *path);
