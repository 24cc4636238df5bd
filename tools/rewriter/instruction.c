#include "rewriter/instruction.h"
#include "rewriter/encoding.h"
#include "rewriter/semantics.h"

#include <capstone.h>
#include <libelf.h>
#include <string.h>

enum {
	MOVE_AT_LONG_ADDRESS = 0xa0, /* and the next three opcodes */
	MEANINGS = 1 << 13,          /* several times as many as there are names */
};

struct meaning {
	const char *name;
	struct semantics semantics[2]; /* without and with a vector operand */
};

struct decoder {
	csh capstone;
	cs_insn *decoded;
	uint8_t registers[X86_REG_ENDING];
	struct meaning meanings[MEANINGS]; /* a hash table */
};

static void number_registers(struct decoder *decoder)
{
	static const x86_reg aliases[][5] = {
	    [RAX] = {X86_REG_RAX, X86_REG_EAX, X86_REG_AX, X86_REG_AL, X86_REG_AH},
	    [RCX] = {X86_REG_RCX, X86_REG_ECX, X86_REG_CX, X86_REG_CL, X86_REG_CH},
	    [RDX] = {X86_REG_RDX, X86_REG_EDX, X86_REG_DX, X86_REG_DL, X86_REG_DH},
	    [RBX] = {X86_REG_RBX, X86_REG_EBX, X86_REG_BX, X86_REG_BL, X86_REG_BH},
	    [RSP] = {X86_REG_RSP, X86_REG_ESP, X86_REG_SP, X86_REG_SPL},
	    [RBP] = {X86_REG_RBP, X86_REG_EBP, X86_REG_BP, X86_REG_BPL},
	    [RSI] = {X86_REG_RSI, X86_REG_ESI, X86_REG_SI, X86_REG_SIL},
	    [RDI] = {X86_REG_RDI, X86_REG_EDI, X86_REG_DI, X86_REG_DIL},
	};
	static const x86_reg numbered[] = {X86_REG_R8, X86_REG_R8D, X86_REG_R8W, X86_REG_R8B};

	memset(decoder->registers, NO_REGISTER, sizeof decoder->registers);
	for(unsigned number = 0; number < R8; number++) {
		for(size_t i = 0; i < COUNT_OF(*aliases); i++)
			decoder->registers[aliases[number][i]] = number;
		for(size_t i = 0; i < COUNT_OF(numbered); i++)
			decoder->registers[numbered[i] + number] = R8 + number;
	}
	decoder->registers[X86_REG_INVALID] = NO_REGISTER;
}

static struct decoder *the_decoder(void)
{
	static struct decoder decoder;
	if(decoder.decoded)
		return &decoder;
	int major, minor;
	cs_version(&major, &minor);
	if(major != CS_API_MAJOR)
		fail("Rewarp was built for Capstone %d, but has found Capstone %d.%d; build it again", CS_API_MAJOR,
		     major, minor);
	if(cs_open(CS_ARCH_X86, CS_MODE_64, &decoder.capstone) || cs_option(decoder.capstone, CS_OPT_DETAIL, CS_OPT_ON))
		fail("this build of Capstone cannot decode x86-64");
	decoder.decoded = cs_malloc(decoder.capstone);
	number_registers(&decoder);
	return &decoder;
}

static bool is_vector(const cs_x86_op *operand)
{
	return operand->type == X86_OP_REG && ((operand->reg >= X86_REG_FP0 && operand->reg <= X86_REG_MM7) ||
	                                       (operand->reg >= X86_REG_ST0 && operand->reg <= X86_REG_ZMM31));
}

/* Goes by the mnemonic, without its prefixes. The id cannot be trusted: Capstone 5 adds a comparison's predicate to it.
 */
static const struct meaning *meaning_of(struct decoder *decoder, const char *mnemonic)
{
	const char *space = strrchr(mnemonic, ' '), *name = space ? space + 1 : mnemonic;
	size_t slot = elf_gnu_hash(name) % MEANINGS;
	while(decoder->meanings[slot].name && strcmp(decoder->meanings[slot].name, name) != 0)
		slot = (slot + 1) % MEANINGS;
	if(!decoder->meanings[slot].name)
		decoder->meanings[slot] =
		    (struct meaning){text_of("%s", name), {semantics_of(name, false), semantics_of(name, true)}};
	return &decoder->meanings[slot];
}

