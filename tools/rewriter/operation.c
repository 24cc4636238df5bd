#include "rewriter/operation.h"

#include "rewriter/instruction.h"

#include <capstone.h>
#include <string.h>

enum { WHOLE = 64, MOST_OPERANDS = 4 };

struct operands {
	const cs_x86_op *all;
	unsigned count;
	uint8_t holders[MOST_OPERANDS];
	bool has_vector;
	bool has_stranger; /* a register that is no holder, such as AH, a mask or XMM16 */
};

/* The name of an instruction, without the v of its VEX form. */
struct name {
	const char *stem;
	bool is_vex;
	unsigned scalar_bytes; /* by the suffix ss or sd; otherwise 0 */
};

static const char whole_moves[] = "movaps movapd movups movupd movdqa movdqu";
static const char scalar_moves[] = "movss movsd movd movq";

static unsigned vector_number(x86_reg name)
{
	static const x86_reg firsts[] = {X86_REG_XMM0, X86_REG_YMM0, X86_REG_ZMM0};
	for(size_t i = 0; i < COUNT_OF(firsts); i++)
		if(name >= firsts[i] && name < firsts[i] + 16)
			return FIRST_VECTOR + name - firsts[i];
	return NO_HOLDER;
}

static bool is_high_byte(x86_reg name)
{
	return name == X86_REG_AH || name == X86_REG_BH || name == X86_REG_CH || name == X86_REG_DH;
}

static struct operands read_operands(const cs_x86 *x86, const uint8_t *numbers)
{
	struct operands operands = {x86->operands, x86->op_count, .has_stranger = x86->op_count > MOST_OPERANDS};
	memset(operands.holders, NO_HOLDER, sizeof operands.holders);
	for(unsigned i = 0; i < operands.count && i < MOST_OPERANDS; i++) {
		const cs_x86_op *operand = &x86->operands[i];
		if(operand->type == X86_OP_MEM)
			operands.holders[i] = MEMORY_OPERAND;
		if(operand->type != X86_OP_REG)
			continue;
		const bool is_general = numbers[operand->reg] != NO_REGISTER;
		operands.holders[i] = is_general ? numbers[operand->reg] : vector_number(operand->reg);
		operands.has_vector |= !is_general;
		operands.has_stranger |= operands.holders[i] == NO_HOLDER || is_high_byte(operand->reg);
	}
	return operands;
}

static bool is_vector(unsigned holder)
{
	return holder >= FIRST_VECTOR && holder < REGISTER_HOLDERS;
}

static bool is_fused(struct name name)
{
	return name.is_vex && (starts_with(name.stem, "fm") || starts_with(name.stem, "fnm"));
}

/* How many bytes of its first operand, a vector register, an instruction sets without looking at them. */
static unsigned defined_vector_bytes(struct name name, const struct operands *operands)
{
	static const char whole[] = "movd movq movddup movshdup movsldup pshufd pshuflw pshufhw cvtdq2pd cvtdq2ps "
	                            "cvtps2pd cvtpd2ps cvttpd2dq cvttps2dq sqrtpd sqrtps broadcastsd broadcastss";
	static const char scalar[] = "movss movsd cvtsi2sd cvtsi2ss cvtss2sd cvtsd2ss sqrtsd sqrtss roundsd roundss";
	static const char vex[] = "add sub mul div min max and or xor padd psub pand por pxor unpck shuf cmp blend";
	if(is_among(name.stem, whole_moves) || is_among(name.stem, whole))
		return WHOLE;
	if(is_among(name.stem, scalar))
		return name.is_vex || (starts_with(name.stem, "mov") && operands->holders[1] == MEMORY_OPERAND)
		           ? WHOLE
		           : name.scalar_bytes;
	for(const char *prefix = vex; name.is_vex && *prefix; prefix += strspn(prefix, " ")) {
		const size_t length = strcspn(prefix, " ");
		if(strncmp(name.stem, prefix, length) == 0)
			return WHOLE;
		prefix += length;
	}
	return 0;
}

/* The same for what it uses of a vector register. The VEX form of a scalar copies the rest of its middle operand. */
static part_set used_vector_parts(struct name name, const struct operands *operands, unsigned index)
{
	const unsigned holder = operands->holders[index];
	const bool is_middle = name.is_vex && index == 1 && operands->count >= 3 && !is_fused(name);
	if(is_middle && (starts_with(name.stem, "cvts") || is_among(name.stem, "movss movsd sqrtsd sqrtss")))
		return parts_of(holder, WHOLE) & ~parts_of(holder, name.scalar_bytes);
	if(is_among(name.stem, "cvtsd2ss cvtsd2si cvttsd2si movq"))
		return parts_of(holder, sizeof(double));
	if(is_among(name.stem, "cvtss2sd cvtss2si cvttss2si"))
		return parts_of(holder, sizeof(float));
	return parts_of(holder, name.scalar_bytes && !is_middle ? name.scalar_bytes : WHOLE);
}

