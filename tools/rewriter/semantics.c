#include "rewriter/semantics.h"

enum {
	A = SET_OF(RAX),
	C = SET_OF(RCX),
	D = SET_OF(RDX),
	STACK = SET_OF(RSP),
	FRAME = SET_OF(RSP) | SET_OF(RBP),
	STRINGS = A | C | SET_OF(RSI) | SET_OF(RDI),
	/* Outside system calls, no instruction uses R8 to R15 without naming them. */
	CLASSIC_REGISTERS = SET_OF(R8) - 1,
	ARITHMETIC = KEEPS_OTHERS | KILLS_FLAGS,
};

struct row {
	const char *names;
	struct semantics semantics;
};

static const struct row by_name[] = {
    {"mov", {.traits = DEFINES_FIRST | KEEPS_OTHERS | COPIES}},
    {"movabs movzx movsx movsxd movd movq vmovd vmovq rorx sarx shlx shrx pdep pext "
     "cvtsd2si cvtss2si cvttsd2si cvttss2si vcvtsd2si vcvtss2si vcvttsd2si vcvttss2si "
     "vcvtsd2usi vcvtss2usi vcvttsd2usi vcvttss2usi "
     "pmovmskb movmskps movmskpd vpmovmskb vmovmskps vmovmskpd",
     {.traits = DEFINES_FIRST | KEEPS_OTHERS}},
    {"lea", {.traits = DEFINES_FIRST | KEEPS_OTHERS | NAMES_ADDRESS}},
    {"add", {.traits = ARITHMETIC | ADDS}},
    {"sub", {.traits = ARITHMETIC | CANCELS | ADDS}},
    {"and or neg imul bsf bsr tzcnt lzcnt", {.traits = ARITHMETIC}},
    {"xor", {.traits = ARITHMETIC | CANCELS}},
    {"adc sbb", {.traits = ARITHMETIC | READS_FLAGS}},
    {"popcnt andn bextr blsi blsmsk blsr bzhi", {.traits = ARITHMETIC | DEFINES_FIRST}},
    {"cmp test comisd comiss ucomisd ucomiss vcomisd vcomiss vucomisd vucomiss ptest",
     {.traits = ARITHMETIC | KEEPS_FIRST}},
    {"shl sal shr sar", {.traits = KEEPS_OTHERS | SHIFTS}},
    {"inc dec not rol ror shld shrd bswap movbe movnti crc32 stmxcsr vstmxcsr", {.traits = KEEPS_OTHERS}},
    {"bts btr btc", {.traits = KEEPS_OTHERS | INDEXES_BITS}},
    {"bt", {.traits = KEEPS_FIRST | KEEPS_OTHERS | INDEXES_BITS}},
    {"nop", {.traits = KEEPS_FIRST | KEEPS_OTHERS | NAMES_ADDRESS | DOES_NOTHING}},
    {"fnstsw", {.traits = USES_TWO_BYTES}},
    {"rcl rcr adcx adox cmpxchg8b cmpxchg16b lodsb lodsw lodsd lodsq scasb scasw scasd scasq",
     {READS_FLAGS, CLASSIC_REGISTERS, CLASSIC_REGISTERS, FLOW_NEXT}},
    {"clflush clflushopt clwb", {.traits = KEEPS_FIRST | KEEPS_OTHERS | NAMES_ADDRESS}},
    {"endbr64 pause lfence mfence sfence wait emms vzeroupper vzeroall "
     "fld fild fbld fadd fiadd fsub fisub fsubr fisubr fmul fimul fdiv fidiv fdivr fidivr fcom fcomp ficom ficomp",
     {.traits = KEEPS_FIRST | KEEPS_OTHERS}},
    {"ldmxcsr vldmxcsr fldcw fninit", {.traits = KEEPS_FIRST | SETS_FP_CONTROL}},
    {"xchg", {.traits = EXCHANGES}},
    {"xadd", {.traits = KILLS_FLAGS}},
    {"cmpxchg", {ARITHMETIC, A, A, FLOW_NEXT}},
    {"mul div idiv", {ARITHMETIC | KEEPS_FIRST, A | D, A | D, FLOW_NEXT}},
    {"mulx", {.reads = D}},
    {"cbw cwde cdqe", {.reads = A, .changes = A}},
    {"cwd cdq cqo", {.reads = A | D, .changes = D}},
    {"push", {KEEPS_FIRST, STACK, STACK, FLOW_NEXT}},
    {"pop", {DEFINES_FIRST, STACK, STACK, FLOW_NEXT}},
    {"leave", {.traits = LEAVES_FRAME, .reads = FRAME, .changes = FRAME}},
    {"pcmpestri pcmpestrm pcmpistri vpcmpestri vpcmpestrm vpcmpistri", {.reads = A | C | D, .changes = C}},
    {"stosb stosw stosd stosq movsb movsw movsd movsq", {.reads = STRINGS, .changes = STRINGS}},
    {"cmpsb cmpsw cmpsd cmpsq", {KEEPS_FIRST | READS_FLAGS, STRINGS, STRINGS, FLOW_NEXT}},
    {"maskmovq maskmovdqu vmaskmovdqu", {.traits = WRITES_AT_RDI, .reads = SET_OF(RDI)}},
    {"xlatb", {READS_ANYWHERE, A | SET_OF(RBX), A, FLOW_NEXT}},
    {"fldenv frstor fxrstor fxrstor64 xrstor xrstor64",
     {.traits = KEEPS_FIRST | READS_UNSIZED | SETS_FP_CONTROL, .reads = A | D}},
    {"fnsave fnstenv", {.traits = WRITES_UNSIZED | SETS_FP_CONTROL}},
    {"fxsave fxsave64 xsave xsave64 xsavec xsavec64 xsaveopt xsaveopt64 xsaves xsaves64 sgdt sidt",
     {.traits = WRITES_UNSIZED, .reads = A | D}},
    {"syscall sysenter int", {WRITES_ANYWHERE | CALLS_SYSTEM, EVERYTHING, EVERYTHING, FLOW_NEXT}},
    {"clzero insb insw insd enter enclu encls vmcall vmmcall vmfunc getsec montmul xstore xstorerng xsha1 xsha256 "
     "xcryptcbc xcryptcfb xcryptctr xcryptecb xcryptofb",
     {WRITES_ANYWHERE, EVERYTHING, EVERYTHING, FLOW_NEXT}},
    {"jmp", {.traits = KEEPS_FIRST, .flow = FLOW_JUMP}},
    {"call", {KEEPS_FIRST, STACK, EVERYTHING, FLOW_CALL}},
    {"ret", {0, STACK, STACK, FLOW_RETURN}},
    {"jrcxz jecxz loop loope loopne", {READS_FLAGS, C, C, FLOW_BRANCH}},
    {"ud2 hlt", {.flow = FLOW_TRAP}},
    {"std xbegin lcall ljmp retf retfq iret iretd iretq sysret sysexit ud0 ud1 ud2b vmread vmwrite",
     {.flow = FLOW_UNSUPPORTED}},
};