static struct semantics look_up(struct decoder *decoder, const cs_insn *decoded)
{
	const cs_x86 *x86 = &decoded->detail->x86;
	bool vector = false;
	for(unsigned i = 0; i < x86->op_count; i++)
		vector |= is_vector(&x86->operands[i]);

	const struct meaning *meaning = meaning_of(decoder, decoded->mnemonic);
	struct semantics semantics = meaning->semantics[vector];
	if(strcmp(meaning->name, "imul") != 0)
		return semantics;
	/* The one-operand imul is a different instruction under the same name. */
	if(x86->op_count == 1)
		return meaning_of(decoder, "mul")->semantics[false];
	if(x86->op_count == 3)
		semantics.traits |= DEFINES_FIRST;
	return semantics;
}

static register_set registers_of(const struct decoder *decoder, const cs_x86_op *operand)
{
	if(operand->type == X86_OP_REG)
		return SET_OF(decoder->registers[operand->reg]);
	if(operand->type == X86_OP_MEM)
		return SET_OF(decoder->registers[operand->mem.base]) | SET_OF(decoder->registers[operand->mem.index]);
	return 0;
}

static bool kills_flags(const cs_x86 *x86, unsigned traits)
{
	const cs_x86_op *count = &x86->operands[1];
	return traits & KILLS_FLAGS || (traits & SHIFTS && count->type == X86_OP_IMM && count->imm % 32);
}

static void find_registers(struct instruction *instruction, const struct decoder *decoder, const cs_x86 *x86,
                           const struct semantics *semantics)
{
	const unsigned traits = semantics->traits;
	const cs_x86_op *first = &x86->operands[0], *second = &x86->operands[1];
	const bool whole_first = x86->op_count && first->type == X86_OP_REG && first->size >= 4;
	const bool cancels = traits & CANCELS && whole_first && second->type == X86_OP_REG && first->reg == second->reg;

	instruction->reads = semantics->reads | (traits & READS_FLAGS ? SET_OF(FLAGS) : 0);
	instruction->hidden_reads = semantics->reads;
	instruction->changes = semantics->changes | SET_OF(FLAGS);
	instruction->kills = kills_flags(x86, traits) ? SET_OF(FLAGS) : 0;
	for(unsigned i = 0; i < x86->op_count && !instruction->padding; i++) {
		const register_set registers = registers_of(decoder, &x86->operands[i]);
		if(cancels || (i == 0 && whole_first && traits & DEFINES_FIRST))
			instruction->kills |= registers;
		else
			instruction->reads |= registers;
		if(x86->operands[i].type == X86_OP_MEM)
			instruction->hidden_reads |= registers;
		if(x86->operands[i].type == X86_OP_REG && !(traits & (i ? KEEPS_OTHERS : KEEPS_FIRST))) {
			instruction->changes |= registers;
			instruction->sets_stack |= registers == SET_OF(RSP) && (!i || traits & EXCHANGES);
		}
	}
	instruction->leaves_frame = traits & LEAVES_FRAME;
}

static const cs_x86_op *memory_operand(const cs_x86 *x86)
{
	for(unsigned i = 0; i < x86->op_count; i++)
		if(x86->operands[i].type == X86_OP_MEM)
			return &x86->operands[i];
	return NULL;
}

static enum store kind_of_store(const cs_x86 *x86, const struct encoding *encoding, unsigned traits)
{
	const cs_x86_op *memory = memory_operand(x86);
	const bool writes_operand =
	    memory && (traits & EXCHANGES || (memory == x86->operands && !(traits & KEEPS_FIRST)));
	if(traits & WRITES_ANYWHERE || (memory && traits & IS_UNKNOWN))
		return STORE_UNLOCATED;
	if(!writes_operand && !(traits & WRITES_AT_RDI))
		return STORE_NONE;
	if(traits & INDEXES_BITS && x86->operands[1].type == X86_OP_REG)
		return STORE_UNLOCATED;
	if(traits & WRITES_UNSIZED || (memory && (!memory->size || memory->size > 64)))
		return STORE_UNSIZED;
	return is_string_store(encoding) && encoding->repeat ? STORE_REPEATED : STORE_OPERAND;
}

