#include "judge.h"

#include <Zydis/Zydis.h>
#include <stdio.h>

enum {
	STATUS_FLAGS = ZYDIS_CPUFLAG_CF | ZYDIS_CPUFLAG_PF | ZYDIS_CPUFLAG_AF | ZYDIS_CPUFLAG_ZF | ZYDIS_CPUFLAG_SF |
	               ZYDIS_CPUFLAG_OF
};

static unsigned number_of(ZydisRegister part)
{
	const ZydisRegister whole = ZydisRegisterGetLargestEnclosing(ZYDIS_MACHINE_MODE_LONG_64, part);
	return whole >= ZYDIS_REGISTER_RAX && whole <= ZYDIS_REGISTER_R15 ? whole - ZYDIS_REGISTER_RAX : NO_REGISTER;
}

static void judge_register(struct account *account, const ZydisDecodedOperand *operand)
{
	const register_set set = SET_OF(number_of(operand->reg.value));
	if(operand->actions & ZYDIS_OPERAND_ACTION_MASK_READ)
		account->reads |= set;
	if(operand->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE)
		account->changes |= set;
	if(operand->actions & ZYDIS_OPERAND_ACTION_WRITE && operand->size >= 32)
		account->kills |= set;
}

static bool is_bit_string(const ZydisDisassembledInstruction *decoded)
{
	const ZydisMnemonic name = decoded->info.mnemonic;
	return (name == ZYDIS_MNEMONIC_BT || name == ZYDIS_MNEMONIC_BTS || name == ZYDIS_MNEMONIC_BTR ||
	        name == ZYDIS_MNEMONIC_BTC) &&
	       decoded->operands[1].type == ZYDIS_OPERAND_TYPE_REGISTER;
}

/* Zydis says that these read what they only name. */
static bool is_hint(const ZydisDisassembledInstruction *decoded)
{
	const ZydisInstructionCategory category = decoded->info.meta.category;
	const ZydisMnemonic name = decoded->info.mnemonic;
	return name == ZYDIS_MNEMONIC_NOP || name == ZYDIS_MNEMONIC_CLFLUSH || category == ZYDIS_CATEGORY_PREFETCH ||
	       category == ZYDIS_CATEGORY_PREFETCHWT1 || category == ZYDIS_CATEGORY_CLFLUSHOPT ||
	       category == ZYDIS_CATEGORY_CLWB;
}

static void judge_memory(struct account *account, const ZydisDisassembledInstruction *decoded,
                         const ZydisDecodedOperand *operand)
{
	const unsigned base = number_of(operand->mem.base), index = number_of(operand->mem.index);
	account->reads |= SET_OF(base) | SET_OF(index);
	account->rip_relative |= operand->mem.base == ZYDIS_REGISTER_RIP || operand->mem.base == ZYDIS_REGISTER_EIP;
	const bool pushes = base == RSP && operand->visibility == ZYDIS_OPERAND_VISIBILITY_HIDDEN;
	const bool leaves = decoded->info.mnemonic == ZYDIS_MNEMONIC_LEAVE;
	if(!operand->actions || operand->mem.type == ZYDIS_MEMOP_TYPE_AGEN || pushes || leaves || is_hint(decoded))
		return;
	const struct use use = {.address = {base, index, index == NO_REGISTER ? 1 : operand->mem.scale,
	                                    operand->mem.segment == ZYDIS_REGISTER_FS, operand->mem.disp.value},
	                        .width = operand->size / 8,
	                        .writes = operand->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE,
	                        .is_located = operand->mem.type == ZYDIS_MEMOP_TYPE_MEM &&
	                                      decoded->info.address_width == 64 &&
	                                      operand->mem.segment != ZYDIS_REGISTER_GS && !is_bit_string(decoded)};
	account->uses[account->use_count++] = use;
	if(!use.writes)
		return;
	account->stores = true;
	account->is_located = use.is_located;
	account->repeats = decoded->info.attributes & (ZYDIS_ATTRIB_HAS_REP | ZYDIS_ATTRIB_HAS_REPNE);
	account->width = use.width;
	account->address = use.address;
}

static enum repetition repetition_of(const ZydisDisassembledInstruction *decoded)
{
	const ZydisInstructionAttributes attributes = decoded->info.attributes;
	if(!(attributes & (ZYDIS_ATTRIB_HAS_REP | ZYDIS_ATTRIB_HAS_REPE | ZYDIS_ATTRIB_HAS_REPNE)))
		return ONCE;
	if(!(decoded->info.cpu_flags->modified & ZYDIS_CPUFLAG_ZF))
		return COUNTED;
	return attributes & ZYDIS_ATTRIB_HAS_REPNE ? WHILE_UNEQUAL : WHILE_EQUAL;
}