/* The first prefix that fits decides. */
static const struct row by_prefix[] = {
    {"j", {.traits = READS_FLAGS, .flow = FLOW_BRANCH}},
    {"set", {.traits = READS_FLAGS}},
    {"cmov", {.traits = READS_FLAGS | KEEPS_OTHERS}},
    {"fcmov", {.traits = READS_FLAGS}},
    {"f", {0}},
    {"prefetch", {.traits = KEEPS_FIRST | NAMES_ADDRESS}},
    {"outs", {READS_ANYWHERE, EVERYTHING, EVERYTHING, FLOW_NEXT}},
    {"vgather", {.traits = READS_ANYWHERE}},
    {"vpgather", {.traits = READS_ANYWHERE}},
    {"vscatter", {.traits = WRITES_ANYWHERE}},
    {"vpscatter", {.traits = WRITES_ANYWHERE}},
};

/* Capstone 4 takes a wrong size for these. */
static const char misread_in_evex[] = "vmovq vpmovqb vpmovsqb vpmovusqb vpmovsxbq vpmovzxbq";

static struct semantics look_up(const char *name, bool vector)
{
	/* With vector operands, these two are not the string instructions of the same names. */
	if(vector && is_among(name, "movsd cmpsd"))
		return (struct semantics){0};
	for(size_t i = 0; i < COUNT_OF(by_name); i++)
		if(is_among(name, by_name[i].names))
			return by_name[i].semantics;
	for(size_t i = 0; i < COUNT_OF(by_prefix); i++)
		if(starts_with(name, by_prefix[i].names))
			return by_prefix[i].semantics;
	if(vector)
		return (struct semantics){0};
	return (struct semantics){READS_FLAGS | IS_UNKNOWN, CLASSIC_REGISTERS, CLASSIC_REGISTERS, FLOW_NEXT};
}

struct semantics semantics_of(const char *name, bool vector)
{
	struct semantics semantics = look_up(name, vector);
	const bool is_packed = starts_with(name, "p") || starts_with(name, "vp") || starts_with(name, "v4");
	if(!is_packed && ends_with(name, "ss"))
		semantics.traits |= USES_A_FLOAT;
	if(!is_packed && ends_with(name, "sd"))
		semantics.traits |= USES_A_DOUBLE;
	if(is_among(name, misread_in_evex))
		semantics.traits |= MISREAD_IN_EVEX;
	return semantics;
}