/* Capstone often gives the size of a register where a part of it is meant. */
static unsigned width_of(const cs_x86_op *memory, const struct encoding *encoding, unsigned traits)
{
	if(encoding->broadcast_bytes)
		return encoding->broadcast_bytes;
	if(traits & USES_TWO_BYTES)
		return 2;
	if(memory->size == 16 && traits & (USES_A_FLOAT | USES_A_DOUBLE))
		return traits & USES_A_FLOAT ? sizeof(float) : sizeof(double);
	return memory->size;
}

static void find_store(struct instruction *instruction, const struct decoder *decoder, const cs_x86 *x86,
                       const struct encoding *encoding, unsigned traits)
{
	const cs_x86_op *memory = memory_operand(x86);
	instruction->store = kind_of_store(x86, encoding, traits);
	if(memory) {
		instruction->width = width_of(memory, encoding, traits);
		instruction->address = (struct address){
		    decoder->registers[memory->mem.base], decoder->registers[memory->mem.index], memory->mem.scale,
		    encoding->thread_local && !is_string_store(encoding), memory->mem.disp};
	} else if(traits & WRITES_AT_RDI) {
		instruction->width = x86->operands[0].size;
		instruction->address = (struct address){RDI, NO_REGISTER, 1, encoding->thread_local, 0};
	}
}

/* EVEX counts a short displacement in operands, so where Capstone's numbers disagree with that, one of them is wrong.
 * Capstone 4 also takes many operands of 256 bits for smaller ones if the W bit is set. */
static void doubt_evex(struct instruction *instruction, const struct encoding *encoding, const uint8_t *bytes,
                       unsigned traits)
{
	const uint8_t *evex = encoding->opcode, *modrm = bytes + instruction->modrm_offset;
	const bool is_short = *modrm >> 6 == 1, has_index_byte = (*modrm & 7) == RSP;
	const bool is_wide_256 = evex[2] & 0x80 && (evex[3] & 0x70) == 0x20;
	const bool is_misplaced =
	    is_short && instruction->address.displacement != (int8_t)modrm[1 + has_index_byte] * instruction->width;
	if(is_misplaced && instruction->store)
		instruction->store = STORE_UNLOCATED;
	if(is_misplaced || traits & MISREAD_IN_EVEX || (is_wide_256 && instruction->width < 32))
		instruction->load = LOAD_UNLOCATED;
}

static enum load kind_of_load(const cs_x86 *x86, unsigned traits)
{
	const cs_x86_op *memory = memory_operand(x86);
	if(traits & (READS_ANYWHERE | WRITES_ANYWHERE))
		return LOAD_UNLOCATED;
	if(!memory || traits & NAMES_ADDRESS)
		return LOAD_NONE;
	if(traits & IS_UNKNOWN || (traits & INDEXES_BITS && x86->operands[1].type == X86_OP_REG))
		return LOAD_UNLOCATED;
	return traits & READS_UNSIZED || !memory->size || memory->size > 64 ? LOAD_UNSIZED : LOAD_OPERAND;
}

static void find_string(struct instruction *instruction, const struct encoding *encoding)
{
	const bool compares = is_string(encoding, CMPS) || is_string(encoding, SCAS);
	if(is_string(encoding, MOVS) || is_string(encoding, CMPS) || is_string(encoding, LODS))
		instruction->string_pointers |= SET_OF(RSI);
	if(is_string_store(encoding) || compares)
		instruction->string_pointers |= SET_OF(RDI);
	if(!instruction->string_pointers)
		return;

	instruction->width = !(encoding->opcode[0] & 1) ? 1 : encoding->rex & 8 ? 8 : encoding->operand_size ? 2 : 4;
	if(!is_string_store(encoding))
		instruction->store = STORE_NONE;
	if(encoding->thread_local)
		instruction->load = LOAD_UNLOCATED;
	if(encoding->repeat)
		instruction->repetition = !compares                    ? COUNTED
		                          : encoding->repeat == REPEAT ? WHILE_EQUAL
		                                                       : WHILE_UNEQUAL;
}

