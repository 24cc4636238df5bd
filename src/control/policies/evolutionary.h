/* The mutation step of the `evolutionary` policy, apart from its measurements and its source of random bits. */
#pragma once

#include <stdint.h>

/* A gene is the mode above an index into the table of intervals. */
enum { GENE_INTERVAL = 0x0f, GENE_INCREMENTAL = 0x10, GENE_BITS = GENE_INCREMENTAL | GENE_INTERVAL };

struct lineage {
	uint8_t gene; /* on trial */
	uint8_t kept_gene;
	float kept_reward; /* 0 in the first generation */
};

/* Ends the trial of `gene` and replaces it. A change of reward is significant beyond the fraction `threshold`. */
void lineage_evolve(struct lineage *lineage, double reward, double threshold, uint8_t random_gene);