static part_set used_parts(struct name name, const struct operands *operands, unsigned index)
{
	const unsigned holder = operands->holders[index];
	if(is_vector(holder))
		return used_vector_parts(name, operands, index);
	return parts_of(holder, operands->has_stranger ? WHOLE : operands->all[index].size);
}

static bool cancels(struct name name, const struct operands *operands)
{
	if(operands->count < 2 || operands->has_stranger)
		return false;
	const uint8_t *last = &operands->holders[operands->count - 1];
	return *last < REGISTER_HOLDERS && last[-1] == *last && operands->all[0].size >= 4 &&
	       is_among(name.stem, "xor sub pxor xorps xorpd pcmpeqd");
}

static void find_parts(struct operation *operation, struct name name, const struct operands *operands,
                       const struct instruction *instruction)
{
	const unsigned first = operands->holders[0];
	const bool sets_part = first < FIRST_VECTOR && operands->all[0].size <= 2 && !operands->has_stranger &&
	                       (starts_with(name.stem, "set") || strcmp(name.stem, "mov") == 0);
	if(cancels(name, operands)) {
		*operation = (struct operation){.kills = parts_of(first, WHOLE), .has_constant = true};
		return;
	}
	operation->kills = sets_part ? parts_of(first, operands->all[0].size) : parts_of_registers(instruction->kills);
	if(is_vector(first) && !operands->has_stranger && defined_vector_bytes(name, operands))
		operation->kills = parts_of(first, defined_vector_bytes(name, operands));

	register_set named = 0;
	for(unsigned i = 0; i < operands->count && i < MOST_OPERANDS; i++) {
		named |= operands->holders[i] < FIRST_VECTOR ? SET_OF(operands->holders[i]) : 0;
		if(i || !(operation->kills & parts_of(first, 1)))
			operation->uses |= used_parts(name, operands, i);
	}
	operation->uses |= parts_of_registers((instruction->reads & ~named) | instruction->hidden_reads);
	if(is_among(name.stem, "cdq cqo"))
		*operation = (struct operation){.uses = parts_of(RAX, WHOLE), .kills = parts_of(RDX, WHOLE)};
	if(!name.is_vex && is_among(name.stem, "blendvps blendvpd pblendvb sha256rnds2"))
		operation->uses |= parts_of_vectors(1);
	if(instruction->store >= STORE_UNSIZED || operands->count > MOST_OPERANDS)
		operation->uses = ALL_PARTS;
}

static void set_flow(struct operation *operation, enum operation_kind kind, unsigned first, unsigned second,
                     unsigned size)
{
	operation->kind = kind;
	operation->first = first;
	operation->second = second;
	operation->size = size;
}

static void find_address_sum(struct operation *operation, const struct address *address, unsigned size)
{
	const bool has_base = address->base != NO_REGISTER, has_index = address->index != NO_REGISTER;
	if(has_base && (!has_index || address->scale == 1))
		set_flow(operation, OPERATION_ADD, address->base, has_index ? address->index : NO_HOLDER, size);
}

static void find_general_kind(struct operation *operation, const char *name, const struct operands *operands,
                              const struct instruction *instruction)
{
	const uint8_t *holders = operands->holders;
	const unsigned size = operands->all[0].size;
	if(is_among(name, "mov movzx movsx movsxd"))
		set_flow(operation, OPERATION_MOVE, holders[1], NO_HOLDER,
		         holders[1] == NO_HOLDER ? size : operands->all[1].size);
	else if(is_among(name, "add inc dec"))
		set_flow(operation, OPERATION_ADD, holders[0], holders[1], size);
	else if(strcmp(name, "sub") == 0 && holders[0] != holders[1])
		set_flow(operation, OPERATION_SUBTRACT, holders[0], holders[1], size);
	else if(strcmp(name, "lea") == 0)
		find_address_sum(operation, &instruction->address, size);
	else if(strcmp(name, "xadd") == 0)
		set_flow(operation, OPERATION_EXCHANGE_ADD, holders[0], holders[1], size);
	else if(strcmp(name, "cmpxchg") == 0)
		set_flow(operation, OPERATION_COMPARE_EXCHANGE, holders[1], NO_HOLDER, size);
	else if(strcmp(name, "push") == 0)
		set_flow(operation, OPERATION_PUSH, holders[0], NO_HOLDER, size);
}

