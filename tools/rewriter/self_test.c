/* The meanings are from Intel's manual. Each sample stands for a way in which some Capstone has gone wrong, or for a
 * kind of instruction that every model has.
 */
#include "rewriter/self_test.h"
#include "rewriter/instruction.h"

#include <capstone.h>

#define BYTES(text) (const uint8_t *)(text), sizeof(text) - 1

enum { F = SET_OF(FLAGS) };

struct sample {
	const char *text;
	const uint8_t *bytes;
	size_t length;
	enum flow flow;
	register_set reads, kills; /* it reads at least these, and kills exactly these */
	bool stores;
	uint8_t width, base;  /* of the memory that it uses, if the width is not 0 */
	int32_t displacement; /* or the distance of a transfer */
};

static const struct sample samples[] = {
    {"mov %rsi, 8(%rdi)", BYTES("\x48\x89\x77\x08"), .reads = SET_OF(RSI), .stores = true, .width = 8, RDI, 8},
    {"movzwl -2(%r13), %r9d", BYTES("\x45\x0f\xb7\x4d\xfe"), .kills = SET_OF(R9), .width = 2, R13, -2},
    {"lea 1(%rbx), %rax", BYTES("\x48\x8d\x43\x01"), .reads = SET_OF(RBX), .kills = SET_OF(RAX)},
    {"cmp %eax, (%rdx)", BYTES("\x39\x02"), .reads = SET_OF(RAX), .kills = F, .width = 4, RDX},
    {"lock adc %eax, (%rdx)", BYTES("\xf0\x11\x02"), .reads = F, .kills = F, .stores = true, .width = 4, RDX},
    {"xchg %rcx, (%rsi)", BYTES("\x48\x87\x0e"), .reads = SET_OF(RCX), .stores = true, .width = 8, RSI},
    {"cmovl %rdx, %rax", BYTES("\x48\x0f\x4c\xc2"), .reads = F | SET_OF(RAX) | SET_OF(RDX)},
    {"rep stosq", BYTES("\xf3\x48\xab"), .reads = SET_OF(RAX) | SET_OF(RCX), .stores = true, .width = 8, RDI},
    {"movsd %xmm0, (%rax)", BYTES("\xf2\x0f\x11\x00"), .stores = true, .width = 8, RAX},
    {"comisd (%rax), %xmm0", BYTES("\x66\x0f\x2f\x00"), .kills = F, .width = 8, RAX},
    {"cmpneqsd (%rax), %xmm0", BYTES("\xf2\x0f\xc2\x00\x04"), .width = 8, RAX},
    {"vcmpneqsd %xmm1, %xmm0, %xmm2", BYTES("\xc5\xfb\xc2\xd1\x04"), .kills = 0},
    {"vcmpnltps %ymm1, %ymm0, %ymm2", BYTES("\xc5\xfc\xc2\xd1\x05"), .kills = 0},
    {"vmovdqu %ymm0, 32(%r8)", BYTES("\xc4\xc1\x7e\x7f\x40\x20"), .stores = true, .width = 32, R8, 32},
    {"fstpt (%rcx)", BYTES("\xdb\x39"), .stores = true, .width = 10, RCX},
    {"jne .+7", BYTES("\x75\x05"), FLOW_BRANCH, .reads = F, .displacement = 5},
    {"call .+261", BYTES("\xe8\x00\x01\x00\x00"), FLOW_CALL, .displacement = 256},
    {"notrack jmp *%rax", BYTES("\x3e\xff\xe0"), FLOW_JUMP, .reads = SET_OF(RAX)},
    {"endbr64", BYTES("\xf3\x0f\x1e\xfa"), .kills = 0},
    {"ret", BYTES("\xc3"), .flow = FLOW_RETURN},
};

static bool is_understood(const struct sample *sample)
{
	struct instruction found;
	if(!instruction_decode(&found, sample->bytes, sample->length) || found.length != sample->length ||
	   found.flow != sample->flow || sample->reads & ~found.reads || found.kills != sample->kills ||
	   (found.store != STORE_NONE) != sample->stores)
		return false;
	if(!sample->width)
		return found.load == LOAD_NONE && found.distance == sample->displacement;
	return found.load == LOAD_OPERAND && found.width == sample->width && found.address.base == sample->base &&
	       found.address.index == NO_REGISTER && found.address.displacement == sample->displacement;
}

void decoder_self_test(void)
{
	int major, minor;
	cs_version(&major, &minor);
	for(size_t i = 0; i < COUNT_OF(samples); i++)
		if(!is_understood(&samples[i]))
			fail("Capstone %d.%d misreads `%s`, so a rewritten model could compute wrong results; "
			     "build Rewarp with Capstone 4.0.2 or 5.0.9",
			     major, minor, samples[i].text);
}
