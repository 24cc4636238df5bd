/* Builds the rest of a struct stub_call, and calls the listener with it. It takes RAX back from the stack. */
#include "tracking/assembly.inc"

	.text
	.hidden	stub_ask
function stub_ask
	.cfi_undefined %rip			/* a stub has no unwind data */
	.irp	register, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11
	push	%\register
	.endr
	mov	%rsp, %rdi
	push	%rbp
	mov	%rsp, %rbp
	and	$-16, %rsp
	call	*patches_listener(%rip)		/* its first member */
	leave
	.irp	register, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax
	pop	%\register
	.endr
	mov	8(%rsp), %rax
	ret	$8
end stub_ask

	.section .note.GNU-stack, "", @progbits