static enum number number_added_by(const char *stem)
{
	static const char *const names[] = {
	    [INTEGER_8] = "paddb psubb",  [INTEGER_16] = "paddw psubw",          [INTEGER_32] = "paddd psubd",
	    [INTEGER_64] = "paddq psubq", [REAL_32] = "addss subss addps subps", [REAL_64] = "addsd subsd addpd subpd"};
	for(enum number number = INTEGER_8; number <= REAL_64; number++)
		if(is_among(stem, names[number]))
			return number;
	return NO_NUMBER;
}

/* The digits of vfmadd231sd name the two factors, and then the addend. */
static void find_fusion(struct operation *operation, struct name name, const uint8_t *holders)
{
	const bool negates = starts_with(name.stem, "fnmadd");
	const char *digits = name.stem + strlen("fmadd") + negates;
	if(!(negates || starts_with(name.stem, "fmadd")) || strspn(digits, "123") != 3 || !name.scalar_bytes)
		return;
	set_flow(operation, OPERATION_FUSE, holders[digits[2] - '1'], holders[digits[0] - '1'], name.scalar_bytes);
	operation->third = holders[digits[1] - '1'];
	operation->number = name.scalar_bytes == sizeof(float) ? REAL_32 : REAL_64;
	operation->negates_product = negates;
}

static void find_vector_kind(struct operation *operation, struct name name, const struct operands *operands)
{
	const uint8_t *last = &operands->holders[operands->count - 1];
	const unsigned size = name.scalar_bytes ?: operands->all[0].size;
	const enum number number = number_added_by(name.stem);
	if(is_among(name.stem, whole_moves) || is_among(name.stem, scalar_moves)) {
		const unsigned moved = strcmp(name.stem, "movd") == 0 ? 4 : strcmp(name.stem, "movq") == 0 ? 8 : size;
		set_flow(operation, OPERATION_MOVE, *last, NO_HOLDER, moved);
	} else if(number) {
		set_flow(operation, strstr(name.stem, "sub") ? OPERATION_SUBTRACT : OPERATION_ADD, last[-1], *last,
		         size);
		operation->number = number;
		operation->is_packed = !name.scalar_bytes;
	} else if(strcmp(name.stem, "cvtss2sd") == 0) {
		set_flow(operation, OPERATION_WIDEN, *last, NO_HOLDER, sizeof(float));
	} else if(strcmp(name.stem, "cvtsd2ss") == 0) {
		set_flow(operation, OPERATION_NARROW, *last, NO_HOLDER, sizeof(double));
	} else if(is_fused(name)) {
		find_fusion(operation, name, operands->holders);
	}
}

static bool overwrites(struct name name, const struct operands *operands)
{
	static const char others[] = "mov movnti movlps movhps movlpd movhpd movntps movntpd movntdq pextrb pextrw "
	                             "pextrd pextrq extractps extractf128 extracti128";
	if(operands->holders[0] != MEMORY_OPERAND)
		return false;
	if(operands->has_stranger) /* such as AH */
		return strcmp(name.stem, "mov") == 0 && operands->all[0].size == 1;
	if(is_among(name.stem, scalar_moves))
		return operands->has_vector;
	return is_among(name.stem, whole_moves) || is_among(name.stem, others) || starts_with(name.stem, "set") ||
	       is_among(name.stem, "fst fstp fist fistp fisttp");
}

struct operation operation_of(const struct cs_insn *decoded, const char *text, const struct instruction *instruction,
                              const uint8_t *numbers)
{
	const struct operands operands = read_operands(&decoded->detail->x86, numbers);
	struct name name = {.is_vex = operands.has_vector && *text == 'v'};
	name.stem = text + name.is_vex;
	if(operands.has_vector && *name.stem != 'p' && !starts_with(name.stem, "broadcast"))
		name.scalar_bytes = ends_with(text, "ss") ? sizeof(float) : ends_with(text, "sd") ? sizeof(double) : 0;

	struct operation operation = {0};
	if(!instruction->padding)
		find_parts(&operation, name, &operands, instruction);
	operation.target = operands.holders[0];
	operation.first = operation.second = operation.third = NO_HOLDER;
	operation.overwrites_memory = overwrites(name, &operands);
	if(!operands.count || operands.has_stranger || operation.has_constant || instruction->string_pointers)
		return operation;
	if(operands.all[operands.count - 1].type == X86_OP_IMM) {
		operation.has_constant = true;
		operation.constant = (int32_t)operands.all[operands.count - 1].imm;
	}
	if(!operands.has_vector)
		find_general_kind(&operation, text, &operands, instruction);
	else if(operands.count >= 2)
		find_vector_kind(&operation, name, &operands);
	return operation;
}
