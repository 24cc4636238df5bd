#include "rewriter/undoable.h"

#include "rewriter/sites.h"

enum { WORD = sizeof(uint64_t), MOVE_NUMBER_TO_MEMORY = 0xc7, EXTEND_BYTE = 0x0fb6, EXTEND_TWO_BYTES = 0x0fb7 };

/* The entries that are being written. */
struct pen {
	unsigned cursor, value; /* registers */
	int32_t offset;         /* from the cursor */
};

static void emit_at_cursor(struct emitter *emitter, uint8_t rex, uint8_t opcode, unsigned field, const struct pen *pen,
                           int32_t offset)
{
	const struct address address = {pen->cursor, NO_REGISTER, .displacement = pen->offset + offset};
	emit_with_address(emitter, rex, opcode, field, &address, NULL);
}

static void emit_copy(struct emitter *emitter, const struct pen *pen, const struct mark *save, int32_t offset)
{
	const uint16_t load = save->size == 1 ? EXTEND_BYTE : save->size == 2 ? EXTEND_TWO_BYTES : MOVE_FROM_MEMORY;
	struct address address = save->address;
	address.displacement += offset;
	const size_t start = emitter->code->bytes.count;
	emit_with_address(emitter, save->size < WORD ? REX : REX_WIDE, load, pen->value, &address, save->relocation);
	end_save_site(emitter, start, save->size < WORD ? save->size : WORD,
	              address_registers(&address) | SET_OF(pen->value));
	emit_at_cursor(emitter, REX_WIDE, MOVE_TO_MEMORY, pen->value, pen, offset);
}

static void emit_entry(struct emitter *emitter, struct pen *pen, const struct mark *save)
{
	const int32_t size = (int32_t)save->size;
	for(int32_t offset = 0; offset + WORD < size; offset += WORD)
		emit_copy(emitter, pen, save, offset);
	emit_copy(emitter, pen, save, size < WORD ? 0 : size - WORD);
	pen->offset += (int32_t)round_up(size, WORD);

	emit_with_address(emitter, REX_WIDE, LOAD_ADDRESS, pen->value, &save->address, save->relocation);
	emit_at_cursor(emitter, REX_WIDE, MOVE_TO_MEMORY, pen->value, pen, 0);
	EMIT(emitter, PREFIX_OPERAND_16);
	emit_at_cursor(emitter, REX, MOVE_NUMBER_TO_MEMORY, 0, pen, UNDO_SIZE_SHIFT / 8);
	append_number(&emitter->code->bytes, UNDO_TAG | size, 2);
	pen->offset += WORD;
}

/* As many of the saves as one look at the limit allows. Returns the rest. */
static const struct mark *emit_entries(struct emitter *emitter, const struct loan *loan, const struct mark *saves,
                                       detour_list *detours)
{
	struct pen pen = {loan->registers[0], loan->registers[1], 0};
	const size_t start = emitter->code->bytes.count;
	emit_thread_local(emitter, REX_WIDE, MOVE_FROM_MEMORY, pen.cursor, emitter->undo,
	                  offsetof(struct undo_log, cursor));
	emit_thread_local(emitter, REX_WIDE, COMPARE_WITH, pen.cursor, emitter->undo, offsetof(struct undo_log, limit));
	EMIT(emitter, 0x0f, LONG_BRANCH | IF_NOT_BELOW, 0, 0, 0, 0);
	APPEND(*detours, {NULL, pen.cursor, emitter->code->bytes.count, start});

	for(; saves && pen.offset + CARD_SIZE + WORD <= UNDO_SLACK; saves = saves->next)
		emit_entry(emitter, &pen, saves);
	emit_at_cursor(emitter, REX_WIDE, LOAD_ADDRESS, pen.cursor, &pen, 0);
	emit_thread_local(emitter, REX_WIDE, MOVE_TO_MEMORY, pen.cursor, emitter->undo,
	                  offsetof(struct undo_log, cursor));
	return saves;
}

void emit_saves(struct emitter *emitter, const struct mark *saves, register_set live, detour_list *detours)
{
	const struct loan loan = borrow(emitter, 2, live, registers_of_marks(saves));
	while(saves)
		saves = emit_entries(emitter, &loan, saves, detours);
	give_back(emitter, &loan);
}
