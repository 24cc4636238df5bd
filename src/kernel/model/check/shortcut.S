/* The commonest cases of trial_filter, without the cost of a call of C: an access within one granule that is ready for
 * it, and a read of shared memory. This halves the time of a model that mostly follows pointers. */
#include "kernel/model/check/trial.h"
#include "tracking/assembly.inc"
#include "tracking/model_image.h"

#define PUSHED_BYTES 24
#define ADDRESS PUSHED_BYTES + REPORT_ADDRESS(%rsp)

.macro	pop_all
	.irp	register, rdx, rcx, rax
	pop	%\register
	.cfi_adjust_cfa_offset -8
	.endr
.endm

	.text
	.hidden	trial_shortcut
function trial_shortcut
	.cfi_def_cfa_offset REPORT_BYTES
	.cfi_offset %rip, -REPORT_BYTES
	.irp	register, rax, rcx, rdx
	push	%\register
	.cfi_adjust_cfa_offset 8
	.endr
	mov	ADDRESS, %rcx
	mov	PUSHED_BYTES + REPORT_ACCESS(%rsp), %edx
	mov	%rcx, %rax
	sub	trial + TRIAL_REGION_START(%rip), %rax
	cmp	trial + TRIAL_REGION_SIZE(%rip), %rax
	jae	.Loutside_heaps

	shr	$4, %rax			/* GRANULE */
	shl	$2, %rax
	add	trial + TRIAL_CELLS(%rip), %rax
	mov	(%rax), %eax
	lea	trial + TRIAL_READINESS(%rip), %rcx
	xor	(%rcx, %rdx, 8), %eax
	and	4(%rcx, %rdx, 8), %eax		/* the room, and above it whatever is amiss */
	cmp	$16, %eax
	ja	.Lask_filter
	mov	ADDRESS, %rcx
	mov	%ecx, %edx
	and	$15, %edx
	add	PUSHED_BYTES + REPORT_SIZE(%rsp), %rdx
	cmp	%rax, %rdx
	ja	.Lask_filter
.Lpass:
	add	%rcx, trial + TRIAL_PATH(%rip)
	incq	trial + TRIAL_ACCESSES(%rip)
	.cfi_remember_state
	pop_all
	ret	$(REPORT_BYTES - 8)
	.cfi_restore_state

.Loutside_heaps:
	test	%edx, %edx			/* ACCESS_READ */
	jnz	.Lask_filter
	mov	%rcx, %rax
	sub	trial + TRIAL_LOCALS(%rip), %rax
	cmp	trial + TRIAL_LOCALS_SIZE(%rip), %rax
	jae	.Lpass
.Lask_filter:
	pop_all
	jmp	report_ask_filter
end trial_shortcut

	.section .note.GNU-stack, "", @progbits