static void find_copy(struct instruction *instruction, const struct decoder *decoder, const cs_x86 *x86,
                      unsigned traits)
{
	const cs_x86_op *first = &x86->operands[0], *second = &x86->operands[1];
	instruction->copied = instruction->copy = NO_REGISTER;
	if(x86->op_count != 2 || first->type != X86_OP_REG || first->size != 8)
		return;
	if(traits & COPIES && second->type == X86_OP_REG)
		instruction->copied = decoder->registers[second->reg];
	else if(traits & NAMES_ADDRESS && instruction->address.index == NO_REGISTER)
		instruction->copied = instruction->address.base;
	else if(traits & ADDS && second->type == X86_OP_IMM)
		instruction->copied = decoder->registers[first->reg];
	if(instruction->copied != NO_REGISTER || (traits & NAMES_ADDRESS && instruction->rip_relative))
		instruction->copy = decoder->registers[first->reg];
}

/* Capstone's own displacement offset and size are wrong after some prefixes, so the ModRM byte decides. */
static void find_displacement(struct instruction *instruction, const cs_x86 *x86, const uint8_t *bytes)
{
	const unsigned offset = instruction->modrm_offset = x86->encoding.modrm_offset;
	if(!offset || offset + 4 >= instruction->length)
		return;
	const unsigned mode = bytes[offset] >> 6, operand = bytes[offset] & 7;
	const bool has_index_byte = operand == RSP;
	const bool has_no_base = mode == 0 && (has_index_byte ? bytes[offset + 1] & 7 : operand) == RBP;
	if((mode == 2 || has_no_base) && offset + has_index_byte + 4 < instruction->length)
		instruction->displacement_offset = offset + 1 + has_index_byte;
	instruction->rip_relative = has_no_base && !has_index_byte;
}

static void find_flow(struct instruction *instruction, const cs_x86 *x86, const struct encoding *encoding,
                      enum flow flow)
{
	instruction->flow = flow;
	if(flow != FLOW_BRANCH && flow != FLOW_JUMP && flow != FLOW_CALL)
		return;
	instruction->indirect = x86->operands[0].type != X86_OP_IMM;
	if(!instruction->indirect)
		instruction->distance = x86->operands[0].imm - instruction->length;
	/* Processors disagree on 16-bit transfers. REX.W overrides the prefix, as in the calls for thread-local data.
	 */
	if(encoding->operand_size && !(encoding->rex & 8 && flow == FLOW_CALL))
		instruction->flow = FLOW_UNSUPPORTED;
}

bool instruction_decode(struct instruction *instruction, const uint8_t *bytes, size_t size)
{
	struct decoder *decoder = the_decoder();
	const cs_insn *decoded = decoder->decoded;
	const uint8_t *next = bytes;
	uint64_t address = 0;
	struct encoding encoding;
	if(!encoding_read(&encoding, bytes, size))
		return false;
	if(!cs_disasm_iter(decoder->capstone, &next, &size, &address, decoder->decoded) || !decoded->id)
		return false;

	const cs_x86 *x86 = &decoded->detail->x86;
	const struct semantics semantics = look_up(decoder, decoded);
	*instruction = (struct instruction){.length = decoded->size,
	                                    .padding = semantics.traits & DOES_NOTHING,
	                                    .sets_fp_control = semantics.traits & SETS_FP_CONTROL,
	                                    .calls_system = semantics.traits & CALLS_SYSTEM};
	find_flow(instruction, x86, &encoding, semantics.flow);
	find_displacement(instruction, x86, bytes);
	find_registers(instruction, decoder, x86, &semantics);
	find_store(instruction, decoder, x86, &encoding, semantics.traits);
	instruction->load = kind_of_load(x86, semantics.traits);
	if(instruction->load && encoding.opcode[0] == EVEX)
		doubt_evex(instruction, &encoding, bytes, semantics.traits);
	instruction->has_long_address = (encoding.opcode[0] & ~3) == MOVE_AT_LONG_ADDRESS;
	find_string(instruction, &encoding);
	find_copy(instruction, decoder, x86, semantics.traits);
	instruction->operation =
	    operation_of(decoded, meaning_of(decoder, decoded->mnemonic)->name, instruction, decoder->registers);
	return true;
}
