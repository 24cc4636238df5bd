/* A *label* on four aligned bytes of a master sums up their claim (claims.h), so that a shortcut can check it with one
 * comparison. Claims only grow, so a label holds until they are dropped, and the labels are zeroed with them. */
#pragma once

#include "tracking/hidden.h"
#include "tracking/sites.h"

typedef uint32_t __attribute__((may_alias)) claim_label;

enum { LABEL_BYTES = sizeof(claim_label) };

/* The LP may change the bytes, and no other may use them. */
static inline claim_label private_label(uint32_t lp)
{
	return lp + 1;
}

/* A tally of such a number begins there. No run has so many LPs. */
static inline claim_label tally_label(enum number number)
{
	return UINT32_MAX - number;
}

/* Whether it is one number, which is stored once and goes nowhere else. */
static inline bool is_plain_sum(const struct site *load)
{
	return load->width >= LABEL_BYTES && load->width == number_bytes(load->number) && !load->is_stepwise &&
	       !load->has_uses && !load->goes_on;
}

/* The page must have been noted as changed. A needless store would take the line from other workers. */
static inline void label_units(const struct zone *zone, size_t offset, size_t size, claim_label value)
{
	volatile claim_label *labels = (volatile claim_label *)(zone->master + zone->to_label + offset);
	for(size_t i = 0; offset % LABEL_BYTES == 0 && i < size / LABEL_BYTES; i++)
		if(labels[i] != value)
			labels[i] = value;
}
