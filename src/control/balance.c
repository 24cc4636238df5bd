#include "control/balance.h"

#include <math.h>
#include <string.h>

static const double tolerated_share = 0.01, prices_before_move = 2;
static const double least_caution = 0.03, most_caution = 1;

uint32_t balance_block_shift(uint32_t lps)
{
	uint32_t shift = 0;
	while(lps && (lps - 1) >> shift >= BALANCE_BLOCKS)
		shift++;
	return shift;
}

void balance_start(struct balance *balance, uint32_t lps)
{
	*balance = (struct balance){.lps = lps, .block_shift = balance_block_shift(lps)};
}

static uint32_t blocks_before(const struct balance *balance, uint32_t lp)
{
	return lp ? ((lp - 1) >> balance->block_shift) + 1 : 0;
}

static double work_between(const struct balance *balance, uint32_t start, uint32_t end)
{
	double work = 0;
	for(uint32_t block = blocks_before(balance, start); block < blocks_before(balance, end); block++)
		work += balance->work[block];
	return work;
}

void balance_divide(const struct balance *balance, uint32_t workers, uint32_t *starts)
{
	/* A trace of work for every block spreads idle LPs evenly. */
	const uint32_t blocks = blocks_before(balance, balance->lps);
	const double measured = work_between(balance, 0, balance->lps);
	const double trace = measured > 0 ? 0.001 * measured / blocks : 1;
	double left = measured + trace * blocks;
	for(uint32_t worker = 0, block = 0; worker < workers; worker++) {
		starts[worker] = block < blocks ? block << balance->block_shift : balance->lps;
		const double share = left / (workers - worker);
		double taken = 0;
		for(; block < blocks && (!taken || taken + (balance->work[block] + trace) / 2 <= share); block++)
			taken += balance->work[block] + trace;
		left -= taken;
	}
	starts[workers] = balance->lps;
}

double balance_heaviest(const struct balance *balance, uint32_t workers, const uint32_t *starts)
{
	double heaviest = 0;
	for(uint32_t worker = 0; worker < workers; worker++)
		heaviest = fmax(heaviest, work_between(balance, starts[worker], starts[worker + 1]));
	return heaviest;
}

static double gain_over(const struct balance *balance, uint32_t workers, const uint32_t *starts, double heaviest)
{
	return starts[workers] == balance->lps ? heaviest - balance_heaviest(balance, workers, starts) : 0;
}

static void judge_move(struct balance *balance, uint32_t workers, double heaviest)
{
	if(!balance->former[workers])
		return;
	const bool has_helped = gain_over(balance, workers, balance->former, heaviest) < -tolerated_share * heaviest;
	balance->caution = has_helped ? balance->caution / 2 : fmin(2 * balance->caution + least_caution, most_caution);
	balance->former[workers] = 0;
}

/* Any period has a division that would have suited it, so a proposal is judged by the period after its own. LPs move
 * when staying has cost more than moving would, and later if the last moves were in vain. */
bool balance_decide(struct balance *balance, uint32_t workers, const uint32_t *present, double price)
{
	const double heaviest = balance_heaviest(balance, workers, present);
	const double gain = gain_over(balance, workers, balance->proposal, heaviest);
	judge_move(balance, workers, heaviest);
	balance->regret = fmax(balance->regret + gain - tolerated_share * heaviest, 0);
	balance_divide(balance, workers, balance->proposal);
	if(balance->regret <= prices_before_move * price + balance->caution * heaviest)
		return false;
	balance->regret = 0;
	memcpy(balance->former, present, (workers + 1) * sizeof *present);
	return true;
}

void balance_forget(struct balance *balance)
{
	memset(balance->proposal, 0, sizeof balance->proposal);
	memset(balance->former, 0, sizeof balance->former);
	balance->regret = 0;
}