static void judge_copy(struct account *account, const ZydisDisassembledInstruction *decoded)
{
	const ZydisMnemonic name = decoded->info.mnemonic;
	const ZydisDecodedOperand *first = &decoded->operands[0], *second = &decoded->operands[1];
	account->copy = account->copied = NO_REGISTER;
	if(first->type != ZYDIS_OPERAND_TYPE_REGISTER || first->size != 64)
		return;
	account->copy = number_of(first->reg.value);
	if(name == ZYDIS_MNEMONIC_MOV && second->type == ZYDIS_OPERAND_TYPE_REGISTER)
		account->copied = number_of(second->reg.value);
	if(name == ZYDIS_MNEMONIC_LEA && !second->mem.index)
		account->copied = number_of(second->mem.base);
	if((name == ZYDIS_MNEMONIC_ADD || name == ZYDIS_MNEMONIC_SUB) && second->type == ZYDIS_OPERAND_TYPE_IMMEDIATE)
		account->copied = account->copy;
}

static void judge_flags(struct account *account, const ZydisDisassembledInstruction *decoded)
{
	const ZydisAccessedFlags *flags = decoded->info.cpu_flags;
	const ZydisDecodedOperand *count =
	    &decoded->operands[decoded->info.operand_count_visible ? decoded->info.operand_count_visible - 1 : 0];
	const bool may_shift_by_zero = decoded->info.meta.category == ZYDIS_CATEGORY_SHIFT &&
	                               (count->type != ZYDIS_OPERAND_TYPE_IMMEDIATE || count->imm.value.u % 32 == 0);
	if(flags->tested & STATUS_FLAGS)
		account->reads |= SET_OF(FLAGS);
	const unsigned written = flags->modified | flags->set_0 | flags->set_1 | flags->undefined;
	if((written & STATUS_FLAGS) == STATUS_FLAGS && !may_shift_by_zero)
		account->kills |= SET_OF(FLAGS);
}

static void judge_flow(struct account *account, const ZydisDisassembledInstruction *decoded)
{
	const ZydisInstructionCategory category = decoded->info.meta.category;
	const ZydisMnemonic name = decoded->info.mnemonic;
	account->is_call = category == ZYDIS_CATEGORY_CALL;
	account->is_return = category == ZYDIS_CATEGORY_RET;
	account->falls_through = name != ZYDIS_MNEMONIC_JMP && !account->is_return && name != ZYDIS_MNEMONIC_UD2 &&
	                         name != ZYDIS_MNEMONIC_HLT;
	account->is_direct_transfer = decoded->info.raw.imm[0].is_relative;
	account->distance = decoded->info.raw.imm[0].value.s;
}

/* Zydis reports operands that are named but not used. */
static bool ignores_operands(const ZydisDisassembledInstruction *decoded)
{
	const ZydisMnemonic name = decoded->info.mnemonic;
	const ZydisDecodedOperand *operands = decoded->operands;
	if(name == ZYDIS_MNEMONIC_NOP)
		return true;
	return (name == ZYDIS_MNEMONIC_XOR || name == ZYDIS_MNEMONIC_SUB) &&
	       operands[0].type == ZYDIS_OPERAND_TYPE_REGISTER && operands[1].type == ZYDIS_OPERAND_TYPE_REGISTER &&
	       operands[0].reg.value == operands[1].reg.value;
}

bool judge_instruction(struct account *account, const uint8_t *bytes, size_t size)
{
	ZydisDisassembledInstruction decoded;
	if(ZYAN_FAILED(ZydisDisassembleIntel(ZYDIS_MACHINE_MODE_LONG_64, 0, bytes, size, &decoded)))
		return false;
	*account = (struct account){.length = decoded.info.length,
	                            .is_privileged = decoded.info.attributes & ZYDIS_ATTRIB_IS_PRIVILEGED,
	                            .displacement_offset =
	                                decoded.info.raw.disp.size == 32 ? decoded.info.raw.disp.offset : 0};
	snprintf(account->text, sizeof account->text, "%s", decoded.text);
	for(unsigned i = 0; i < decoded.info.operand_count; i++) {
		if(decoded.operands[i].type == ZYDIS_OPERAND_TYPE_REGISTER)
			judge_register(account, &decoded.operands[i]);
		else if(decoded.operands[i].type == ZYDIS_OPERAND_TYPE_MEMORY)
			judge_memory(account, &decoded, &decoded.operands[i]);
	}
	if(ignores_operands(&decoded))
		account->reads = 0;
	account->repetition = repetition_of(&decoded);
	judge_copy(account, &decoded);
	judge_flags(account, &decoded);
	judge_flow(account, &decoded);
	return true;
}
