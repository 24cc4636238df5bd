#include "kernel/sharing/subtotals.h"

static void add_to_master(const struct subtotal *subtotal)
{
	if(subtotal->number == INTEGER_8)
		__atomic_fetch_add((uint8_t *)subtotal->address, subtotal->sum, __ATOMIC_RELAXED);
	else if(subtotal->number == INTEGER_16)
		__atomic_fetch_add((uint16_t *)subtotal->address, subtotal->sum, __ATOMIC_RELAXED);
	else if(subtotal->number == INTEGER_32)
		__atomic_fetch_add((uint32_t *)subtotal->address, subtotal->sum, __ATOMIC_RELAXED);
	else if(subtotal->number == INTEGER_64)
		__atomic_fetch_add((uint64_t *)subtotal->address, subtotal->sum, __ATOMIC_RELAXED);
}

void subtotals_evict(struct subtotals *subtotals, struct subtotal *slot, char *address, enum number number)
{
	add_to_master(slot);
	*slot = (struct subtotal){address, 0, number};
	subtotals->is_used = true;
}

void subtotals_add_each(struct subtotals *subtotals, const struct update *update, int sign)
{
	const loose_word *words = (const loose_word *)update_bytes(update);
	for(size_t done = 0; done < update->size; done += number_bytes(update->number))
		subtotals_add_one(subtotals, update->address + done, update->number,
		                  sign * (words[done / sizeof *words] >> done % sizeof *words * 8));
}

void subtotals_flush(struct subtotals *subtotals)
{
	for(struct subtotal *slot = subtotals->slots; subtotals->is_used && slot < subtotals->slots + SUBTOTALS; slot++)
		if(slot->address)
			subtotals_evict(subtotals, slot, NULL, NO_NUMBER);
	subtotals->is_used = false;
}
