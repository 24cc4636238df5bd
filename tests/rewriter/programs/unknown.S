/* Accesses that cannot be located, though they force no full log. Every round must report an unknown access. */
#include "rounds.inc"

	store	btq %rcx, (%rdi)

round table_lookup
	xchg	%rbx, %rdi
	xlatb
	xchg	%rbx, %rdi
	ret

round pointer_to_the_runtime
	mov	harness_increment@GOTPCREL(%rip), %rax
	jmp	*(%rax)

round function_that_reads
	movb	$0, 9(%rdi)
	jmp	a64l@PLT

round function_that_reads_by_pointer
	movb	$0, 9(%rdi)
	mov	a64l@GOTPCREL(%rip), %rax
	jmp	*%rax

#ifdef __AVX2__
round gather
	vpcmpeqd %ymm1, %ymm1, %ymm1
	vpxor	%xmm2, %xmm2, %xmm2
	vpgatherdd %ymm1, (%rdi, %ymm2, 4), %ymm0
	vmovd	%xmm0, %eax
	ret
#endif

	end_of_rounds
