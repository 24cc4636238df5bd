#include "rewriter/instrument.h"

#include "alloc/cards.h"

/* A size beyond this is more likely garbage than a store worth marking card by card. */
enum { LONGEST_RANGE = 1 << 27 };

void emit_unseen_write(struct emitter *emitter)
{
	emit_thread_local(emitter, REX, MOVE_BYTE, 0, emitter->unseen_write, 0);
	EMIT(emitter, 1);
}

static void emit_set_byte(struct emitter *emitter, unsigned spare, int32_t displacement)
{
	emit_with_address(emitter, REX, MOVE_BYTE, 0,
	                  &(struct address){spare, NO_REGISTER, .displacement = displacement}, NULL);
	EMIT(emitter, 1);
}

static void emit_card(struct emitter *emitter, unsigned spare, const struct address *address,
                      const struct relocation *relocation)
{
	emit_with_address(emitter, REX_WIDE, LOAD_ADDRESS, spare, address, relocation);
	emit_shift(emitter, REX_WIDE, SHIFT_RIGHT, spare, CARD_SHIFT);
	EMIT(emitter, PREFIX_GS, PREFIX_ADDRESS_32);
	emit_set_byte(emitter, spare, 0);
}

/* The sequence that alloc/cards.h describes. */
static void emit_mark(struct emitter *emitter, unsigned spare, const struct mark *mark)
{
	emit_card(emitter, spare, &mark->address, mark->relocation);
	emit_shift(emitter, REX, SHIFT_RIGHT, spare, CARD_SHIFT);
	EMIT(emitter, PREFIX_GS);
	emit_set_byte(emitter, spare, -SUMMARY_BYTES);
	if(mark->size > 1) {
		struct address last_byte = mark->address;
		last_byte.displacement += mark->size - 1;
		emit_card(emitter, spare, &last_byte, mark->relocation);
	}
}

void emit_marks(struct emitter *emitter, const struct mark *marks, register_set live)
{
	const struct loan loan = borrow(emitter, 1, live, registers_of_marks(marks));
	for(const struct mark *mark = marks; mark; mark = mark->next)
		emit_mark(emitter, loan.registers[0], mark);
	give_back(emitter, &loan);
}

/* Walks down from the last byte a card at a time, then marks the first. */
static void emit_range_loop(struct emitter *emitter, const struct address *start, unsigned spare, unsigned left)
{
	const size_t loop = emitter->code->bytes.count;
	emit_with_address(emitter, REX_WIDE, LOAD_ADDRESS, spare, start, NULL);
	emit_mark(emitter, spare, &(struct mark){.address = {spare, left, 1, .displacement = -1}, .size = 1});
	EMIT(emitter, REX_WIDE | is_extended(left), 0x83, modrm(3, 5, left), CARD_SIZE); /* sub */
	EMIT(emitter, 0x7f, loop - (emitter->code->bytes.count + 2));                    /* jg */
	emit_mark(emitter, spare, &(struct mark){.address = *start, .size = 1});
}

void emit_range_marks(struct emitter *emitter, const struct range *range, register_set live)
{
	const struct loan loan = borrow(emitter, 2, live, registers_of_range(range));
	const unsigned size = loan.registers[1];
	emit_size_of_range(emitter, size, range);
	EMIT(emitter, REX_WIDE | is_extended(size), 0x81, modrm(3, 7, size)); /* cmp */
	append_number(&emitter->code->bytes, LONGEST_RANGE, 4);
	const size_t if_short = emit_jump_ahead(emitter, 0x76);
	emit_unseen_write(emitter);
	const size_t to_end = emit_jump_ahead(emitter, SHORT_JUMP);
	land_jump(emitter, if_short);
	emit_range_loop(emitter, &range->address, loan.registers[0], size);
	land_jump(emitter, to_end);
	give_back(emitter, &loan);
}
